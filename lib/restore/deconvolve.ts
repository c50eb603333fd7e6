import { DeblurError } from '../core/errors.js';
import { type CheckedImage, colourCount, endsInBand, type Image } from '../core/image.js';
import { type Job, jobRules, runJob } from '../core/job.js';
import { isWhole, regionOf } from '../core/region.js';
import type { Samples } from '../core/samples.js';
import { channelByChannel, checkStacked, isVolume, type Stacked, unstacked, type Volume } from '../core/volume.js';
import { takeBlurs } from '../psf/check.js';
import { cropField } from '../psf/field.js';
import type { KernelField, KnownPsf } from '../psf/types.js';
import { missingOf, takeOutMissing, takeSamples } from '../survey/missing.js';
import { refuseMosaic } from '../survey/mosaic.js';
import { filterColours, type Survey, surveyImage, surveyPart } from '../survey/survey.js';
import { solveDirect } from './direct.js';
import { restoreByPatches, restoreByTv } from './iterative.js';
import { holdsCounts, refuseClipped } from './light.js';
import { restoreByLucy } from './lucy.js';
import { aroundMarks } from './marks.js';
import { needToRestore } from './need.js';
import {
  checkRestoreOptions,
  type DeconvolveOptions,
  fitMask,
  type RestoreSettings,
  type VolumeOptions,
} from './options.js';
import { isSky } from './sky.js';
import { poseTask } from './task.js';
import { filtersWhole, restoreLinearly } from './wiener.js';

const methods = {
  auto: restoreByPatches,
  wiener: restoreLinearly,
  inverse: restoreLinearly,
  'richardson-lucy': restoreByLucy,
  tv: restoreByTv,
};

function isIdentity({ data, width, height, slices = 1 }: KernelField): boolean {
  const origin = ((slices >> 1) * height + (height >> 1)) * width + (width >> 1);
  return data.every((tap, i) => tap === (i % (width * height * slices) === origin ? 1 : 0));
}

const hasNegativeTaps = ({ data }: KernelField): boolean => data.some((tap) => tap < -1e-3);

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

/** Restores the whole frame. Counts of light may pass their `white`, and are refused if they pass their type. */
async function restoreFrame<T extends Samples>(
  job: Job,
  survey: Survey<T>,
  blur: KernelField,
  settings: RestoreSettings,
): Promise<CheckedImage<T>> {
  const isCounts = !settings.linearLight && (await holdsCounts(job, survey, blur));
  const result = await solveFrame(job, survey, blur, settings, isCounts);
  if (isCounts) await refuseClipped(job, result);
  return result;
}

/** Solves by the method that is asked for. */
async function solveFrame<T extends Samples>(
  job: Job,
  survey: Survey<T>,
  blur: KernelField,
  settings: RestoreSettings,
  isCounts: boolean,
): Promise<CheckedImage<T>> {
  const { method = 'auto' } = settings;
  settings.onChoice?.({ method, noise: settings.noise ?? (await survey.noise()).level });
  if (method === 'direct') {
    if (survey.picture.mask)
      throw new DeblurError('INVALID_OPTION', "Method 'direct' cannot work around missing samples");
    return filterColours(job, survey, (result) => solveDirect(job, survey.picture, blur, result, settings.boundary));
  }
  if (methods[method] === restoreLinearly && blur.columns * blur.rows > 1) {
    const message = `method '${method}' takes one PSF, but got a field; use 'auto', 'tv' or 'richardson-lucy'`;
    throw new DeblurError('INVALID_OPTION', message);
  }
  if (method === 'richardson-lucy' && hasNegativeTaps(blur)) {
    throw new DeblurError('INVALID_PSF', "method 'richardson-lucy' needs a PSF without negative taps");
  }
  const { field, gain } = settings.normalize === false ? withUnitGain(blur) : { field: blur, gain: 1 };
  const solve = (trusted: Survey<T>): Promise<CheckedImage<T>> => {
    const task = poseTask(job, trusted, field, gain, settings);
    if (isCounts) task.problem.ceiling = Infinity;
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

/** 'auto' is Richardson–Lucy for a volume and for stars, around which any other method leaves dark rings. */
export async function settleMethod(
  job: Job,
  survey: Survey,
  field: KernelField,
  settings: RestoreSettings,
): Promise<RestoreSettings> {
  const { method = 'auto', linearLight } = settings;
  if (method !== 'auto') return settings;
  const mayBeSky = !linearLight && !hasNegativeTaps(field);
  const isCounted = survey.picture.slices || (mayBeSky && (await isSky(job, survey, field)));
  return isCounted ? { ...settings, method: 'richardson-lucy' } : settings;
}

function checkVolumeSettings({ method, only, linearLight }: RestoreSettings): void {
  const refused =
    (method === 'direct' && "Method 'direct'") ||
    (only && "The option 'only'") ||
    (linearLight && "The option 'linearLight'");
  if (refused) throw new DeblurError('INVALID_OPTION', `${refused} is for pictures, but this is a stack`);
}

/** Restores a private image with one blur, around its missing samples. */
async function restoreAround<T extends Samples>(
  job: Job,
  { image, slices }: Stacked<T>,
  field: KernelField,
  settings: RestoreSettings,
): Promise<CheckedImage<T>> {
  const gaps = await takeOutMissing(job, image, settings.missing, settings.mask);
  if (isIdentity(field) && !asksForMore(settings) && gaps.mask) {
    await gaps.putBack(image);
    return image;
  }
  if (gaps.differByChannel) {
    await gaps.putBack(image);
    return channelByChannel(job, image, colourCount(image), (part, one) =>
      restoreAround(part, { image: one }, field, settings),
    );
  }
  if (!settings.mask && settings.method !== 'direct' && !isIdentity(field)) refuseMosaic(image);
  const survey = await surveyImage(job, image, { white: settings.white, mask: gaps.mask, slices });
  const result = await restore(
    job,
    survey,
    field,
    await settleMethod(job, survey, field, { ...settings, mask: gaps.mask }),
  );
  await gaps.putBack(result);
  return result;
}

/**
 * Takes a known blur out of a picture or a stack, under the model image = psf ∗ scene + background + noise.
 *
 * With no options it estimates the noise, lets the scene go on past the frame, leaves clipped highlights out of the
 * fit and tiles a large image by itself. A PSF that is a single tap at its origin is no blur, and the pixels come back
 * unchanged unless an option asks for smoothing. An array has a PSF for each channel. A flat PSF restores each slice of a
 * stack alone.
 */
export function deconvolve<T extends Samples>(
  volume: Volume<T>,
  psf: KnownPsf,
  options?: VolumeOptions,
): Promise<Volume<T>>;
export function deconvolve<T extends Samples>(
  image: Image<T>,
  psf: KnownPsf,
  options?: DeconvolveOptions,
): Promise<Image<T>>;
export async function deconvolve<T extends Samples>(
  source: Image<T> | Volume<T>,
  psf: KnownPsf,
  options?: DeconvolveOptions | VolumeOptions,
): Promise<Image<T> | Volume<T>> {
  const given = checkRestoreOptions(options, jobRules, isVolume(source) ? 'richardson-lucy' : 'auto');
  return runJob(given, async (job) => {
    const stacked = checkStacked(source);
    const { slices } = stacked;
    if (slices) checkVolumeSettings(given);
    const fields = takeBlurs(psf, stacked, given.normalize);
    const settings = {
      ...given,
      missing: missingOf(stacked.image, given.missing),
      mask: fitMask(given.mask, stacked.image, slices),
    };
    const image = takeSamples(stacked, settings.missing);
    await job.reserve(needToRestore(stacked, fields[0], settings));
    const count = slices || endsInBand(image) ? image.channels : fields.length;
    const result = await channelByChannel(job, image, count, (part, one, channel) =>
      restoreAround(part, { image: one, slices }, fields[channel] ?? fields[0], settings),
    );
    return unstacked({ image: result, slices });
  });
}
