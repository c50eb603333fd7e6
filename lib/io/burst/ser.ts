// SER, in which planetary cameras record: a header of 178 bytes, and then the frames' samples as they are.
import { truncated, unsupported } from '../errors.js';
import { checkPixels, type NamedBytes, wholeOf } from '../files.js';
import type { Warn } from '../options.js';
import { ownCopy, swapInSlices } from '../sample-types.js';
import { inSlices } from '../slices.js';
import { type BayerPattern, demosaic } from './demosaic.js';
import type { Sequence } from './sequence.js';

const headerLength = 178;
const layouts: Record<number, 'grey' | 'RGB' | 'BGR' | BayerPattern> = {
  0: 'grey',
  8: 'RGGB',
  9: 'GRBG',
  10: 'GBRG',
  11: 'BGGR',
  100: 'RGB',
  101: 'BGR',
};

/** Some programs put their own name where the signature belongs. */
export const isSer = ({ name, bytes }: NamedBytes): boolean =>
  bytes.toString('latin1', 0, 14) === 'LUCAM-RECORDER' || /\.ser$/i.test(name);

/**
 * Programs disagree on what the header's flag for the order of bytes means. In the wrong order a picture is far rougher.
 * `step` is the bytes from a sample to the next of its colour.
 */
function isBigEndian(frame: Buffer, step: number): boolean {
  let excess = 0;
  const stride = 2 * Math.ceil(frame.length / 2 ** 17);
  for (let at = 0; at + step + 2 <= frame.length; at += stride)
    excess +=
      Math.abs(frame.readUInt16LE(at) - frame.readUInt16LE(at + step)) -
      Math.abs(frame.readUInt16BE(at) - frame.readUInt16BE(at + step));
  return excess > 0;
}

export function openSer(file: NamedBytes, warn: Warn): Sequence {
  const { name, bytes } = file;
  if (bytes.length < headerLength) throw truncated(name, 'it is too short for a SER header');
  const [colourId, , width, height, depth, stated] = [18, 22, 26, 30, 34, 38].map((at) => bytes.readInt32LE(at));
  if (width < 1 || height < 1 || depth < 1 || depth > 16)
    throw truncated(name, 'its SER header states no size or depth');
  const layout = layouts[colourId];
  if (!layout)
    throw unsupported(
      name,
      `its colour ID is ${colourId}; save it as mono, RGB or a Bayer mosaic of red, green and blue`,
    );
  checkPixels(name, width, height);
  const [planes, size] = [layout.length === 3 ? 3 : 1, depth > 8 ? 2 : 1];
  const length = width * height * planes * size;
  const whole = wholeOf(file);
  const present = Math.floor((whole.length - headerLength) / length);
  if (present === 0) throw truncated(name, `it is too short for one frame of ${width} × ${height}`);
  // A recording that was cut off has not had its count written, or has fewer.
  const count = stated > 0 ? Math.min(stated, present) : present;
  if (count !== stated) warn(`its header states ${stated} frames, and the ${count} that it holds were read`);
  const bytesOf = (frame: number): Buffer =>
    whole.subarray(headerLength + frame * length, headerLength + (frame + 1) * length);
  const isSwapped = size === 2 && isBigEndian(bytesOf(count >> 1), planes === 3 ? 6 : 4);

  return async function* () {
    for (let frame = 0; frame < count; frame++) {
      const own = ownCopy(bytesOf(frame));
      if (isSwapped) await swapInSlices(own, 2);
      const samples = size === 2 ? new Uint16Array(own.buffer) : new Uint8Array(own.buffer);
      if (layout === 'BGR')
        await inSlices(width * height, (from, to) => {
          for (let at = 3 * from; at < 3 * to; at += 3) [samples[at], samples[at + 2]] = [samples[at + 2], samples[at]];
        });
      const isMosaic = layout !== 'grey' && layout !== 'RGB' && layout !== 'BGR';
      const data = isMosaic ? await demosaic(samples, width, height, layout) : samples;
      yield { data, width, height, channels: layout === 'grey' ? 1 : 3, metadata: { linear: true } };
    }
  };
}
