import { types } from 'node:util';
import { DeblurError } from './errors.js';

/** The arrays that pixels may be in. A `Buffer` is a `Uint8Array`. */
export type Samples = Uint8Array | Uint8ClampedArray | Uint16Array | Float32Array | Float64Array;

/** One channel, for the steps between native operations. */
export interface Plane<T extends Samples = Float32Array> {
  data: T;
  width: number;
  height: number;
}

/** Interleaved pixels as the core takes them. Left out, `channels` is 1. */
export type Pixels = Plane<Samples> & { channels?: number };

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

export const blankPlane = <T extends Samples>(
  Type: new (length: number) => T,
  width: number,
  height: number,
): Plane<T> => ({
  data: allocate(Type, width * height),
  width,
  height,
});

/** A zeroed array of the same type as `like`. */
export function allocateLike<T extends Samples>(like: T, length = like.length): T {
  if (types.isFloat64Array(like)) return allocate(Float64Array, length) as T;
  if (types.isFloat32Array(like)) return allocate(Float32Array, length) as T;
  if (types.isUint16Array(like)) return allocate(Uint16Array, length) as T;
  if (types.isUint8ClampedArray(like)) return allocate(Uint8ClampedArray, length) as T;
  const bytes = allocate(Uint8Array, length);
  return (Buffer.isBuffer(like) ? Buffer.from(bytes.buffer) : bytes) as T;
}
