import { type Boundary, boundaryRule, colourCount, type Image, takeImage } from '../../core/image.js';
import { type JobOptions, jobRules, runJob } from '../../core/job.js';
import { checkLimit } from '../../core/limits.js';
import { checkOptions, integer, number } from '../../core/options.js';
import type { Samples } from '../../core/samples.js';
import { filterColours } from '../../survey/hidden.js';
import { sharpeningTaps } from './operator.js';

export interface SharpenOptions extends JobOptions {
  /** The standard deviation of the blur in pixels, up to 0.84. Larger sharpens more, and amplifies noise more. */
  sigma: number;
  /** How many times the operator is applied. The passes are merged, so samples are rounded once. Default 1. */
  passes?: number;
  /** Default `'reflect'`, as which `'unknown'` is read too. */
  boundary?: Boundary;
  /** The level at which samples clip: no colour of the result is above it. Default: an integer type's maximum. */
  white?: number;
}

/**
 * Undoes a slight Gaussian softness exactly, by convolving with the {@link sharpeningOperator} along rows and columns.
 * It is the fastest restoration here, but it ignores noise: when `sigma` and `passes` would amplify that more than 100
 * times it is refused with `ILL_CONDITIONED`, and `deconvolve` is the tool.
 *
 * Kobayashi, "A method of image sharpening by the Gaussian distribution".
 */
export async function sharpen<T extends Samples>(image: Image<T>, options: SharpenOptions): Promise<Image<T>> {
  const optional = { passes: integer({ min: 1 }), boundary: boundaryRule, white: number({ above: 0 }), ...jobRules };
  const checked = checkOptions(options, optional, { sigma: number({ min: 0 }) });
  const { sigma, passes = 1, boundary = 'reflect', white } = checked;
  checkLimit('iterations', passes, 'passes');
  const taps = sharpeningTaps(sigma, passes);
  return runJob(checked, async (job) => {
    const taken = takeImage(image);
    const filter = (source: Image, result: Image): Promise<void> =>
      job.run('filterSeparable', { image: source, taps, boundary, white, result });
    if (colourCount(taken) < taken.channels) return filterColours(job, taken, filter);
    // Fresh memory costs as much as the filter, so the private copy becomes the result.
    await filter(taken, taken);
    return taken;
  });
}
