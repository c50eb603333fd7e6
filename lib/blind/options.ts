import { DeblurError } from '../core/errors.js';
import type { CheckedImage, Region } from '../core/image.js';
import { checkLimit } from '../core/limits.js';
import { checkOptions, integer, number, oneOf, type Rule } from '../core/options.js';

const regionRule: Rule<Region> = (value, name) => {
  const [offset, side] = [integer({ min: 0 }), integer({ min: 1 })];
  return checkOptions(value, {}, { left: offset, top: offset, width: side, height: side }, `${name}.`);
};

const maxSizeRule: Rule<number> = (value, name) => {
  const size = integer({ min: 3 })(value, name);
  checkLimit('psfSize', size, name);
  return size;
};

export const estimateRules = {
  model: oneOf('auto', 'motion', 'defocus', 'gaussian', 'shake'),
  maxSize: maxSizeRule,
  region: regionRule,
  white: number({ above: 0 }),
};

/** The region, which must lie inside the image, or the whole frame. */
export function regionOf({ width, height }: CheckedImage, region?: Region): Region {
  if (!region) return { left: 0, top: 0, width, height };
  if (region.left + region.width <= width && region.top + region.height <= height) return region;
  const given = `${region.width} × ${region.height} at (${region.left}, ${region.top})`;
  throw new DeblurError('INVALID_OPTION', `region must lie inside the ${width} × ${height} image, but got ${given}`);
}
