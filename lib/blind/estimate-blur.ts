import { type Image, takeImage } from '../core/image.js';
import { type Job, jobRules, runJob } from '../core/job.js';
import { checkOptions } from '../core/options.js';
import { fillHidden } from '../survey/hidden.js';
import { findRegion, isFeatureless, readLuminance } from '../survey/luminance.js';
import { type Survey, surveyImage } from '../survey/survey.js';
import { judge, noBlur } from './judge.js';
import { estimateRules, regionOf } from './options.js';
import { parametric } from './parametric/estimator.js';
import { bentLine, shake } from './shake/estimator.js';
import type { Blur, EstimateOptions } from './types.js';

/** In the order in which the judge hears them. */
const estimators = [shake, parametric, bentLine];

/** A picture with a shorter side has too few edges to show a blur. */
const leastSide = 32;
/** The default `maxSize` is this share of the shorter side, up to `largestDefault`. Time grows with it. */
const defaultShare = 1 / 4;
const largestDefault = 151;
/** The part of a large picture that is read: this many pixels each way, or this many times `maxSize` if that is more. */
const leastArea = 1024;
const areaInKernels = 8;

/** `estimateBlur` on an image that has been surveyed. */
export async function findBlur(job: Job, survey: Survey, options: EstimateOptions): Promise<Blur> {
  const region = regionOf(survey.original, options.region);
  const side = Math.min(region.width, region.height);
  if (side < leastSide) return noBlur();
  const maxSize = Math.floor(Math.min(options.maxSize ?? Math.min(defaultShare * side, largestDefault), side / 2));
  const area = await findRegion(job, survey.picture, Math.max(leastArea, areaInKernels * maxSize), region);
  const { grey: plain, valid, noise } = await readLuminance(job, survey, area);
  const grey = await fillHidden(job, { ...plain, channels: 1 }, valid);
  const subject = { grey, valid, noise, plain, model: options.model ?? 'auto', maxSize };
  return (await isFeatureless(job, subject)) ? noBlur() : judge(job, subject, estimators);
}

/**
 * Finds the blur of a picture, under the model image = psf ∗ scene + noise with one PSF for the whole frame.
 *
 * Straight motion, defocus and Gaussian softness are read from the spectrum. Camera shake is a kernel of any shape,
 * found from coarse to fine by marginal likelihood (Levin, Weiss, Durand and Freeman, "Efficient marginal likelihood
 * optimization in blind deconvolution"). Clipped highlights and transparent pixels are left out. A sharp, flat, tiny or
 * pure-noise picture gives the model `'none'`.
 */
export async function estimateBlur(image: Image, options?: EstimateOptions): Promise<Blur> {
  const checked = checkOptions(options, { ...estimateRules, ...jobRules });
  return runJob(checked, async (job) => findBlur(job, await surveyImage(job, takeImage(image), checked), checked));
}
