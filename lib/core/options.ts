import { DeblurError, type ErrorCode, invalid } from './errors.js';

/** Checks one value and returns it typed, or throws an error that calls it `name`. */
export type Rule<T> = (value: unknown, name: string) => T;
export type Rules = Record<string, Rule<unknown>>;
export type Checked<R extends Rules> = { [Key in keyof R]: ReturnType<R[Key]> };

/** A rule from a test. `allowed` completes the sentence "name must be …". */
export function rule<T>(
  allowed: string,
  test: (value: unknown) => boolean,
  code: ErrorCode = 'INVALID_OPTION',
): Rule<T> {
  return (value, name) => {
    if (!test(value)) throw invalid(code, name, allowed, value);
    return value as T;
  };
}

export interface Range {
  min?: number;
  above?: number;
  max?: number;
}

function inRange(noun: string, test: (value: unknown) => boolean, range: Range, code?: ErrorCode): Rule<number> {
  const { min = -Infinity, above = -Infinity, max = Infinity } = range;
  const bounds = [
    min > -Infinity && `of at least ${min}`,
    above > -Infinity && `above ${above}`,
    max < Infinity && `of at most ${max}`,
  ].filter(Boolean);
  return rule(
    `${noun} ${bounds.join(' and ')}`.trim(),
    (value) => typeof value === 'number' && test(value) && value >= min && value > above && value <= max,
    code,
  );
}

export const number = (range: Range = {}, code?: ErrorCode): Rule<number> =>
  inRange('a finite number', Number.isFinite, range, code);

export const integer = (range: Range = {}, code?: ErrorCode): Rule<number> =>
  inRange('an integer', Number.isSafeInteger, range, code);

export const boolean: Rule<boolean> = rule('true or false', (value) => typeof value === 'boolean');

export const callback = <T>(): Rule<T> => rule('a function', (value) => typeof value === 'function');

export const oneOf = <const T extends string>(...choices: readonly T[]): Rule<T> =>
  rule(`one of ${choices.map((choice) => `'${choice}'`).join(', ')}`, (value) => choices.includes(value as T));

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/**
 * Checks an options object and returns a copy. Unknown keys are refused, and `undefined` counts as left out.
 * `prefix` goes before each name in a message, for nested objects.
 */
export function checkOptions<Optional extends Rules, Needed extends Rules = Record<never, never>>(
  options: unknown,
  optional: Optional,
  needed?: Needed,
  prefix = '',
): Partial<Checked<Optional>> & Checked<Needed> {
  const given = options === undefined ? {} : options;
  if (!isRecord(given)) throw invalid('INVALID_OPTION', prefix.slice(0, -1) || 'options', 'an object', options);
  const rules: Rules = { ...needed, ...optional };
  for (const key of Object.keys(given)) {
    if (!Object.hasOwn(rules, key) && given[key] !== undefined) {
      const known = Object.keys(rules).join(', ');
      throw new DeblurError('UNKNOWN_OPTION', `Unknown option '${prefix}${key}'; the options here are ${known}`);
    }
  }
  const checked: Record<string, unknown> = {};
  for (const [key, check] of Object.entries(rules)) {
    const value = given[key];
    if (value !== undefined || (needed && key in needed)) checked[key] = check(value, prefix + key);
  }
  return checked as Partial<Checked<Optional>> & Checked<Needed>;
}
