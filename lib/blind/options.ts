import { DeblurError } from '../core/errors.js';
import { boundsOf, type CheckedImage, type Region, whiteRule } from '../core/image.js';
import { limited } from '../core/limits.js';
import { checkOptions, integer, oneOf, type Rule } from '../core/options.js';

const regionRule: Rule<Region> = (value, name) => {
  const [offset, side] = [integer({ min: 0 }), integer({ min: 1 })];
  return checkOptions(value, {}, { left: offset, top: offset, width: side, height: side }, `${name}.`);
};

export const estimateRules = {
  model: oneOf('auto', 'motion', 'defocus', 'gaussian', 'shake'),
  maxSize: limited('psfSize', 3),
  region: regionRule,
  white: whiteRule,
};

/** The region, which must lie inside the image, or the whole frame. */
export function regionOf(image: CheckedImage, region = boundsOf(image)): Region {
  const { width, height } = image;
  if (region.left + region.width <= width && region.top + region.height <= height) return region;
  const given = `${region.width} × ${region.height} at (${region.left}, ${region.top})`;
  throw new DeblurError('INVALID_OPTION', `region must lie inside the ${width} × ${height} image, but got ${given}`);
}
