// The tone in which a blur was made. In the wrong one it leaves more unexplained, and needs a scene that is rougher and
// has dark outlines. bench/fit/tone.ts weighs those signs, and the prior, by the gain of each tone.
import { sum } from '../core/helpers.js';
import { boundsOf, colourCount } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Trial } from '../core/operations.js';
import { weighted } from '../core/perceptron.js';
import { isFloats } from '../core/samples.js';
import { asStored, srgb, type Tone } from '../core/tone.js';
import type { KernelField } from '../psf/types.js';
import { findRegion } from '../survey/luminance.js';
import { looksSharp, sharpnessOf } from '../survey/sharpness.js';
import type { Survey } from '../survey/survey.js';
import { isFromInstrument } from './light.js';
import weights from './response.json';
import { logRatio, type TrialWindow, tryOut } from './trial.js';

/** What is tried. The fit lies between them. */
export const triedTones: Tone[] = [asStored, ...[0, 0.7, 2].map((contrast) => ({ ...srgb, contrast }))];

/** Large enough to hold the edges that a wrong tone outlines. */
export const toneWindowSide = 288;

/** Where a search starts: the curve that gains most if all cameras must share one. */
export const usualTone: Tone = triedTones[2];

/** Whether a camera's curve may lie between the light and the samples. */
export const mayBeCurved = ({ original }: Survey): boolean =>
  !isFloats(original.data) && !original.metadata?.linear && !isFromInstrument(original);

/** By its file, or by the marks that the rounding has left in its samples. */
export const wasJpeg = async ({ original, noise }: Survey): Promise<boolean> =>
  original.metadata?.compression?.quality !== undefined || (await noise()).wasJpeg;

export const isFromCamera = async (survey: Survey): Promise<boolean> =>
  mayBeCurved(survey) && (survey.original.metadata?.focalLength !== undefined || wasJpeg(survey));

/** Whether it may be a photograph. One in grey that was never a JPEG is more likely a measurement. */
export const mayBePhotograph = async (survey: Survey): Promise<boolean> =>
  mayBeCurved(survey) && (colourCount(survey.original) > 1 || isFromCamera(survey));

/** A box is small, and shows few levels. So if all of the picture is blurred, the tone of `only` is fitted on the best of it. */
export async function windowOfWhole(job: Job, survey: Survey): Promise<TrialWindow | undefined> {
  if (looksSharp(await sharpnessOf(job.quiet, survey, boundsOf(survey.original)))) return undefined;
  return { region: await findRegion(job, survey.picture, toneWindowSide) };
}

/** For each of `triedTones`, what is weighed. */
export async function toneSigns(
  job: Job,
  survey: Survey,
  field: KernelField,
  window: TrialWindow,
  isCamera: boolean,
): Promise<number[][]> {
  const trials = await job.quiet.map(triedTones, (tone, step) => tryOut(step, survey, field, tone, window));
  return trials.map((trial, index) => {
    // A great difference tells little more than a clear one.
    const against = (measure: (each: Trial) => number, scale = 1): number =>
      Math.asinh(scale * logRatio(measure(trial), measure(trials[0])));
    const own = triedTones.slice(1).map((_, i) => Number(i + 1 === index));
    return [
      against(({ misfit }) => misfit),
      against(({ misfit, change }) => misfit + 0.01 * change),
      against(({ change }) => change),
      against(({ undershoot, change }) => undershoot + 0.01 * change),
      against(({ overshoot, change }) => overshoot + 0.01 * change),
      ...(['edges', 'variation', 'power', 'ripple'] as const).map((name) => against(({ scene }) => scene[name], 10)),
      ...own,
      ...own.map((value) => value * Number(isCamera)),
    ];
  });
}

/** The probability of each of `triedTones`. */
export function oddsOf(signs: number[][], fitted: number[]): number[] {
  const scores = signs.map((each) => weighted([...fitted, 0], each));
  const odds = scores.map((score) => Math.exp(score - Math.max(...scores)));
  return odds.map((each) => each / sum(odds));
}

/** A mean of the likely curves, unless the samples as they are stored are likelier than all of them. */
export function toneBy(signs: number[][], fitted = weights): Tone {
  const [stored, ...curved] = oddsOf(signs, fitted);
  if (!(stored < sum(curved))) return asStored;
  // A program that is no camera writes sRGB exactly.
  if (curved[0] === Math.max(...curved)) return srgb;
  // The fit's probabilities are broad, since neighbouring curves gain nearly alike. Their squares follow the peak.
  const shares = curved.map((odds) => odds ** 2);
  const contrast = Math.expm1(
    sum(shares.map((share, i) => share * Math.log1p(triedTones[i + 1].contrast))) / sum(shares),
  );
  return { ...srgb, contrast: Math.round(10 * contrast) / 10 };
}

export const fitTone = async (...given: Parameters<typeof toneSigns>): Promise<Tone> =>
  toneBy(await toneSigns(...given));
