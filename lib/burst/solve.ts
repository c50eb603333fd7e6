// From the picture that the frames were joined into, to the scene.
import { findBlur } from '../blind/estimate-blur.js';
import { allocateLike } from '../core/allocate.js';
import { boundsOf, type CheckedImage } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { SeeingSettings } from '../core/operations.js';
import { cropImage, isWhole } from '../core/region.js';
import type { Samples } from '../core/samples.js';
import type { Blur } from '../psf/blur.js';
import { takeField } from '../psf/check.js';
import { asField, cropField } from '../psf/field.js';
import { focusOf } from '../restore/clues.js';
import { finishPhotograph } from '../restore/finish.js';
import { type Plan, planOf } from '../restore/plan.js';
import { wasJpeg } from '../restore/response.js';
import { restore } from '../restore/restore.js';
import { poseTask } from '../restore/task.js';
import { findRegion } from '../survey/luminance.js';
import { looksSharp, sharpnessOf } from '../survey/sharpness.js';
import { inTone, type Survey, surveyImage, surveyPart } from '../survey/survey.js';
import { blankFloats, inFull } from './canvas.js';
import type { Joined } from './join.js';
import { trimmedPsf } from './kernels.js';
import type { CommonBlur } from './types.js';

type Floats = CheckedImage<Float32Array>;

interface Solved {
  scene: Floats;
  common: CommonBlur;
}

/** With fewer edges, or less core, a planet's darker limb passes for blur, and grows a bright rind. */
const seeingSettings: SeeingSettings = {
  spreads: Float64Array.of(0, 0.7, 1.1, 1.7, 2.6, 4, 6, 9),
  edgeShare: 0.3,
  leastCore: 0.2,
};
const seeingSide = 448;
/** Of the part that is restored first, to see whether it comes out sharp. */
const trialSide = 1024;
/** A blur that is found in the joined picture must spread its light over so many times as many pixels as is known already. */
const clearlyWider = 2;
/** The reference's kernels err by more than its noise shows. */
const strengthAlone = 0.7;

/** As a `Blur` has it, for the finishing network. */
const confidenceJoined = 0.97;

/** The colours of `floats` in an image of the type, the channels and the metadata of `like`. Its alpha is not 0. */
export async function inTypeOf<T extends Samples>(
  job: Job,
  like: CheckedImage<T>,
  floats: Floats,
): Promise<CheckedImage<T>> {
  const { width, height, channels } = floats;
  const to = { ...like, width, height, data: allocateLike(like.data, width * height * like.channels) };
  if (like.channels > channels) to.data.fill(1);
  await job.quiet.run('copyColours', { from: floats, to });
  return to;
}

/** Floats say no more of their samples than whether those are linear light, as a raw file's are. */
const lightLike = ({ original }: Survey, floats: Floats): Floats => ({
  ...floats,
  metadata: { linear: original.metadata?.linear },
});

/** With the type and the metadata of the reference, as the estimators know pictures. */
const surveyLike = async (job: Job, { original, white }: Survey, floats: Floats): Promise<Survey> =>
  surveyImage(job, await inTypeOf(job, original, floats), { white });

/** A blur that every frame has does not show in their differences. So it is sought in the one picture, if its `trial` is not sharp. */
async function findCommonBlur(
  job: Job,
  reference: Survey,
  { coadded, psf }: Joined,
  trial: Floats,
): Promise<Blur | undefined> {
  if (looksSharp(await sharpnessOf(job.quiet, await surveyLike(job, reference, trial), boundsOf(trial))))
    return undefined;
  const blur = await findBlur(job, await surveyLike(job, reference, coadded), {}, false);
  return blur.verdict === 'solved' && clearlyWider * focusOf(takeField(blur.psf)) < focusOf(asField(psf))
    ? blur
    : undefined;
}

async function restoreThroughAir(
  job: Job,
  coadded: Survey<Float32Array>,
  { psf, reference }: Joined,
  plan: Plan,
): Promise<Solved> {
  const [picture, region] = [
    inTone(coadded, reference.picture.tone),
    await findRegion(job, coadded.picture, seeingSide),
  ];
  const whole = trimmedPsf(await job.part(0, 0.2).run('fitSeeing', { picture, region, psf, settings: seeingSettings }));
  return { scene: await restore(job.part(0.2, 1), coadded, asField(whole), plan), common: 'seeing' };
}

async function restoreShaken(
  job: Job,
  reference: Survey,
  coadded: Survey<Float32Array>,
  joined: Joined,
  plan: Plan & { noise: number },
): Promise<Solved> {
  const psf = asField(joined.psf);
  const region = await findRegion(job, coadded.picture, trialSide);
  const part = await surveyPart(job, coadded, region);
  const trial = await restore(job.part(0, 0.2), part, psf, { ...plan, finish: false });
  const blur = await findCommonBlur(job.part(0.2, 0.4), reference, joined, trial);
  const rest = job.part(0.4, 1);
  if (blur) {
    const recipe = planOf({ noise: plan.noise / blur.strength, finish: plan.finish }, blur);
    return { scene: await restore(rest, coadded, takeField(blur.psf), recipe), common: blur.model };
  }
  if (!isWhole(region, joined.coadded)) return { scene: await restore(rest, coadded, psf, plan), common: 'none' };
  const task = poseTask(rest, coadded, psf, 1, plan);
  return { scene: plan.finish ? await finishPhotograph(rest, task, trial) : trial, common: 'none' };
}

/** Replaces what moved by the reference alone, restored under its own kernels. */
async function replaceMoved(job: Job, survey: Survey, joined: Joined, plan: Plan, scene: Floats): Promise<void> {
  const { moved, reference, referenceBlur } = joined;
  if (moved.boxes.length === 0) return;
  const alone = blankFloats(scene, scene.channels);
  await job.quiet.run('warpFrame', { frame: inFull(reference), aligned: alone });
  const margin = referenceBlur.width;
  for (const [i, own] of moved.boxes.entries()) {
    const [left, top] = [own.left, own.top].map((start) => Math.max(0, start - margin));
    const width = Math.min(scene.width, own.left + own.width + margin) - left;
    const box = { left, top, width, height: Math.min(scene.height, own.top + own.height + margin) - top };
    const part = {
      ...(await surveyImage(job, lightLike(survey, await cropImage(job, alone, box)), { white: survey.white })),
      noise: survey.noise,
    };
    const field = cropField(referenceBlur, scene, box);
    const restored = await restore(job.step(i, moved.boxes.length), part, field, {
      ...plan,
      strength: strengthAlone,
    });
    const inner = await cropImage(job, restored, { ...own, left: own.left - left, top: own.top - top });
    await job.quiet.run('pasteImage', { part: inner, left: own.left, top: own.top, feather: 0, to: alone });
  }
  await job.quiet.run('keepPixels', { original: alone, kept: moved.kept, result: scene });
}

/** `survey` is the reference's. The scene is in the units of its samples. */
export async function solveScene(
  job: Job,
  survey: Survey,
  joined: Joined,
  finish: boolean,
): Promise<Solved & { noise: number }> {
  const { tone } = joined.reference.picture;
  const coadded = await surveyImage(job, lightLike(survey, joined.coadded), { white: survey.white });
  const noise = Math.max(joined.noise, (await coadded.noise()).level);
  const found = { lamps: false, tiedColour: await wasJpeg(survey), share: 1, finish, confidence: confidenceJoined };
  const plan: Plan = { ...planOf({ tone, finish }), found };
  const { scene, common } = joined.isThroughAir
    ? await restoreThroughAir(job.part(0, 0.8), coadded, joined, { ...plan, noise })
    : await restoreShaken(job.part(0, 0.8), survey, coadded, joined, { ...plan, noise });
  await replaceMoved(job.part(0.8, 1), survey, joined, plan, scene);
  return { scene, noise, common };
}
