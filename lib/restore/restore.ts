// A known blur, on one private image that has been surveyed.

import { DeblurError } from '../core/errors.js';
import type { CheckedImage, Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import { isWhole, regionOf } from '../core/region.js';
import type { Samples } from '../core/samples.js';
import { asStored, isCurved } from '../core/tone.js';
import { cropField, isUniform } from '../psf/field.js';
import type { KernelField } from '../psf/types.js';
import { findRegion } from '../survey/luminance.js';
import { insideRoundFrame } from '../survey/round-frame.js';
import { filterColours, type Survey, surveyPart } from '../survey/survey.js';
import { solveDirect } from './direct.js';
import { finishPhotograph, finishShare, suitsFinish } from './finish.js';
import { restoreByPatches, restoreByTv } from './iterative.js';
import { holdsCounts, refuseClipped } from './light.js';
import { restoreByLucy } from './lucy.js';
import { aroundMarks } from './marks.js';
import { refuseUnsuited } from './options.js';
import type { Plan } from './plan.js';
import { fitToneOfKnown, mayBePhotograph, toneWindowSide, windowOfWhole } from './response.js';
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

export function isIdentity({ data, width, height, slices = 1 }: KernelField): boolean {
  const origin = ((slices >> 1) * height + (height >> 1)) * width + (width >> 1);
  return data.every((tap, i) => tap === (i % (width * height * slices) === origin ? 1 : 0));
}

const hasNegativeTaps = ({ data }: KernelField): boolean => data.some((tap) => tap < -1e-3);

/** Whether there is no blur, and the options ask for no smoothing or filling in either. */
export const leavesAlone = (field: KernelField, { mask, noise, snr, cutoff, weight, tv }: Plan): boolean =>
  isIdentity(field) && !(mask || noise || snr || cutoff || weight || tv);

/** The field scaled to sum 1 on average, and what it was divided by. Solvers set their weights for such a field. */
function withUnitGain(field: KernelField): { field: KernelField; gain: number } {
  const kernels = field.columns * field.rows * (field.layerAt?.length ?? 1);
  const sum = field.data.reduce((total, tap) => total + tap, 0) / kernels;
  const magnitude = field.data.reduce((total, tap) => total + Math.abs(tap), 0) / kernels;
  if (!(Math.abs(sum) > 1e-7 * magnitude))
    throw new DeblurError('INVALID_PSF', 'psf sums to zero, so it cannot be undone');
  return { field: { ...field, data: field.data.map((tap) => tap / sum) }, gain: sum };
}

/** Restores the whole frame. Counts of light may pass their `white`, and are refused if they pass their type. */
async function restoreFrame<T extends Samples>(
  job: Job,
  survey: Survey<T>,
  blur: KernelField,
  plan: Plan,
): Promise<CheckedImage<T>> {
  const isCounts = !isCurved(plan.tone ?? asStored) && (await holdsCounts(job, survey, blur));
  const result = await solveFrame(job, survey, blur, plan, isCounts);
  if (isCounts) await refuseClipped(job, result);
  return result;
}

/** Refuses a blur or a picture that the method cannot take. */
function checkMethod(survey: Survey, blur: KernelField, { method, iterations }: Plan): void {
  if (method === 'auto' && iterations) refuseUnsuited('iterations', method);
  if (method === 'direct' && survey.picture.mask)
    throw new DeblurError('INVALID_OPTION', "Method 'direct' cannot work around missing samples");
  if (method !== 'direct' && methods[method] === restoreLinearly && !isUniform(blur)) {
    const message = `method '${method}' takes one PSF, but got a field; use 'auto', 'tv' or 'richardson-lucy'`;
    throw new DeblurError('INVALID_OPTION', message);
  }
  if (blur.layerAt && method !== 'richardson-lucy')
    throw new DeblurError('INVALID_OPTION', `method '${method}' takes no PSF that changes with depth`);
  if (method === 'richardson-lucy' && hasNegativeTaps(blur)) {
    throw new DeblurError('INVALID_PSF', "method 'richardson-lucy' needs a PSF without negative taps");
  }
}

/** Solves by the method that is asked for, keeps the blur's share of the change, and finishes that. */
async function solveFrame<T extends Samples>(
  job: Job,
  survey: Survey<T>,
  blur: KernelField,
  plan: Plan,
  isCounts: boolean,
): Promise<CheckedImage<T>> {
  const { method, tone, leftOut, finish, found: { share = 1 } = {} } = plan;
  const noise = plan.noise ?? plan.chosen?.noise ?? (await survey.noise()).level;
  plan.onChoice?.({ method, ...(tone && { tone }), noise, ...(leftOut && { leftOut }), ...(finish && { finish }) });
  checkMethod(survey, blur, plan);
  const isScaled = !plan.normalize && (method !== 'direct' || finish);
  const { field, gain } = isScaled ? withUnitGain(blur) : { field: blur, gain: 1 };
  // The steps that follow read the capture again.
  const inPlace = filtersWhole(survey.original, plan) && share === 1 && !finish;
  const split = finish ? 1 - finishShare : 1;
  const solving = job.part(0, split);
  const solve = async (trusted: Survey<T>): Promise<CheckedImage<T>> => {
    const task = poseTask(solving, trusted, field, gain, plan);
    if (isCounts) task.problem.ceiling = Infinity;
    const filter = (to: CheckedImage<T>): Promise<void> =>
      method === 'direct'
        ? solveDirect(solving, trusted.picture, blur, to, plan.boundary)
        : methods[method](solving, task, to);
    const result = await filterColours(solving, trusted, filter, inPlace);
    if (share < 1) await job.quiet.run('blend', { original: survey.original, share, result });
    return finish && !plan.choosesOnly ? finishPhotograph(job.part(split, 1), task, result) : result;
  };
  if (method !== 'auto' || gain !== 1) return solve(survey);
  return aroundMarks(job, survey, poseTask(job, survey, field, gain, plan), solve);
}

/** The pixels over which the box of `only` fades into the rest. */
export const feather = 6;

/** Inside the box of `only`, or else inside any bars. */
async function restoreBox<T extends Samples>(
  job: Job,
  survey: Survey<T>,
  blur: KernelField,
  box: Region,
  plan: Plan,
): Promise<CheckedImage<T>> {
  const { original } = survey;
  if (isWhole(box, original)) return restoreFrame(job, survey, blur, plan);
  const part = await restoreFrame(job, await surveyPart(job, survey, box), cropField(blur, original, box), plan);
  await job.quiet.run('pasteImage', {
    part,
    left: box.left,
    top: box.top,
    feather: plan.only ? feather : 0,
    to: original,
  });
  return original;
}

/**
 * Settles what 'auto' leaves open. It is Richardson–Lucy for a volume and for stars, around which any other method leaves
 * dark rings. A photograph's tone is fitted.
 */
async function settle(job: Job, survey: Survey, field: KernelField, box: Region, plan: Plan): Promise<Plan> {
  const { method, tone, normalize, only, chosen } = plan;
  if (method !== 'auto') return plan;
  if (chosen) return { ...plan, method: chosen.method, isDefault: true, tone: tone ?? chosen.tone };
  const isLight = !hasNegativeTaps(field);
  if (survey.picture.slices || (isLight && !isCurved(tone ?? asStored) && (await isSky(job, survey, field))))
    return { ...plan, method: 'richardson-lucy', isDefault: true };
  if (tone || !isLight || !normalize || isIdentity(field) || !(await mayBePhotograph(survey))) return plan;
  const window = (only && (await windowOfWhole(job, survey))) ?? {
    region: await findRegion(job, survey.picture, toneWindowSide, box),
  };
  return { ...plan, tone: await fitToneOfKnown(job, survey, field, window) };
}

/** A `Blur` asks for it only with the default method, and only of a photograph: it may have been found on another picture. */
async function isFinished(job: Job, survey: Survey, field: KernelField, plan: Plan): Promise<boolean> {
  const { finish, method, found, chosen } = plan;
  if (finish !== undefined || chosen) return finish ?? chosen?.finish ?? false;
  return method === 'auto' && Boolean(found?.finish) && suitsFinish(job, survey, field);
}

/** It may overwrite the image, and return it. */
export async function restore<T extends Samples>(
  job: Job,
  whole: Survey<T>,
  blur: KernelField,
  given: Plan,
): Promise<CheckedImage<T>> {
  const { original } = whole;
  const { method, boundary, normalize, only } = given;
  const named = regionOf(original, only, 'only');
  if (leavesAlone(blur, given)) return original;
  const mayBeFramed = method === 'auto' && boundary === 'unknown' && normalize && !only && !whole.picture.slices;
  const { survey, kept } = mayBeFramed ? await insideRoundFrame(job, whole) : { survey: whole };
  const box = mayBeFramed ? await job.quiet.run('findContent', { picture: survey.picture }) : named;
  const plan = {
    ...(await settle(job, survey, blur, box, given)),
    finish: await isFinished(job, whole, blur, given),
  };
  const result = await restoreBox(job, survey, blur, plan.method === method ? box : named, plan);
  if (kept) await job.quiet.run('keepPixels', { original, kept, result });
  return result;
}
