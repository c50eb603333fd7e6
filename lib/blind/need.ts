// The memory that estimating a blur needs, as measured.
import type { CheckedImage } from '../core/image.js';
import { mebibyte, type Need } from '../core/memory.js';
import { arraysFor, withFinish } from '../restore/need.js';
import type { Effort } from '../restore/schedule.js';
import { workFor, workspaceFor } from '../restore/tiling.js';

/** Estimators work on windows of bounded size, and find them on a plane or two of the whole. */
export const workspaceToEstimate = ({ width, height }: CheckedImage): number =>
  Math.min(56 * mebibyte, 16 * mebibyte + 200 * width * height) + 4 * width * height;

/** The blur is not yet known, so this is for a field of middling PSFs. The two steps follow one another. */
export function needToDeblur(image: CheckedImage, effort: Effort = 'normal', mayFinish: boolean): Need {
  const field = { width: 45, height: 45, columns: 3, rows: 3 };
  const [least, most] = workspaceFor({ image, field }, workFor({ method: 'auto', effort }, false));
  const need: Need = { bytes: arraysFor({ image }), tiles: [Math.max(least, workspaceToEstimate(image)), most] };
  return mayFinish ? withFinish(need, image) : need;
}

export const needForField = (images: CheckedImage[]): Need => ({
  bytes:
    images.reduce((sum, image) => sum + arraysFor({ image }), 0) +
    Math.min(192 * mebibyte, 16 * mebibyte + 100 * images.length * images[0].width * images[0].height),
});
