// PBM, PGM and PPM: a line of numbers, and then the samples, in binary or spelled out.

import { allocate } from '../core/allocate.js';
import type { CheckedImage } from '../core/image.js';
import type { Declared } from './declared.js';
import { truncated, unsupported } from './errors.js';
import type { NamedBytes } from './files.js';
import { inSlices } from './slices.js';

/** A picture whose header has been read. `bytes` are those of its samples. */
export const isNetpbm = (bytes: Buffer): boolean => /^P[1-6][\s#]/.test(bytes.toString('latin1', 0, 3));

const [hash, zero] = [0x23, 0x30];

/** Up to 8 bits are spread over 0 to 255. Deeper samples are a sensor's counts, and stay as they are, with their white. */
export function openNetpbm({ name, bytes }: NamedBytes): Declared {
  let at = 2;
  const isDigit = (): boolean => bytes[at] >= zero && bytes[at] < zero + 10;
  const nextNumber = (mostDigits = 10): number => {
    for (let isComment = false; at < bytes.length && (isComment || bytes[at] <= 0x20 || bytes[at] === hash); at++)
      isComment = bytes[at] === hash || (isComment && bytes[at] !== 0x0a && bytes[at] !== 0x0d);
    if (!isDigit()) throw truncated(name, `a number is missing at byte ${at}`);
    let value = 0;
    for (let digits = 0; digits < mostDigits && isDigit(); digits++) value = 10 * value + bytes[at++] - zero;
    return value;
  };
  const kind = bytes[1] - zero;
  const [isBits, isBinary, channels] = [kind % 3 === 1, kind > 3, kind % 3 === 0 ? 3 : 1];
  const [width, height, most] = [nextNumber(), nextNumber(), isBits ? 1 : nextNumber()];
  const [count, size] = [width * height * channels, most > 255 ? 2 : 1];
  if (count === 0 || most === 0 || most > 0xffff) throw truncated(name, 'its size or its largest sample is not valid');
  const stride = Math.ceil(width / 8);
  const length = isBinary ? (isBits ? stride * height : count * size) : count;
  // One blank ends the header, but Windows may have written two.
  const start = at + (bytes.toString('latin1', at, at + 2) === '\r\n' && bytes.length === at + 2 + length ? 2 : 1);
  if (start + length > bytes.length) throw truncated(name, `it is too short for ${width} × ${height} pixels`);
  if (isBinary && isNetpbm(bytes.subarray(start + length)))
    throw unsupported(name, 'it holds several pictures; split it with pamsplit');

  const sampleAt = (i: number): number => {
    if (!isBinary) return nextNumber(isBits ? 1 : 10);
    if (isBits)
      return (bytes[start + Math.floor(i / width) * stride + ((i % width) >> 3)] >> (7 - ((i % width) & 7))) & 1;
    return size === 1 ? bytes[start + i] : 256 * bytes[start + 2 * i] + bytes[start + 2 * i + 1];
  };
  async function decode(): Promise<CheckedImage<Uint8Array | Uint16Array>> {
    const data = size === 1 ? allocate(Uint8Array, count) : allocate(Uint16Array, count);
    await inSlices(count, (from, to) => {
      for (let i = from; i < to; i++) {
        const sample = sampleAt(i);
        if (sample > most) throw truncated(name, `a sample is ${sample}, past the ${most} that the header allows`);
        data[i] = isBits ? 255 - 255 * sample : size === 1 ? Math.round((255 * sample) / most) : sample;
      }
    });
    return { data, width, height, channels, metadata: size === 2 && most < 0xffff ? { white: most } : {} };
  }
  return { width, height, bytes: count * size, decode };
}
