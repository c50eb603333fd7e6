import {
  type Boundary,
  boundaryRule,
  checkImage,
  colourCount,
  endsInBand,
  type Image,
  whiteRule,
} from '../../core/image.js';
import { type JobOptions, jobRules, runJob } from '../../core/job.js';
import { limited } from '../../core/limits.js';
import { checkOptions, number } from '../../core/options.js';
import type { Samples } from '../../core/samples.js';
import { channelByChannel } from '../../core/volume.js';
import { arraysFor } from '../../restore/need.js';
import { fillHidden } from '../../survey/hidden.js';
import { missingOf, takeOutMissing, takeSamples } from '../../survey/missing.js';
import { filterColours } from '../../survey/survey.js';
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
  const optional = { passes: limited('iterations'), boundary: boundaryRule, white: whiteRule, ...jobRules };
  const checked = checkOptions(options, optional, { sigma: number({ min: 0 }) });
  const { sigma, passes = 1, boundary = 'reflect', white = Infinity } = checked;
  const taps = sharpeningTaps(sigma, passes);
  return runJob(checked, async (job) => {
    const source = checkImage(image);
    const missing = missingOf(source, undefined);
    const taken = takeSamples({ image: source }, missing);
    await job.reserve({ bytes: arraysFor({ image: taken }) });
    const count = endsInBand(taken) ? taken.channels : missing === undefined ? 1 : colourCount(taken);
    return channelByChannel(job, taken, count, async (part, original) => {
      const gaps = await takeOutMissing(part, original, missing, undefined);
      const filled = await fillHidden(part, original, gaps.mask);
      const filter = (result: Image) => part.run('filterSeparable', { image: filled, taps, boundary, white, result });
      // The filter changes alpha too, so it can work in place only without.
      const inPlace = !gaps.mask && colourCount(filled) === filled.channels;
      const result = await filterColours(part, { original, picture: { image: filled } }, filter, inPlace);
      await gaps.putBack(result);
      return result;
    });
  });
}
