import { allocate } from '../core/allocate.js';
import type { Image } from '../core/image.js';
import { checkLimit } from '../core/limits.js';

/**
 * A PSF that reaches `reachX` and `reachY` pixels from its origin, scaled to sum 1. `weight` takes whole offsets from
 * the origin, with y pointing down.
 */
export function drawPsf(reachX: number, reachY: number, weight: (x: number, y: number) => number): Image<Float64Array> {
  const width = 2 * reachX + 1;
  const height = 2 * reachY + 1;
  checkLimit('psfSize', Math.max(width, height), 'The size of this PSF');
  const data = allocate(Float64Array, width * height);
  let sum = 0;
  for (let i = 0; i < data.length; i++) {
    data[i] = weight((i % width) - reachX, Math.floor(i / width) - reachY);
    sum += data[i];
  }
  for (let i = 0; i < data.length; i++) data[i] /= sum;
  return { data, width, height, channels: 1 };
}

/** The mean over the pixel at (x, y), split into `cells` × `cells`. Gauss's two points along each side of a cell are exact for cubics. */
export function meanOverPixel(value: (x: number, y: number) => number, x: number, y: number, cells: number): number {
  const points = 2 * cells;
  let total = 0;
  for (let i = 0; i < points; i++) {
    for (let j = 0; j < points; j++) total += value(x + gaussPoint(i, cells), y + gaussPoint(j, cells));
  }
  return total / points ** 2;
}

/** The same of a round profile. */
export const overPixel = (profile: (radius: number) => number, x: number, y: number, cells: number): number =>
  meanOverPixel((across, down) => profile(Math.sqrt(across * across + down * down)), x, y, cells);

/** Where sample `index` lies between −½ and ½, with two in each of `cells`. */
export const gaussPoint = (index: number, cells: number): number =>
  ((index >> 1) + 0.5 + ((index % 2) - 0.5) / Math.sqrt(3)) / cells - 0.5;

/** The PSF that changes nothing. */
export const identity = (): Image<Float64Array> => drawPsf(0, 0, () => 1);
