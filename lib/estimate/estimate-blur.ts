import { type Image, takeImage } from '../core/image.js';
import { jobRules, runJob } from '../core/job.js';
import { checkOptions } from '../core/options.js';
import { identity } from '../psf/canvas.js';
import { estimateRules, regionOf } from './options.js';
import type { Blur, EstimateOptions } from './types.js';

/** Finds the blur of a picture. No estimator is connected yet, so it finds none. */
export async function estimateBlur(image: Image, options?: EstimateOptions): Promise<Blur> {
  const checked = checkOptions(options, { ...estimateRules, ...jobRules });
  return runJob(checked, async () => {
    regionOf(takeImage(image), checked.region);
    return { model: 'none', psf: identity(), confidence: 0 };
  });
}
