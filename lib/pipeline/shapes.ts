// Shapes that are named in text, such as `motion:22,45`.
import { invalid } from '../core/errors.js';
import { spelled } from '../io/psf/numbers.js';

export const numbersIn = (list: string): number[] => list.split(',').map((text) => spelled(text.trim()));

/** A shape that `name:1,2` can ask for. Parameters in brackets may be left out. */
export interface Shape<T> {
  parameters: string[];
  build(...values: number[]): T;
}

export const shapeForms = (shapes: Record<string, Shape<unknown>>): string =>
  Object.entries(shapes)
    .map(([name, { parameters }]) => `${name}:${parameters.join(',').replaceAll(',[', '[,')}`)
    .join(', ');

/** Reads the text of an option. The shape is built later, when the limits are known. */
export function shape<T>(text: string, shapes: Record<string, Shape<T>>, option: string): () => T {
  const [, name = '', list = ''] = /^(\w+):(.*)$/s.exec(text) ?? [];
  if (!Object.hasOwn(shapes, name)) throw invalid('INVALID_OPTION', option, `one of ${shapeForms(shapes)}`, text);
  const { parameters, build } = shapes[name];
  const values = numbersIn(list);
  const needed = parameters.filter((parameter) => !parameter.startsWith('[')).length;
  if (values.length < needed || values.length > parameters.length || !values.every(Number.isFinite)) {
    throw invalid('INVALID_OPTION', option, `${shapeForms({ [name]: shapes[name] })}, with a point for decimals`, text);
  }
  return () => build(...values);
}
