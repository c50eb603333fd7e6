// Parsers of the values of flags.
import { sep } from 'node:path';
import { InvalidArgumentError } from 'commander';
import type { PsfField, Region, VoxelSize } from '../index.js';
import { formatNamed, formatNames, type ImageFormat } from '../io/formats.js';
import { spelled } from '../io/psf/numbers.js';
import { statNow } from '../pipeline/destination.js';
import { namesFile } from '../pipeline/named-blur.js';
import { numbersIn } from '../pipeline/shapes.js';

function refuse(allowed: string): never {
  throw new InvalidArgumentError(`It must be ${allowed}.`);
}

function numberThat(allowed: string, test: (value: number) => boolean): (text: string) => number {
  return (text) => {
    const value = spelled(text.trim());
    if (Number.isFinite(value) && test(value)) return value;
    return refuse(/\d,\d/.test(text) ? `${allowed}, written without a comma` : allowed);
  };
}

export const above = (bound: number) => numberThat(`a number above ${bound}`, (value) => value > bound);
export const positive = above(0);
export const notNegative = numberThat('a number of at least 0', (value) => value >= 0);
export const fraction = numberThat('a number from 0 to 1', (value) => value >= 0 && value <= 1);

export const anyNumber = numberThat('a number', () => true);
export const numberOrNan = (text: string): number =>
  /^nan$/i.test(text.trim()) ? Number.NaN : numberThat('a number, or nan', () => true)(text);

export function voxel(text: string): VoxelSize {
  const values = numbersIn(text);
  if (values.length > 2 || !values.every((value) => value > 0 && value < Infinity))
    refuse('X,Z in micrometres, such as 0.13,0.3');
  const [x, z] = values;
  return { x, y: x, ...(z && { z }) };
}

export function integerFrom(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  const range = most < Number.MAX_SAFE_INTEGER ? `from ${least} to ${most}` : `of at least ${least}`;
  return numberThat(`an integer ${range}`, (value) => Number.isInteger(value) && value >= least && value <= most);
}

export const positiveInteger = integerFrom(1);

/** A lone letter is binary, as it is for Docker and Slurm. */
export function bytes(text: string): number {
  const [, count = '', prefix = '', suffix = ''] = /^(.*?) *(?:([KMGT])(i?B?)|B)?$/i.exec(text.trim()) ?? [];
  const power = prefix ? 1 + 'KMGT'.indexOf(prefix.toUpperCase()) : 0;
  const value = Math.floor(spelled(count) * (/^B$/i.test(suffix) ? 1000 : 1024) ** power);
  return Number.isSafeInteger(value) && value >= 1 ? value : refuse('a size, such as 500MB or 1.5GiB');
}

export function format(text: string): ImageFormat {
  return formatNamed(text) ?? refuse(`one of ${formatNames.join(', ')}`);
}

export type Grid = Pick<PsfField, 'columns' | 'rows'>;

export function grid(text: string): Grid {
  const [, columns, rows] = /^([1-9]\d{0,3})[x×]([1-9]\d{0,3})$/i.exec(text) ?? refuse('COLUMNSxROWS, such as 3x3');
  return { columns: Number(columns), rows: Number(rows) };
}

export function region(text: string): Region {
  const values = numbersIn(text);
  const isValid =
    values.length === 4 && values.every((value, i) => Number.isSafeInteger(value) && value >= (i < 2 ? 0 : 1));
  if (!isValid) refuse('LEFT,TOP,WIDTH,HEIGHT in pixels, such as 100,50,640,480');
  const [left, top, width, height] = values;
  return { left, top, width, height };
}

/** The value of --psf. A file that is called like a shape, or `stars`, is meant when it is there. */
export const knownBlur = (text: string): string =>
  !namesFile(text) && statNow(text)?.isFile() ? `.${sep}${text}` : text;
