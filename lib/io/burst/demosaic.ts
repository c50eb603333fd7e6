// Malvar, He and Cutler, "High-quality linear interpolation for demosaicing of Bayer-patterned color images": the mean of
// a colour's nearest samples, corrected by the curvature of the colour that was measured at the pixel.
import { allocateLike } from '../../core/allocate.js';
import { clamp } from '../../core/helpers.js';
import { inSlices } from '../slices.js';

/** The colours of the top left 2 × 2 pixels, row by row. */
export type BayerPattern = 'RGGB' | 'GRBG' | 'GBRG' | 'BGGR';

/** Mirrors about the outermost pixel, which keeps the pattern. */
const mirrored = (place: number, size: number): number =>
  clamp(place < 0 ? -place : place >= size ? 2 * size - 2 - place : place, 0, size - 1);

export async function demosaic<T extends Uint8Array | Uint16Array>(
  mosaic: T,
  width: number,
  height: number,
  pattern: BayerPattern,
): Promise<T> {
  const rgb = allocateLike(mosaic, 3 * mosaic.length);
  const most = 2 ** (8 * mosaic.BYTES_PER_ELEMENT) - 1;
  const colours = [...pattern].map((colour) => 'RGB'.indexOf(colour));
  const columns = Int32Array.from({ length: width + 4 }, (_, x) => mirrored(x - 2, width));
  const rows = Int32Array.from({ length: height + 4 }, (_, y) => mirrored(y - 2, height) * width);
  const rounded = (sixteenths: number): number => clamp((sixteenths + 8) >> 4, 0, most);
  await inSlices(mosaic.length, (from, to) => {
    for (let i = from; i < to; i++) {
      const x = i % width;
      const y = (i - x) / width;
      const [above, row, below] = [rows[y + 1], rows[y + 2], rows[y + 3]];
      const [left, right] = [columns[x + 1], columns[x + 3]];
      const own = mosaic[i];
      const across = mosaic[row + left] + mosaic[row + right];
      const down = mosaic[above + x] + mosaic[below + x];
      const farAcross = mosaic[row + columns[x]] + mosaic[row + columns[x + 4]];
      const farDown = mosaic[rows[y] + x] + mosaic[rows[y + 4] + x];
      const corners = mosaic[above + left] + mosaic[above + right] + mosaic[below + left] + mosaic[below + right];
      const place = 2 * (y & 1) + (x & 1);
      const colour = colours[place];
      rgb[3 * i + colour] = own;
      if (colour === 1) {
        const shared = 10 * own - 2 * corners;
        rgb[3 * i + colours[place ^ 1]] = rounded(shared + 8 * across - 2 * farAcross + farDown);
        rgb[3 * i + colours[place ^ 2]] = rounded(shared + 8 * down - 2 * farDown + farAcross);
      } else {
        rgb[3 * i + 1] = rounded(8 * own + 4 * (across + down) - 2 * (farAcross + farDown));
        rgb[3 * i + 2 - colour] = rounded(12 * own + 4 * corners - 3 * (farAcross + farDown));
      }
    }
  });
  return rgb;
}
