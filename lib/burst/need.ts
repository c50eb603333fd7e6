// The memory that a burst needs, beside the frames that are held.
import { needToDeblur } from '../blind/need.js';
import type { CheckedImage } from '../core/image.js';
import type { Need } from '../core/memory.js';
import type { NodeGrid } from '../core/operations.js';

/** The planes of floats that a frame has in a window of the fit, or in a tile of the sum. */
const planesEach = 6;

/** To fit the kernels, to add the frames into `coadded`, and to restore that. The three follow one another. */
export function needToJoin(coadded: CheckedImage, frames: number, grid: NodeGrid, reach: number): Need {
  const { bytes, tiles: [least, most] = [0, 0] } = needToDeblur(coadded, 'normal', true);
  const side = Math.max(grid.windowSide, (1.3 * grid.area.width) / grid.columns) + 4 * reach;
  const windows = 4 * planesEach * (frames + 3) * side ** 2;
  const kernels = 20 * frames * grid.columns * grid.rows * (2 * reach + 1) ** 2;
  return { bytes: bytes + kernels, tiles: [Math.max(least, windows), Math.max(most, windows)] };
}
