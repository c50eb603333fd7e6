import { checkImage, endsInBand, type Image } from '../core/image.js';
import { jobRules, runJob } from '../core/job.js';
import type { Samples } from '../core/samples.js';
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
import { surveyImage } from '../survey/survey.js';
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

/**
 * Finds a picture's blur and takes it out: `estimateBlur`, then `deconvolve`. Unless `blur.verdict` is `'solved'`,
 * the pixels come back unchanged.
 */
export async function deblur<T extends Samples>(image: Image<T>, options?: DeblurOptions): Promise<DeblurResult<T>> {
  const settings = checkRestoreOptions(options, { ...estimateRules, ...jobRules });
  return runJob(settings, async (job) => {
    const checked = checkImage(image);
    const missing = missingOf(checked, settings.missing);
    const source = takeSamples({ image: checked }, missing);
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
    // The survey serves again, unless the channels are restored one by one.
    const isApart = gaps.differByChannel || endsInBand(source);
    const result =
      blur.model === 'none' || isApart
        ? source
        : await restore(job.part(split, 1), survey, field, { ...plan, mask: gaps.mask });
    await gaps.putBack(result);
    if (blur.model === 'none' || !isApart) return { image: result, blur, noise };
    return { image: await restoreChannels(job.part(split, 1), { image: source }, [field], plan), blur, noise };
  });
}
