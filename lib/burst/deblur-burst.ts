import { deblur } from '../blind/deblur.js';
import { type CheckedImage, colourCount, copyOf, whiteRule } from '../core/image.js';
import { type Job, jobRules, runJob } from '../core/job.js';
import { boolean, checkOptions, integer } from '../core/options.js';
import { cropImage, isWhole, regionRule } from '../core/region.js';
import type { Samples } from '../core/samples.js';
import { asField } from '../psf/field.js';
import { suitsFinish } from '../restore/finish.js';
import { holdsCounts, refuseClipped, withFittingType } from '../restore/light.js';
import { feather } from '../restore/restore.js';
import { type Gathered, gather } from './gather.js';
import { joinFrames } from './join.js';
import { inTypeOf, solveScene } from './solve.js';
import { openFrames, type Source } from './source.js';
import type { BurstOptions, BurstResult, Frames } from './types.js';

export const burstRules = { reference: integer({ min: 0 }), only: regionRule, white: whiteRule, finish: boolean };

async function restoreSingle<T extends Samples>(
  job: Job,
  { survey, gaps }: Gathered<T>,
  options: BurstOptions,
): Promise<BurstResult<T>> {
  const { reference: _, ...own } = options;
  await gaps.putBack(survey.original);
  const { image, blur, noise } = await deblur(survey.original, { ...own, onProgress: (done) => job.progress(done) });
  const frames = [{ use: 'solved' as const, weight: 1, shift: { x: 0, y: 0 }, psf: blur.psf }];
  return { image, frames, reference: 0, common: blur.model, tone: blur.tone, noise, moved: 0, finish: blur.finish };
}

/** The reference, with the scene in its box. */
async function placed<T extends Samples>(
  job: Job,
  { survey, canvas, gaps }: Omit<Gathered<T>, 'held'>,
  scene: CheckedImage<Float32Array>,
): Promise<CheckedImage<T>> {
  const { original } = survey;
  const { area, box } = canvas;
  let result = await inTypeOf(job, original, scene);
  if (!isWhole(box, original)) {
    const part = await cropImage(job, result, { ...box, left: box.left - area.left, top: box.top - area.top });
    result = { ...original, data: copyOf(original.data) };
    await job.quiet.run('pasteImage', { part, left: box.left, top: box.top, feather, to: result });
  }
  if (colourCount(original) < original.channels) await job.quiet.run('keepAlpha', { image: original, result });
  await gaps.putBack(result);
  return result;
}

async function restoreFrames<T extends Samples>(
  job: Job,
  source: Source<T>,
  options: BurstOptions,
): Promise<BurstResult<T>> {
  const gathered = await gather(job.part(0, 0.15), source, options);
  if (source.count === 1) return restoreSingle(job.part(0.15, 1), gathered, options);
  const { survey } = gathered;
  const joined = await joinFrames(job.part(0.15, 0.75), source, gathered, Boolean(options.only));
  // The frames take more memory than all that follows.
  gathered.held.length = 0;
  const finish = options.finish ?? (!joined.isThroughAir && (await suitsFinish(job, survey, asField(joined.psf))));
  const { scene, common, noise } = await solveScene(job.part(0.75, 1), survey, joined, finish);
  const image = await placed(job, gathered, scene);
  if (await holdsCounts(job, survey, asField(joined.psf))) await refuseClipped(job, image);
  const { frames, reference, moved } = joined;
  const tone = { ...reference.picture.tone };
  return {
    image: await withFittingType(job, image),
    frames,
    reference: reference.index,
    common,
    tone,
    noise,
    moved: moved.share,
    finish,
  };
}

/** `deblurBurst`, for a caller within the package that has names for the frames. */
export async function deblurNamed<T extends Samples>(
  frames: Frames<T>,
  nameOf: Source['nameOf'],
  options?: BurstOptions,
): Promise<BurstResult<T>> {
  const checked = checkOptions(options, { ...burstRules, ...jobRules });
  return runJob(checked, (job) => restoreFrames(job, openFrames(frames, nameOf), checked));
}

/**
 * Makes one sharp picture from several frames of a scene: a hand-held burst, a clip, or a planet through the air.
 *
 * The frames are ranked and aligned, and one scene is solved for under a kernel for each frame and each part of it,
 * starting from their Fourier accumulation (Delbracio and Sapiro, "Removing camera shake via weighted Fourier burst
 * accumulation"). Up to 24 frames are held, and the others are stacked as they pass. Where something moved, the result is
 * the reference's own restoration. A frame of another scene is left out, and too many such are refused. One frame is `deblur`.
 */
export function deblurBurst<T extends Samples>(frames: Frames<T>, options?: BurstOptions): Promise<BurstResult<T>> {
  return deblurNamed(frames, (index) => `frames[${index}]`, options);
}
