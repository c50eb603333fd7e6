// A large picture with a large blur is searched and judged on a smaller copy. Its single pixels show little but what the
// camera has made of its noise, and the score was fitted on pictures of under a megapixel.
import { allocateLike } from '../core/allocate.js';
import { clamp } from '../core/helpers.js';
import type { CheckedImage, Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import { typeMaximum } from '../core/samples.js';
import type { BlurModel } from '../psf/blur.js';
import { asField, isUniform } from '../psf/field.js';
import { padded, resized, trimmed } from '../psf/kernel.js';
import { sharpnessOf } from '../survey/sharpness.js';
import { surveyImage } from '../survey/survey.js';
import type { Candidate } from './candidate.js';
import { type Frame, readFrame } from './frame.js';
import { fromSpectrum } from './parametric/estimator.js';
import { reduced } from './shake/evidence.js';
import { isSameBlur, searchFrom } from './shake/from-edges.js';
import { retrace } from './shake/path-from-edges.js';

/** The smallest copy has about this many pixels, and no shorter side than this. In the first, the measured blur is no more than so many across. */
const [leastPixels, leastSide, mostSize] = [0.7e6, 300, 10];

/** The factors to try in turn. The measure is often too small, most of all for thin streaks, so the smallest copy comes last. */
export function reductionsFor({ region, sharpness }: Frame): number[] {
  const { width, height } = region;
  const byArea = Math.round(Math.sqrt((width * height) / leastPixels));
  const most = Math.max(1, Math.min(byArea, Math.floor(Math.min(width, height) / leastSide)));
  return [...new Set([clamp(Math.ceil(sharpness.size / mostSize), 1, most), most])];
}

/** The means of squares of pixels. */
async function binned(job: Job, from: CheckedImage, factor: number): Promise<CheckedImage> {
  const [width, height] = [from.width, from.height].map((side) => Math.max(1, Math.floor(side / factor)));
  const to = { ...from, width, height, data: allocateLike(from.data, width * height * from.channels) };
  const sampler = {
    spacing: factor,
    reach: factor / 2,
    runningIntegral: Float64Array.of(0, 1),
    equalizer: Float64Array.of(1),
  };
  await job.quiet.run('downsample', { from, sampler, fullAlpha: typeMaximum(from.data) ?? 1, white: Infinity, to });
  return to;
}

export async function reducedFrame(job: Job, frame: Frame, factor: number): Promise<Frame> {
  const { picture, white } = frame.survey;
  const mask = picture.mask && (await binned(job, picture.mask, factor));
  const survey = await surveyImage(job, await binned(job, picture.image, factor), { white, mask });
  const scaled = (box: Region): Region => {
    const [left, top, width, height] = [box.left, box.top, box.width, box.height].map((length) =>
      Math.floor(length / factor),
    );
    return { left, top, width, height };
  };
  const region = scaled(frame.region);
  return readFrame(job, survey, {
    ...frame,
    region,
    maxSize: Math.ceil(frame.maxSize / factor),
    toneWindow: frame.toneWindow && { region: scaled(frame.toneWindow.region) },
    sharpness: await sharpnessOf(job.quiet, survey, region),
  });
}

function scaledModel(blur: BlurModel, factor: number): BlurModel {
  if (blur.model === 'motion') return { ...blur, length: factor * blur.length };
  if (blur.model === 'defocus') return { ...blur, radius: factor * blur.radius };
  return blur.model === 'gaussian' ? { ...blur, sigma: factor * blur.sigma } : blur;
}

/** What was found on a copy, for the picture itself. One PSF is fitted again there, and is kept if it is still the same blur. */
export async function enlarged<T extends Candidate>(job: Job, frame: Frame, found: T, factor: number): Promise<T> {
  if (found.path && !isUniform(found.field)) return { ...found, field: await retrace(job, frame, found, found.path) };
  const kernel = trimmed(resized(padded(found.field, 1), factor), 1, frame.maxSize >> 1);
  const rough = { ...found, blur: scaledModel(found.blur, factor), field: asField(kernel) };
  const { model } = rough.blur;
  if (rough.source === 'points' || model === 'none') return rough;
  const inTone = { ...frame, model, fitTone: async () => found.tone };
  const [fine] = await (model === 'shake' ? searchFrom(job, inTone, rough) : fromSpectrum(job, inTone, []));
  const isKept = fine && (await isSameBlur(job, found.field, reduced(fine.field, factor)));
  return isKept ? { ...rough, blur: fine.blur, field: fine.field } : rough;
}
