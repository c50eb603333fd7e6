import { types } from 'node:util';
import { runSync } from './addon.js';
import { DeblurError, type ErrorCode } from './errors.js';

/** The arrays that pixels may be in. A `Buffer` is a `Uint8Array`. */
export type Samples = Uint8Array | Uint8ClampedArray | Uint16Array | Float32Array | Float64Array;

// These tests hold for arrays from another realm too, where instanceof does not.
export const isFloats = (value: unknown): value is Float32Array | Float64Array =>
  types.isFloat32Array(value) || types.isFloat64Array(value);

export const isSamples = (value: unknown): value is Samples =>
  isFloats(value) || types.isUint8Array(value) || types.isUint8ClampedArray(value) || types.isUint16Array(value);

/** The largest value of an integer type. Floats have none. */
export function typeMaximum(data: Samples): number | undefined {
  return isFloats(data) ? undefined : 2 ** (8 * data.BYTES_PER_ELEMENT) - 1;
}

/** A zeroed array. Running out of memory is a `DeblurError`. */
export function allocate<T>(Type: new (length: number) => T, length: number): T {
  try {
    return new Type(length);
  } catch (cause) {
    throw new DeblurError('OUT_OF_MEMORY', `There is not enough memory for an array of ${length} values`, { cause });
  }
}

/** A zeroed array of the same type as `like`. */
export function allocateLike<T extends Samples>(like: T, length = like.length): T {
  if (types.isFloat64Array(like)) return allocate(Float64Array, length) as T;
  if (types.isFloat32Array(like)) return allocate(Float32Array, length) as T;
  if (types.isUint16Array(like)) return allocate(Uint16Array, length) as T;
  if (types.isUint8ClampedArray(like)) return allocate(Uint8ClampedArray, length) as T;
  const bytes = allocate(Uint8Array, length);
  return (Buffer.isBuffer(like) ? Buffer.from(bytes.buffer) : bytes) as T;
}

/** The most values that the core takes as one row. */
const longestRow = 2 ** 29;

/** A private copy of a user's array, which must hold only finite values. */
export function copyFinite<T extends Samples>(data: T, name: string, code: ErrorCode): T {
  const copy = allocateLike(data);
  const firstFault = new Float64Array(1);
  for (let start = 0; start < copy.length; start += longestRow) {
    const width = Math.min(longestRow, copy.length - start);
    const row = (array: Samples): object => ({ data: array.subarray(start, start + width), width, height: 1 });
    runSync('copySamples', { from: row(data), to: row(copy), firstFault });
    if (firstFault[0] >= 0) {
      const index = start + firstFault[0];
      throw new DeblurError(code, `${name} must hold finite numbers, but has ${copy[index]} at index ${index}`);
    }
  }
  return copy;
}
