import { whiteRule } from '../core/image.js';
import { limited } from '../core/limits.js';
import { number, oneOf } from '../core/options.js';
import { regionRule } from '../core/region.js';

export const estimateRules = {
  model: oneOf('auto', 'motion', 'defocus', 'gaussian', 'shake'),
  minConfidence: number({ min: 0, max: 1 }),
  maxSize: limited('psfSize', 3),
  region: regionRule,
  only: regionRule,
  white: whiteRule,
};
