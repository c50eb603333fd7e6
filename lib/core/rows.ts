import { allocateLike } from './allocate.js';
import type { Image, Region } from './image.js';

/** A copy of a picture, or of each slice of a stack, with its last row first. */
export function flipRows<T extends Image & { slices?: number }>(image: T): T {
  const { data: from, height, slices = 1, metadata } = image;
  const data = allocateLike(from);
  const length = data.length / height / slices;
  for (let row = 0; row < height * slices; row++)
    data.set(from.subarray(row * length, (row + 1) * length), (row + height - 1 - 2 * (row % height)) * length);
  return { ...image, data, ...(metadata?.bottomUp && { metadata: { ...metadata, bottomUp: false } }) };
}

/** Where a box lies once the rows of a picture of this height are turned over. */
export const flipRegion = <T extends Region>(box: T, height: number): T => ({
  ...box,
  top: height - box.top - box.height,
});
