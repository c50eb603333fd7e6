import { type Image, takeImage } from '../core/image.js';
import { jobRules, runJob } from '../core/job.js';
import type { Samples } from '../core/samples.js';
import { takeField } from '../psf/check.js';
import { restore } from '../restore/deconvolve.js';
import { measureNoise } from '../restore/noise.js';
import { checkRestoreOptions, type DeconvolveOptions, fitMask } from '../restore/options.js';
import { findBlur } from './estimate-blur.js';
import { estimateRules } from './options.js';
import type { Blur, EstimateOptions } from './types.js';

/** The options of `estimateBlur` and of `deconvolve` together. */
export type DeblurOptions = EstimateOptions & DeconvolveOptions;

export interface DeblurResult<T extends Samples = Samples> {
  image: Image<T>;
  blur: Blur;
  /** The standard deviation of the noise, in the units of the samples: as given, or as measured. */
  noise: number;
}

/** Estimation takes about as long as restoring this many samples. It only paces the progress. */
const estimationSamples = 1e6;

/**
 * Finds a picture's blur and takes it out: `estimateBlur`, then `deconvolve`. When the model is `'none'` the pixels
 * come back unchanged, and when the confidence is low the restoration is gentler.
 */
export async function deblur<T extends Samples>(image: Image<T>, options?: DeblurOptions): Promise<DeblurResult<T>> {
  const settings = checkRestoreOptions(options, { ...estimateRules, ...jobRules });
  return runJob(settings, async (job) => {
    const source = takeImage(image);
    const hints = { white: settings.white, mask: fitMask(settings.mask, source) };
    const split = estimationSamples / (estimationSamples + source.data.length);
    const blur = await findBlur(job.part(0, split), source, { ...settings, ...hints });
    const noise = settings.noise ?? (await measureNoise(job.part(split, split), source, hints));
    if (blur.model === 'none') return { image: source, blur, noise };
    return { image: await restore(job.part(split, 1), source, takeField(blur.psf), settings), blur, noise };
  });
}
