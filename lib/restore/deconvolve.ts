import { DeblurError } from '../core/errors.js';
import { type CheckedImage, type Image, takeImage } from '../core/image.js';
import { type Job, jobRules, runJob } from '../core/job.js';
import { isWhole, regionOf } from '../core/region.js';
import type { Samples } from '../core/samples.js';
import { takeField } from '../psf/check.js';
import { cropField } from '../psf/field.js';
import type { KernelField, Psf, PsfField } from '../psf/types.js';
import { filterColours, type Survey, surveyImage, surveyPart } from '../survey/survey.js';
import { solveDirect } from './direct.js';
import { restoreByLucy, restoreByPatches, restoreByTv } from './iterative.js';
import { aroundMarks } from './marks.js';
import { checkRestoreOptions, type DeconvolveOptions, fitMask, type RestoreSettings } from './options.js';
import { poseTask } from './task.js';
import { filtersWhole, restoreLinearly } from './wiener.js';

const methods = {
  auto: restoreByPatches,
  wiener: restoreLinearly,
  inverse: restoreLinearly,
  'richardson-lucy': restoreByLucy,
  tv: restoreByTv,
};

function isIdentity({ data, width, height }: KernelField): boolean {
  const origin = (height >> 1) * width + (width >> 1);
  return data.every((tap, i) => tap === (i % (width * height) === origin ? 1 : 0));
}

/** Whether the options ask for something even when there is no blur: smoothing, or filling in. */
function asksForMore({ mask, noise, snr, cutoff, weight, tv }: RestoreSettings): boolean {
  return Boolean(mask || noise || snr || cutoff || weight || tv);
}

/** The field scaled to sum 1 on average, and what it was divided by. Solvers set their weights for such a field. */
function withUnitGain(field: KernelField): { field: KernelField; gain: number } {
  const sum = field.data.reduce((total, tap) => total + tap, 0) / (field.columns * field.rows);
  const magnitude = field.data.reduce((total, tap) => total + Math.abs(tap), 0) / (field.columns * field.rows);
  if (!(Math.abs(sum) > 1e-7 * magnitude))
    throw new DeblurError('INVALID_PSF', 'psf sums to zero, so it cannot be undone');
  return { field: { ...field, data: field.data.map((tap) => tap / sum) }, gain: sum };
}

/** Restores the whole frame by the method that is asked for. */
async function restoreFrame<T extends Samples>(
  job: Job,
  survey: Survey<T>,
  blur: KernelField,
  settings: RestoreSettings,
): Promise<CheckedImage<T>> {
  const { method = 'auto' } = settings;
  if (method === 'direct') {
    return filterColours(job, survey, (result) => solveDirect(job, survey.picture, blur, result, settings.boundary));
  }
  if (methods[method] === restoreLinearly && blur.columns * blur.rows > 1) {
    const message = `method '${method}' takes one PSF, but got a field; use 'auto', 'tv' or 'richardson-lucy'`;
    throw new DeblurError('INVALID_OPTION', message);
  }
  if (method === 'richardson-lucy' && blur.data.some((tap) => tap < -1e-3)) {
    throw new DeblurError('INVALID_PSF', "method 'richardson-lucy' needs a PSF without negative taps");
  }
  const { field, gain } = settings.normalize === false ? withUnitGain(blur) : { field: blur, gain: 1 };
  const solve = (trusted: Survey<T>): Promise<CheckedImage<T>> => {
    const task = poseTask(job, trusted, field, gain, settings);
    const inPlace = filtersWhole(survey.original, settings);
    return filterColours(job, trusted, (result) => methods[method](job, task, result), inPlace);
  };
  if (method !== 'auto' || gain !== 1) return solve(survey);
  return aroundMarks(job, survey, poseTask(job, survey, field, gain, settings).problem, settings.hasStreaks, solve);
}

/** The pixels over which the box of `only` fades into the rest. */
const feather = 6;

/** `deconvolve` on a private image that has been surveyed. It may overwrite the image, and return it. */
export async function restore<T extends Samples>(
  job: Job,
  survey: Survey<T>,
  blur: KernelField,
  settings: RestoreSettings,
): Promise<CheckedImage<T>> {
  const { original, picture } = survey;
  const { method = 'auto', boundary = 'unknown', normalize = true, only } = settings;
  const mayHaveBars = method === 'auto' && boundary === 'unknown' && normalize && !only;
  const box = mayHaveBars ? await job.quiet.run('findContent', { picture }) : regionOf(original, only, 'only');
  if (isIdentity(blur) && !asksForMore(settings)) return original;
  if (isWhole(box, original)) return restoreFrame(job, survey, blur, settings);
  const part = await restoreFrame(job, await surveyPart(job, survey, box), cropField(blur, original, box), settings);
  await job.quiet.run('pasteImage', { part, left: box.left, top: box.top, feather: only ? feather : 0, to: original });
  return original;
}

/**
 * Takes a known blur out of an image, under the model image = psf ∗ scene + noise.
 *
 * With no options it estimates the noise, lets the scene go on past the frame, leaves clipped highlights out of the
 * fit and tiles a large image by itself. A PSF that is a single tap at its origin is no blur, and the pixels come back
 * unchanged unless an option asks for smoothing.
 */
export async function deconvolve<T extends Samples>(
  image: Image<T>,
  psf: Psf | PsfField,
  options?: DeconvolveOptions,
): Promise<Image<T>> {
  const settings = checkRestoreOptions(options, jobRules);
  return runJob(settings, async (job) => {
    const [field, taken] = [takeField(psf, settings.normalize), takeImage(image)];
    const survey = await surveyImage(job, taken, { white: settings.white, mask: fitMask(settings.mask, taken) });
    return restore(job, survey, field, settings);
  });
}
