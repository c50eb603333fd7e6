import { type Boundary, boundaryRule, type Image, takeImage, whiteRule } from '../core/image.js';
import { type JobOptions, jobRules, runJob } from '../core/job.js';
import { boolean, checkOptions } from '../core/options.js';
import type { Samples } from '../core/samples.js';
import { takeField } from '../psf/check.js';
import type { Psf, PsfField } from '../psf/types.js';
import { filterColours, surveyImage } from '../survey/survey.js';

export interface ConvolveOptions extends JobOptions {
  /** What lies past the frame. Default `'reflect'`, which also stands in for `'unknown'`. */
  boundary?: Boundary;
  /** Whether to scale the PSF to sum 1. Default true. */
  normalize?: boolean;
  /** Accepted so that one set of options serves `deconvolve` too. Blurring does not depend on it. */
  white?: number;
}

const rules = { boundary: boundaryRule, normalize: boolean, white: whiteRule, ...jobRules };

/**
 * Blurs an image by true convolution with a PSF, or with a field in which each source pixel has its own.
 * A `Float64Array` is computed in double precision, and everything else in single.
 */
export async function convolve<T extends Samples>(
  image: Image<T>,
  psf: Psf | PsfField,
  options?: ConvolveOptions,
): Promise<Image<T>> {
  const { boundary = 'reflect', normalize, ...jobOptions } = checkOptions(options, rules);
  return runJob(jobOptions, async (job) => {
    const field = takeField(psf, normalize);
    const survey = await surveyImage(job, takeImage(image));
    return filterColours(job, survey, (result) =>
      job.run('convolve', { picture: survey.picture, field, boundary, result }),
    );
  });
}
