import { DeblurError } from './errors.js';
import { host } from './host.js';
import { checkOptions, integer, type Rule } from './options.js';

/** What a call may ask for. Past a limit it is refused at once, with the code `LIMIT_EXCEEDED`. */
export interface Limits {
  /** Width times height of an image, or the length of a transform. Default 268,435,456 (16384²). Unless it is lowered, `restoreFile` takes a larger stack in pieces. */
  pixels: number;
  /** Width or height of a PSF. Default 1025. */
  psfSize: number;
  /** Rows times columns of a matrix. Default 16,777,216 (4096²). */
  matrixElements: number;
  /** Iterations or passes asked of a method. Default 10,000. */
  iterations: number;
  /** Jobs running or waiting in this thread. Default 1024. */
  jobs: number;
  /** The bytes that the whole process may hold. Jobs wait or take smaller tiles to stay under it. Default: the container's limit, or none. */
  memory: number;
}

/** The value of `memory` that stands for no limit. */
export const unlimited = Number.MAX_SAFE_INTEGER;

export const defaultPixels = 2 ** 28;

const current: Limits = {
  pixels: defaultPixels,
  psfSize: 1025,
  matrixElements: 2 ** 24,
  iterations: 10_000,
  jobs: 1024,
  memory: Math.min(host.memoryLimit(), unlimited),
};

const positive = integer({ min: 1 });
const rules = {
  pixels: positive,
  psfSize: positive,
  matrixElements: positive,
  iterations: positive,
  jobs: positive,
  memory: positive,
};

/** Changes the limits that are given, and returns all of them. With no argument it only reads them. */
export function limits(changes?: Partial<Limits>): Limits {
  return { ...Object.assign(current, checkOptions(changes, rules)) };
}

const past = (limit: keyof Limits, amount: number): string => `is ${amount}, past the limit of ${current[limit]}`;

/** Refuses `amount` when it is past the limit. `subject` names the amount, as in "image.width × image.height". */
export function checkLimit(limit: keyof Limits, amount: number, subject: string): void {
  if (amount <= current[limit]) return;
  throw new DeblurError('LIMIT_EXCEEDED', `${subject} ${past(limit, amount)}`, { limit });
}

/** The rule of an integer option that a limit bounds. */
export const limited =
  (limit: keyof Limits, min = 1): Rule<number> =>
  (value, name) => {
    const amount = integer({ min })(value, name);
    if (amount > current[limit]) throw new DeblurError('LIMIT_EXCEEDED', past(limit, amount), { option: name, limit });
    return amount;
  };
