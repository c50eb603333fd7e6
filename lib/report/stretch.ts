// Deep samples as the 8 bits of a screen.

import { allocate } from '../core/allocate.js';
import { clamp, quantile } from '../core/helpers.js';
import { type CheckedImage, colourCount, type Metadata } from '../core/image.js';
import { typeMaximum } from '../core/samples.js';

export interface Stretch {
  black: number;
  white: number;
  /** Given for faint data: levels up to about this far over black are shown evenly, and the rest as their logarithm. */
  softness?: number;
}

const mostRead = 200_000;
/** Data is faint when nine tenths of it lie within this share of its range. */
const faintShare = 0.2;

export function stretchFor(image: CheckedImage): Stretch {
  const { data, channels } = image;
  if (data.BYTES_PER_ELEMENT === 1) return { black: 0, white: 255 };
  const colours = colourCount(image);
  const stride = Math.ceil(data.length / mostRead);
  const levels: number[] = [];
  let white = -Infinity;
  for (let i = 0, seen = 0; i < data.length; i++) {
    if (i % channels >= colours || !Number.isFinite(data[i])) continue;
    white = Math.max(white, data[i]);
    if (seen++ % stride === 0) levels.push(data[i]);
  }
  if (levels.length === 0) return { black: 0, white: 1 };
  const [low, high] = [0.01, 0.9].map((share) => quantile(levels, share));
  if (high - low < faintShare * (white - low))
    return { black: low, white, softness: Math.max(2 * (high - low), 1e-3 * (white - low)) };
  // A photograph's black is 0, and a camera's offset is not.
  return { black: low > 0 && low < white / 10 ? 0 : quantile(levels, 0), white };
}

/** What a file says of its colours, if anything. Nothing else of its metadata is shown: EXIF may tell where it was taken. */
export function colourSpaceOf({ metadata = {} }: CheckedImage): Metadata | undefined {
  const { icc, gamma, pngColour } = metadata;
  return icc || gamma || pngColour ? { icc, gamma, pngColour } : undefined;
}

/** The inverse hyperbolic sine is astronomers' stretch (Lupton et al., "Preparing red-green-blue images from CCD data"). NaN is black. */
export function toBytes(image: CheckedImage, { black, white, softness }: Stretch): CheckedImage {
  const { data: from, channels } = image;
  if (from.BYTES_PER_ELEMENT === 1) return image;
  const curve = softness ? (level: number): number => Math.asinh(level / softness) : (level: number): number => level;
  const [scale, alphaScale, colours] = [255 / curve(white - black), 255 / (typeMaximum(from) ?? 1), colourCount(image)];
  const data = allocate(Uint8Array, from.length);
  for (let i = 0; i < data.length; i++) {
    data[i] = clamp(i % channels < colours ? scale * curve(from[i] - black) : alphaScale * from[i], 0, 255) + 0.5;
  }
  return { ...image, data };
}
