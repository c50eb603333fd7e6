import { blankLike, type CheckedImage, colourCount } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Picture } from '../core/operations.js';
import type { Pixels, Samples } from '../core/samples.js';
import { asStored } from '../core/tone.js';

/** Pixels that are read as they are. */
export const plainly = (image: Pixels, mask?: Pixels): Picture => ({
  image,
  mask,
  unit: 1,
  clip: Infinity,
  tone: asStored,
});

/** The image with a smooth continuation under transparent and masked pixels. The image itself if it has none. */
export async function fillHidden<T extends Samples>(
  job: Job,
  image: CheckedImage<T>,
  mask?: Pixels,
  slices?: number,
): Promise<CheckedImage<T>> {
  const picture = { ...plainly(image, mask), slices };
  if ((!mask && colourCount(image) === image.channels) || !(await job.quiet.run('anyHidden', { picture })))
    return image;
  const filled = blankLike(image);
  await job.quiet.run('fillHidden', { picture, filled });
  return filled;
}
