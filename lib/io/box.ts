// Boxes of a stack, and the copying of what two of them share.
import type { Region } from '../core/image.js';
import type { Samples } from '../core/samples.js';
import type { Box } from '../restore/piece.js';
import type { Extent as Size } from '../restore/tiles.js';
import { pacer } from './slices.js';

export { sizeBy } from '../restore/tiles.js';
export type { Box, Size };

/** For each axis, the keys of a box's start and of its length. */
const boxAxes = [
  ['left', 'width'],
  ['top', 'height'],
  ['front', 'slices'],
] as const;

export const boxOf = ({ width, height, slices }: Size): Box => ({ left: 0, top: 0, front: 0, width, height, slices });

export const voxelsIn = ({ width, height, slices }: Size): number => width * height * slices;

/** The box that starts and ends on each axis where `span` says. */
export function boxBy(span: (start: 'left' | 'top' | 'front', length: keyof Size) => [from: number, to: number]): Box {
  const [x, y, z] = boxAxes.map(([start, length]) => span(start, length));
  return { left: x[0], top: y[0], front: z[0], width: x[1] - x[0], height: y[1] - y[0], slices: z[1] - z[0] };
}

/** What lies in both, which must meet. */
export const sharedBy = (a: Box, b: Box): Box =>
  boxBy((start, length) => [Math.max(a[start], b[start]), Math.min(a[start] + a[length], b[start] + b[length])]);

/** The cells that a box reaches into, of a grid that starts at the origin. */
export function* cellsOver(box: Box, cell: Size): Generator<Box, void> {
  const { width, height, slices } = cell;
  for (let front = box.front - (box.front % slices); front < box.front + box.slices; front += slices)
    for (let top = box.top - (box.top % height); top < box.top + box.height; top += height)
      for (let left = box.left - (box.left % width); left < box.left + box.width; left += width)
        yield { left, top, front, width, height, slices };
}

/** Large enough that a call costs little beside its work, and small enough to hold nothing up. */
const bandBytes = 2 ** 20;

/** A region as bands of rows, where a row takes so many bytes. */
export function* bandsOf<T extends Region>(region: T, rowBytes: number): Generator<T, void> {
  const [rows, end] = [Math.ceil(bandBytes / rowBytes), region.top + region.height];
  for (let top = region.top; top < end; top += rows) yield { ...region, top, height: Math.min(rows, end - top) };
}

/** The samples of a box. */
export interface Block {
  data: Samples;
  box: Box;
}

/** Copies the voxels that two blocks share, which have `channels` samples each. */
export async function copyShared(from: Block, to: Block, channels: number): Promise<void> {
  const { left, top, front, width, height, slices } = sharedBy(from.box, to.box);
  const at = ({ box }: Block, y: number, z: number): number =>
    (((z - box.front) * box.height + y - box.top) * box.width + left - box.left) * channels;
  const pace = pacer();
  for (let z = front; z < front + slices; z++) {
    for (const band of bandsOf({ left, top, width, height }, 4 * width * channels)) {
      for (let y = band.top; y < band.top + band.height; y++) {
        const start = at(from, y, z);
        to.data.set(from.data.subarray(start, start + width * channels), at(to, y, z));
      }
      await pace();
    }
  }
}
