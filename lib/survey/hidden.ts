import { blankLike, type CheckedImage, colourCount } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Samples } from '../core/samples.js';

/** The image with a smooth continuation under transparent and masked pixels. The image itself if it has none. */
export async function fillHidden<T extends Samples>(
  job: Job,
  image: CheckedImage<T>,
  mask?: CheckedImage,
): Promise<CheckedImage<T>> {
  if (!mask && colourCount(image) === image.channels) return image;
  const quiet = job.part(0, 0);
  const answer = new Uint8Array(1);
  await quiet.run('anyHidden', { image, mask, answer });
  if (!answer[0]) return image;
  const result = blankLike(image);
  await quiet.run('fillHidden', { image, mask, result });
  return result;
}

/**
 * Runs a filter of the colour channels so that alpha passes through and the colour under transparent pixels neither
 * bleeds out nor changes. The filter reads `source` and writes the colours of `result`. For a
 * filter that works `inPlace` they are one image, which may be the one given: fresh pages cost more than many filters.
 */
export async function filterColours<T extends Samples>(
  job: Job,
  image: CheckedImage<T>,
  filter: (source: CheckedImage<T>, result: CheckedImage<T>) => Promise<void>,
  { mask, inPlace = false }: { mask?: CheckedImage; inPlace?: boolean } = {},
): Promise<CheckedImage<T>> {
  const source = await fillHidden(job, image, mask);
  const result = inPlace ? source : blankLike(image);
  await filter(source, result);
  if (colourCount(image) < image.channels) await job.part(1, 1).run('keepAlpha', { image, result });
  return result;
}
