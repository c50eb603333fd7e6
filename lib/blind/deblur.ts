import { checkImage, endsInBand, type Image } from '../core/image.js';
import { jobRules, runJob } from '../core/job.js';
import { isFloats, type Samples } from '../core/samples.js';
import type { Blur } from '../psf/blur.js';
import { takeField } from '../psf/check.js';
import { restoreChannels } from '../restore/deconvolve.js';
import { isMeasured } from '../restore/finish.js';
import { checkRestoreOptions, type DeconvolveOptions, fitMask } from '../restore/options.js';
import { planOf } from '../restore/plan.js';
import { optionsToKeep } from '../restore/recipe.js';
import { restore } from '../restore/restore.js';
import { missingOf, takeOutMissing, takeSamples } from '../survey/missing.js';
import { refuseMosaic } from '../survey/mosaic.js';
import { surveyImage, withOwnCopy } from '../survey/survey.js';
import { findBlur } from './estimate-blur.js';
import { needToDeblur } from './need.js';
import { estimateRules } from './options.js';
import type { EstimateOptions } from './types.js';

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

/** An image that `isLent` is not changed by its owner meanwhile. So it is copied only if it is to be restored, and off the event loop. */
export async function deblurImage<T extends Samples>(
  image: Image<T>,
  options: DeblurOptions | undefined,
  isLent: boolean,
): Promise<DeblurResult<T>> {
  const settings = checkRestoreOptions(options, { ...estimateRules, ...jobRules });
  return runJob(settings, async (job) => {
    const checked = checkImage(image);
    const missing = missingOf(checked, settings.missing);
    const isOnlyRead = isLent && missing === undefined && !isFloats(checked.data);
    const source = isOnlyRead ? checked : takeSamples({ image: checked }, missing);
    const mask = fitMask(settings.mask, source);
    await job.reserve(needToDeblur(source, settings.effort, settings.finish ?? !isMeasured(source)));
    const gaps = await takeOutMissing(job, source, missing, mask);
    if (!settings.mask) refuseMosaic(source);
    const survey = await surveyImage(job, source, { white: settings.white, mask: gaps.mask });
    const split = estimationSamples / (estimationSamples + source.data.length);
    const { method = 'auto' } = settings;
    // The direct method knows no tone curve, and only the iterative ones take a field in their stride.
    const asked = method === 'direct' ? { ...settings, linearLight: false } : settings;
    const found = await findBlur(job.part(0, split), survey, asked, ['auto', 'tv', 'richardson-lucy'].includes(method));
    const finish = found.model !== 'none' && (settings.finish ?? (found.finish && method === 'auto'));
    const blur = { ...found, finish, ...optionsToKeep(settings) };
    const noise = settings.noise ?? (await survey.noise()).level;
    const field = takeField(blur.field ?? blur.psf, settings.normalize);
    const plan = { ...planOf(settings, blur), missing, mask, finish };
    if (blur.model === 'none') {
      await gaps.putBack(source);
      return { image: source, blur, noise };
    }
    const own = isOnlyRead ? await withOwnCopy(job, survey) : survey;
    // The survey serves again, unless the channels are restored one by one.
    if (gaps.differByChannel || endsInBand(source)) {
      await gaps.putBack(own.original);
      return { image: await restoreChannels(job.part(split, 1), { image: own.original }, [field], plan), blur, noise };
    }
    const result = await restore(job.part(split, 1), own, field, { ...plan, mask: gaps.mask });
    await gaps.putBack(result);
    return { image: result, blur, noise };
  });
}

/**
 * Finds a picture's blur and takes it out: `estimateBlur`, then `deconvolve`. Unless `blur.verdict` is `'solved'`,
 * the pixels come back unchanged.
 */
export function deblur<T extends Samples>(image: Image<T>, options?: DeblurOptions): Promise<DeblurResult<T>> {
  return deblurImage(image, options, false);
}
