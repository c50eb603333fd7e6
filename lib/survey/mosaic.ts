import { numberOf, valuesOf } from '../core/cards.js';
import { DeblurError } from '../core/errors.js';
import { median } from '../core/helpers.js';
import type { CheckedImage } from '../core/image.js';

/** A mosaic is looked for in a grid of so many blocks a side, each of this many 2 × 2 cells a side. */
const [blocks, cells] = [8, 4];
/** Of the blocks. Noise gives a block a steady step about one time in fifty. */
const leastShare = 0.6;
/** A step under this share of the level is the pattern of a sensor's amplifiers. */
const leastStep = 0.02;

/** Whether, in nearly every cell of a block, the samples step the same way to those that are `next` further on. */
function stepsSteadily({ data, width }: CheckedImage, left: number, top: number, next: number): boolean {
  const starts = Array.from(
    { length: cells * cells },
    (_, cell) => (top + 2 * Math.floor(cell / cells)) * width + left + 2 * (cell % cells),
  );
  // The third difference, which the scene's slope and curvature do not reach.
  const steps = starts.map(
    (at) => (data[at] - 3 * data[at + next] + 3 * data[at + 2 * next] - data[at + 3 * next]) / 4,
  );
  const rising = steps.filter((step) => step > 0).length;
  const level = median(starts.map((at) => Math.abs(data[at])));
  // A drawn or dithered pattern has no more than two steps, where a sensor has noise.
  const isMeasured = new Set(steps).size > 2;
  return isMeasured && Math.max(rising, steps.length - rising) >= 13 && Math.abs(median(steps)) > leastStep * level;
}

/** Whether most of a grey picture alternates from pixel to pixel, both across and down. No blur leaves that. */
function isMosaic(image: CheckedImage): boolean {
  const { width, height, channels } = image;
  const side = 2 * cells + 4;
  if (channels !== 1 || Math.min(width, height) < 4 * side) return false;
  const place = (block: number, size: number): number => 2 * Math.floor((block * (size - side)) / (2 * (blocks - 1)));
  let found = 0;
  for (let block = 0; block < blocks * blocks; block++) {
    const [left, top] = [place(block % blocks, width), place(Math.floor(block / blocks), height)];
    const across = [0, 1].some((row) => stepsSteadily(image, left, top + row, 1));
    if (across && [0, 1].some((column) => stepsSteadily(image, left + column, top, width))) found++;
  }
  return found >= leastShare * blocks * blocks;
}

/** Binning mixes the colours, and capture programs leave BAYERPAT in all the same. Some cameras bin each colour alone. */
function isDeclared({ channels, metadata }: CheckedImage): boolean {
  const cards = metadata?.fits?.cards;
  if (channels !== 1 || !Array.isArray(cards)) return false;
  const values = valuesOf(cards.map(String));
  const isBinned = ['XBINNING', 'YBINNING'].some((key) => (numberOf(values, key) ?? 1) > 1);
  return /^[RGB]{4}/.test(values.get('BAYERPAT') ?? '') && !isBinned;
}

/** Refuses a colour sensor's samples, which a restoration would turn into a grid. A FITS header may say what they are. */
export function refuseMosaic(image: CheckedImage): void {
  if (!isDeclared(image) && !isMosaic(image)) return;
  throw new DeblurError(
    'INVALID_IMAGE',
    "The picture is a colour sensor's Bayer mosaic; demosaic it first, and restore that",
  );
}
