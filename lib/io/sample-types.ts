// The types of sample that files hold, and the arrays that stand for them.
import { getFloat16, setFloat16 } from '@petamoriken/float16';
import { allocate } from '../core/allocate.js';
import { clamp } from '../core/helpers.js';
import type { Metadata } from '../core/image.js';
import { isFloats, type Samples } from '../core/samples.js';
import { swapBytes } from './directory.js';
import { blankBytes } from './files.js';
import type { Warn } from './options.js';
import { inSlices } from './slices.js';

export type Stored = Uint8Array | Uint16Array | Float32Array | Float64Array;
export type SampleType = 'uint8' | 'uint16' | 'float32' | 'float64' | NonNullable<Metadata['sampleType']>;

interface Traits {
  /** As NumPy calls it: unsigned, signed or floating. */
  kind: 'u' | 'i' | 'f';
  bytes: number;
  Held: { new (length: number): Stored; new (buffer: ArrayBuffer): Stored; BYTES_PER_ELEMENT: number };
  /** Left out when the held array has the file's own layout. Both are little-endian. */
  get?(view: DataView, at: number): number;
  set?(view: DataView, at: number, value: number): void;
}

export const sampleTypes: Record<SampleType, Traits> = {
  uint8: { kind: 'u', bytes: 1, Held: Uint8Array },
  uint16: { kind: 'u', bytes: 2, Held: Uint16Array },
  float32: { kind: 'f', bytes: 4, Held: Float32Array },
  float64: { kind: 'f', bytes: 8, Held: Float64Array },
  int8: {
    kind: 'i',
    bytes: 1,
    Held: Float32Array,
    get: (view, at) => view.getInt8(at),
    set: (view, at, value) => view.setInt8(at, value),
  },
  int16: {
    kind: 'i',
    bytes: 2,
    Held: Float32Array,
    get: (view, at) => view.getInt16(at, true),
    set: (view, at, value) => view.setInt16(at, value, true),
  },
  int32: {
    kind: 'i',
    bytes: 4,
    Held: Float64Array,
    get: (view, at) => view.getInt32(at, true),
    set: (view, at, value) => view.setInt32(at, value, true),
  },
  uint32: {
    kind: 'u',
    bytes: 4,
    Held: Float64Array,
    get: (view, at) => view.getUint32(at, true),
    set: (view, at, value) => view.setUint32(at, value, true),
  },
  int64: {
    kind: 'i',
    bytes: 8,
    Held: Float64Array,
    get: (view, at) => Number(view.getBigInt64(at, true)),
    set: (view, at, value) => view.setBigInt64(at, BigInt(value), true),
  },
  uint64: {
    kind: 'u',
    bytes: 8,
    Held: Float64Array,
    get: (view, at) => Number(view.getBigUint64(at, true)),
    set: (view, at, value) => view.setBigUint64(at, BigInt(value), true),
  },
  float16: {
    kind: 'f',
    bytes: 2,
    Held: Float32Array,
    get: (view, at) => getFloat16(view, at, true),
    set: (view, at, value) => setFloat16(view, at, value, true),
  },
};

/** The arrays that samples are held in, by the bytes of one. */
export const heldArrays: Record<number, Traits['Held']> = {
  1: Uint8Array,
  2: Uint16Array,
  4: Float32Array,
  8: Float64Array,
};

export const typeNames = Object.keys(sampleTypes) as SampleType[];

export const typeOfKind = (kind: string | undefined, bytes: number): SampleType | undefined =>
  typeNames.find((name) => sampleTypes[name].kind === kind && sampleTypes[name].bytes === bytes);

/** The metadata that remembers a type for which floats stand in. */
export const typeMetadata = (type: SampleType): Metadata =>
  sampleTypes[type].get ? { sampleType: type as Metadata['sampleType'] } : {};

/** Whether any sample is NaN or infinite. */
export const hasGaps = (data: Samples): boolean =>
  isFloats(data) && [Number.NaN, Infinity, -Infinity].some((gap) => data.includes(gap));

/** The type that the samples of one array or several are written in. Integers cannot hold NaN or infinity. */
export function typeToStore(given: Samples | Samples[], { sampleType }: Metadata): SampleType {
  const all = Array.isArray(given) ? given : [given];
  const size = all[0].BYTES_PER_ELEMENT;
  if (!isFloats(all[0])) return size === 1 ? 'uint8' : 'uint16';
  const fits = sampleType && (sampleType === 'float16' || !all.some(hasGaps));
  return fits ? sampleType : size === 4 ? 'float32' : 'float64';
}

/** A copy that starts its own buffer, so that any typed array can lie over it. */
export function ownCopy(bytes: Uint8Array): Buffer<ArrayBuffer> {
  const copy = allocate(Uint8Array, bytes.length);
  copy.set(bytes);
  return Buffer.from(copy.buffer);
}

export async function swapInSlices(bytes: Buffer, size: number): Promise<Buffer> {
  await inSlices(bytes.length / size, (from, to) => swapBytes(bytes.subarray(from * size, to * size), size));
  return bytes;
}

/** The samples in little-endian bytes, whose memory they may go on to share. */
export async function samplesOf(bytes: ArrayBuffer, type: SampleType): Promise<Stored> {
  const { Held, get, bytes: size } = sampleTypes[type];
  if (!get) return new Held(bytes);
  const [data, view] = [allocate(Held, bytes.byteLength / size), new DataView(bytes)];
  await inSlices(data.length, (from, to) => {
    for (let i = from; i < to; i++) data[i] = get(view, i * size);
  });
  return data;
}

export function rangeOf({ kind, bytes }: Traits): [number, number] {
  if (kind === 'f') return [-65504, 65504];
  const top = 2 ** (8 * bytes - Number(kind === 'i'));
  // The largest whole double under it.
  return [kind === 'i' ? -top : 0, top - Math.max(1, top * 2 ** -53)];
}

/** Private samples as little-endian bytes, which may share their buffer. Those that the type cannot reach are clipped. */
export async function bytesOf(data: Samples, type: SampleType): Promise<{ bytes: Buffer; clipped: number }> {
  const { set, bytes: size, kind } = sampleTypes[type];
  if (!set) return { bytes: Buffer.from(data.buffer, data.byteOffset, data.byteLength), clipped: 0 };
  const view = new DataView(blankBytes(data.length * size));
  const [least, most] = rangeOf(sampleTypes[type]);
  let clipped = 0;
  await inSlices(data.length, (from, to) => {
    for (let i = from; i < to; i++) {
      const value = kind === 'f' ? data[i] : Math.round(data[i]);
      const held = Number.isFinite(value) ? clamp(value, least, most) : value;
      if (Math.abs(held - value) > 0) clipped++;
      set(view, i * size, held);
    }
  });
  return { bytes: Buffer.from(view.buffer), clipped };
}

export function warnOfClipping(clipped: number, type: SampleType, warn: Warn): void {
  if (clipped > 0)
    warn(
      `${clipped} samples lie outside the range of ${type}, and were clipped; to keep them, delete metadata.sampleType`,
    );
}
