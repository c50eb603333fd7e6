import { bestOf } from '../core/helpers.js';
import type { Image } from '../core/image.js';
import { type Job, jobRules } from '../core/job.js';
import { boolean, checkOptions } from '../core/options.js';
import { asStored, isCurved, toneNamed } from '../core/tone.js';
import { type Blur, sizeOf } from '../psf/blur.js';
import { identity } from '../psf/canvas.js';
import { isUniform, toPsfField } from '../psf/field.js';
import { suitsFinish } from '../restore/finish.js';
import { looksSharp } from '../survey/sharpness.js';
import type { Survey } from '../survey/survey.js';
import { showsLamps } from './candidate.js';
import type { Frame } from './frame.js';
import { defaultConfidence, type Judged, judge, poorConfidence } from './judge.js';
import { workspaceToEstimate } from './need.js';
import { estimateRules } from './options.js';
import { enlarged, reducedFrame, reductionsFor } from './reduced.js';
import { frameOf, onSurvey } from './request.js';
import { finished } from './shake/from-edges.js';
import type { EstimateOptions } from './types.js';

/** Thin streaks of light look sharp. So a picture is not called so if some blur of it has more confidence than this. */
const mostForSharp = 0.2;

/** The recipe of a candidate. */
export function blurOf(frame: Frame, judged: Judged): Blur {
  const { blur, field, tone, confidence, share, strength } = judged;
  const nodes = toPsfField(field);
  const size = blur.model === 'motion' ? blur.length : blur.model === 'defocus' ? 2 * blur.radius : sizeOf(field);
  return {
    ...blur,
    verdict: 'solved',
    size,
    confidence,
    psf: nodes.psfs[nodes.psfs.length >> 1],
    ...(!isUniform(field) && { field: nodes }),
    tone: { ...tone },
    linearLight: isCurved(tone),
    strength,
    tiedColour: frame.wasJpeg,
    lamps: showsLamps(frame, judged),
    share,
    finish: false,
  };
}

/** The best candidate of enough confidence, at the size where that is most; and the most confidence that any had. */
async function choose(job: Job, frame: Frame, minConfidence: number): Promise<{ chosen?: Judged; confidence: number }> {
  const factors = reductionsFor(frame);
  const bests: (Judged & { factor: number })[] = [];
  let confidence = 0;
  for (const [i, factor] of factors.entries()) {
    const step = job.part(0, 0.9).step(i, factors.length);
    const seen = factor > 1 ? await reducedFrame(step, frame, factor) : frame;
    // A blur that was too small to be solved is none in a smaller copy.
    if (i > 0 && looksSharp(seen.sharpness) && seen.content !== 'lights') break;
    const ranking = await judge(step, seen);
    confidence = Math.max(confidence, ...ranking.map((each) => each.confidence));
    const best = ranking.find((each) => each.confidence >= minConfidence);
    if (best) bests.push({ ...best, factor });
    if (confidence >= poorConfidence) break;
  }
  if (bests.length === 0) return { confidence };
  const best = bestOf(bests, (each) => each.confidence);
  const whole = best.factor > 1 ? await enlarged(job.part(0.9, 0.95), frame, best, best.factor) : best;
  return { chosen: await finished(job.part(0.95, 1), frame, whole), confidence };
}

/** `estimateBlur` on an image that has been surveyed. */
export async function findBlur(job: Job, survey: Survey, options: EstimateOptions, mayVary = true): Promise<Blur> {
  const { model = 'auto', minConfidence = model === 'auto' ? defaultConfidence : 0, linearLight = false } = options;
  const { frame, sharpness } = await frameOf(job, survey, options, mayVary);
  const { chosen, confidence } = frame ? await choose(job, frame, minConfidence) : { confidence: 0 };
  if (frame && chosen) {
    const finish = await suitsFinish(job, survey, chosen.field);
    return { ...blurOf(frame, chosen), ...(model !== 'auto' && { share: 1 }), finish };
  }
  const isSharp = looksSharp(sharpness) && confidence < mostForSharp;
  return {
    model: 'none',
    verdict: isSharp ? 'sharp' : 'unsolved',
    size: sharpness.size,
    confidence: isSharp ? 1 : confidence,
    psf: identity(),
    tone: { ...(toneNamed(linearLight) ?? asStored) },
    linearLight,
    strength: 1,
    lamps: false,
    tiedColour: false,
    share: 1,
    finish: false,
  };
}

/**
 * Finds the blur of a picture, under the model image = tone curve(clip(blur ∗ scene + noise)).
 *
 * Straight motion, defocus and Gaussian softness are read from the spectrum. Camera shake is a kernel of any shape,
 * found from coarse to fine by marginal likelihood (Levin, Weiss, Durand and Freeman, "Efficient marginal likelihood
 * optimization in blind deconvolution") or from streaks of light. If the camera turned, it is a `field`. The answer is the
 * blur that is expected to gain most. The `verdict` says whether it is solved, or the picture is sharp, or neither.
 */
export async function estimateBlur(image: Image, options?: EstimateOptions): Promise<Blur> {
  const checked = checkOptions(options, { ...estimateRules, linearLight: boolean, ...jobRules });
  return onSurvey(image, checked, workspaceToEstimate, (job, survey) => findBlur(job, survey, checked));
}
