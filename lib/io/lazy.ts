// Files that are read a part at a time, and may be larger than memory.
import { type BigIntStats, closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { Region } from '../core/image.js';
import { bandsOf } from './box.js';
import { type Stream, streamOf } from './content.js';
import { blankBytes, type Extent, loadSource, type NamedBytes, notRead } from './files.js';
import { pacer } from './slices.js';

/** Differs once a file has been changed or replaced. */
export const stampOf = ({ size, mtimeNs }: BigIntStats): string => `${size}@${mtimeNs}`;

/** Headers are read a few bytes at a time, so a short read takes this many and keeps them. */
const windowLength = 2 ** 12;

/** It holds nothing open, and so has to notice if the file changes between two reads. */
export function extentOf(path: string, stats: BigIntStats): Extent {
  const length = Number(stats.size);
  const read = (from: number, to: number): Buffer => {
    const bytes = Buffer.from(blankBytes(Math.max(0, Math.min(to, length) - from)));
    try {
      const file = openSync(path, 'r');
      try {
        const isWhole = bytes.length === 0 || readSync(file, bytes, 0, bytes.length, from) === bytes.length;
        if (!isWhole || stampOf(fstatSync(file, { bigint: true })) !== stampOf(stats))
          throw new Error('it changed while it was read');
      } finally {
        closeSync(file);
      }
    } catch (cause) {
      throw notRead(path, cause);
    }
    return bytes;
  };
  let [start, window]: [number, Buffer] = [0, Buffer.of()];
  const subarray = (from: number, to: number): Buffer => {
    if (to - from > windowLength) return read(from, to);
    if (from < start || to > start + window.length) [start, window] = [from, read(from, from + windowLength)];
    return window.subarray(from - start, Math.max(from, to) - start);
  };
  return { length, subarray };
}

/** A file whose bytes past its head are read each time that they are asked for. A pipe is read whole. */
export async function openLazily(path: string, headLength = 2 ** 18): Promise<NamedBytes> {
  const stats = await stat(path, { bigint: true }).catch((cause) => Promise.reject(notRead(path, cause)));
  if (!stats.isFile()) return { ...(await loadSource(path)), path: undefined };
  const whole = extentOf(path, stats);
  const bytes = whole.subarray(0, headLength);
  return { name: path, path, bytes, ...(whole.length > headLength && { whole, isLazy: true }) };
}

/** The same file in memory. */
export const loaded = async (file: NamedBytes, signal?: AbortSignal): Promise<NamedBytes> =>
  file.isLazy ? { ...(await loadSource(file.path as string, signal)), name: file.name } : file;

/** Some of a file's bytes, to be copied into another. */
export function rangeOf(file: Extent, from = 0, to = file.length): Stream {
  const [step, end] = [2 ** 22, Math.min(to, file.length)];
  return streamOf(end - from, async function* () {
    for (let at = from; at < end; at += step) yield file.subarray(at, Math.min(end, at + step));
  });
}

/** A plane that lies bare in a file, from `start`, with rows of `width` pixels that have `pixel` bytes each. */
export interface BarePlane {
  start: number;
  width: number;
  pixel: number;
}

/** A private copy of the bytes of a region. */
export async function regionIn(
  file: Extent,
  { start, width, pixel }: BarePlane,
  region: Region,
): Promise<Buffer<ArrayBuffer>> {
  const [stride, run] = [width * pixel, region.width * pixel];
  const all = Buffer.from(blankBytes(run * region.height));
  const pace = pacer();
  for (const { left, top, height } of bandsOf(region, stride)) {
    const first = start + top * stride + left * pixel;
    const band = file.subarray(first, first + (height - 1) * stride + run);
    const at = (top - region.top) * run;
    if (run === stride) band.copy(all, at);
    else for (let y = 0; y < height; y++) band.copy(all, at + y * run, y * stride, y * stride + run);
    await pace();
  }
  return all;
}
