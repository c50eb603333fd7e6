import type { Image } from '../core/image.js';
import { checkLimit } from '../core/limits.js';
import { allocate } from '../core/samples.js';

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

/** The PSF that changes nothing. */
export const identity = (): Image<Float64Array> => drawPsf(0, 0, () => 1);
