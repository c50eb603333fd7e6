import { type CheckedImage, type Image, takeImage } from '../core/image.js';
import { type Job, jobRules, runJob } from '../core/job.js';
import { checkOptions } from '../core/options.js';
import { isFeatureless, readPicture, type SampleHints } from '../survey/luminance.js';
import { chooseBlur, noBlur } from './judge.js';
import { estimateRules, regionOf } from './options.js';
import type { Blur, EstimateOptions } from './types.js';

/** A picture with a shorter side has too few edges to show a blur. */
const leastSide = 32;
/** The default `maxSize` is this share of the shorter side, up to `largestDefault`. Time grows with it. */
const defaultShare = 1 / 4;
const largestDefault = 151;
/** The part of a large picture that is read: this many pixels each way, or this many times `maxSize` if that is more. */
const leastArea = 1024;
const areaInKernels = 8;

/** `estimateBlur` on a private, checked image. */
export async function findBlur(job: Job, image: CheckedImage, options: EstimateOptions & SampleHints): Promise<Blur> {
  const region = regionOf(image, options.region);
  const side = Math.min(region.width, region.height);
  if (side < leastSide) return noBlur();
  const maxSize = Math.floor(Math.min(options.maxSize ?? Math.min(defaultShare * side, largestDefault), side / 2));
  const area = Math.max(leastArea, areaInKernels * maxSize);
  const picture = await readPicture(job.part(0, 0), image, region, area, options);
  if (await isFeatureless(job.part(0, 0), picture)) return noBlur();
  return chooseBlur(job, picture, options.model ?? 'auto', maxSize);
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
  return runJob(checked, (job) => findBlur(job, takeImage(image), checked));
}
