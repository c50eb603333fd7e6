import { allocateLike } from './allocate.js';
import { DeblurError } from './errors.js';
import { boundsOf, type CheckedImage, type Image, type Region } from './image.js';
import type { Job } from './job.js';
import { checkOptions, integer, type Rule } from './options.js';
import type { Samples } from './samples.js';

export const regionRule: Rule<Region> = (value, name) => {
  const [offset, side] = [integer({ min: 0 }), integer({ min: 1 })];
  return checkOptions(value, {}, { left: offset, top: offset, width: side, height: side }, `${name}.`);
};

/** The region, which must lie inside the image, or the whole frame. `name` is that of its option. */
export function regionOf(image: Image, region = boundsOf(image), name = 'region'): Region {
  const { width, height } = image;
  if (region.left + region.width <= width && region.top + region.height <= height) return region;
  const given = `${region.width} × ${region.height} at (${region.left}, ${region.top})`;
  throw new DeblurError('INVALID_OPTION', `${name} must lie inside the ${width} × ${height} image, but got ${given}`);
}

export const isWhole = (region: Region, image: Image): boolean =>
  region.width === image.width && region.height === image.height;

/** The middle of a region, at most `side` pixels each way. */
export function middleOf(region: Region, side: number): Region {
  const [width, height] = [Math.min(region.width, side), Math.min(region.height, side)];
  return {
    left: region.left + ((region.width - width) >> 1),
    top: region.top + ((region.height - height) >> 1),
    width,
    height,
  };
}

export async function cropImage<T extends Samples>(
  job: Job,
  from: CheckedImage<T>,
  { left, top, width, height }: Region,
): Promise<CheckedImage<T>> {
  const to = { ...from, width, height, data: allocateLike(from.data, width * height * from.channels) };
  await job.quiet.run('cropImage', { from, left, top, to });
  return to;
}

/** Off the event loop, which would otherwise wait for each fresh page. */
export async function copyImage<T extends { data: Samples }>(job: Job, image: T): Promise<T> {
  const data = allocateLike(image.data);
  await job.quiet.run('copySamples', { from: image.data, to: data });
  return { ...image, data };
}
