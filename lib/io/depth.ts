import { allocate } from '../core/allocate.js';
import { clamp } from '../core/helpers.js';
import { type CheckedImage, colourCount, statedWhite } from '../core/image.js';
import { isFloats, typeMaximum } from '../core/samples.js';
import { unsupported } from './errors.js';
import { formats, type ImageFormat } from './formats.js';
import type { Warn } from './options.js';
import { inSlices } from './slices.js';

/** Overshoot at edges clips a few samples. When more than this share lie past twice white, the scale is wrong. */
const mostFarOut = 0.25;

/** Scales 0 to `white` onto the whole of 8 or 16 bits, and counts the samples that fell outside. */
async function quantise(image: CheckedImage, bits: 8 | 16, white: number) {
  const { data } = image;
  const out = bits === 8 ? allocate(Uint8Array, data.length) : allocate(Uint16Array, data.length);
  const most = 2 ** bits - 1;
  let [clipped, farOut] = [0, 0];
  await inSlices(data.length, (from, to) => {
    for (let i = from; i < to; i++) {
      const level = Math.round((data[i] / white) * most) || 0;
      out[i] = clamp(level, 0, most);
      if (level !== out[i]) clipped++;
      if (level > 2 * most || level < -most) farOut++;
    }
  });
  return { image: { ...image, data: out }, clipped, farOut };
}

/** The image in the deepest samples that the format holds. What is lost on the way is said. */
export async function fitDepth(
  image: CheckedImage,
  format: ImageFormat,
  { name, warn, white }: { name: string; warn: Warn; white?: number },
): Promise<CheckedImage> {
  const { bits, label } = formats[format];
  const { data } = image;
  const [stated, fits] = [statedWhite(image), data.BYTES_PER_ELEMENT * 8 <= bits];
  // These formats have no white but their largest sample, so one that a file stated is stretched to that.
  if (bits === 64 || (fits && stated === undefined)) return image;
  const top = white ?? stated ?? typeMaximum(data) ?? 1;
  const { image: fitted, clipped, farOut } = await quantise(image, bits, top);
  if (farOut > mostFarOut * image.width * image.height * colourCount(image)) {
    throw unsupported(name, `${label} would clip this picture, whose samples lie far outside 0 to ${top}`, {
      remedy: 'white',
    });
  }
  if (fits && clipped === 0) return fitted;
  const [kind, better] = isFloats(data) ? ['floats', 'TIFF keeps'] : ['16 bits', 'PNG and TIFF keep'];
  const loss = clipped > 0 ? `, and ${clipped} samples outside it were clipped` : '';
  warn(`${label} cannot hold ${kind}, so the range 0 to ${top} was written in ${bits} bits${loss}; ${better} them`);
  if (isFloats(data) && data.includes(Number.NaN))
    warn(`${label} cannot hold NaN, so missing samples were written as 0`);
  return fitted;
}
