// The tone in which a blur was made. In the wrong one it leaves more unexplained, and needs a scene that is rougher and
// has dark outlines. bench/fit/tone.ts weighs those signs.
import { bestOf } from '../core/helpers.js';
import { boundsOf, colourCount } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Trial } from '../core/operations.js';
import { logistic, type Perceptron, predict } from '../core/perceptron.js';
import { isFloats } from '../core/samples.js';
import { asStored, srgb, type Tone } from '../core/tone.js';
import type { KernelField } from '../psf/types.js';
import { findRegion } from '../survey/luminance.js';
import { looksSharp, sharpnessOf } from '../survey/sharpness.js';
import type { Survey } from '../survey/survey.js';
import { isFromInstrument } from './light.js';
import usual from './response.json';
import knownJpeg from './response-jpeg.json';
import { logRatio, type TrialWindow, tryOut } from './trial.js';

/** What is tried. The fit lies between them. */
const triedTones: Tone[] = [asStored, ...[0, 0.7, 2].map((contrast) => ({ ...srgb, contrast }))];

/** Large enough to hold the edges that a wrong tone outlines. */
export const toneWindowSide = 288;

/** Where a search starts: half way from sRGB to a real camera's curve. */
export const usualTone: Tone = { ...srgb, contrast: 0.5 };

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

/** How each tried tone does against the one before. */
export async function toneSigns(
  job: Job,
  survey: Survey,
  field: KernelField,
  window: TrialWindow,
  isCamera: boolean,
): Promise<number[]> {
  const trials = await job.quiet.map(triedTones, (tone, step) => tryOut(step, survey, field, tone, window));
  const differences = trials.slice(1).flatMap((trial, before) => {
    // A great difference tells little more than a clear one.
    const against = (measure: (each: Trial) => number, scale = 3): number =>
      Math.asinh(scale * logRatio(measure(trial), measure(trials[before])));
    return [
      against(({ misfit }) => misfit),
      against(({ change }) => change),
      against(({ undershoot, change }) => undershoot + 0.01 * change),
      against(({ overshoot, change }) => overshoot + 0.01 * change),
      ...(['edges', 'variation', 'power', 'ripple'] as const).map((name) => against(({ scene }) => scene[name], 20)),
    ];
  });
  const { misfit, change } = bestOf(trials, (trial) => -trial.misfit);
  const noise = (await survey.noise()).level / survey.picture.unit;
  return [Number(isCamera), ...differences, logRatio(misfit, noise ** 2), logRatio(misfit, change)];
}

/**
 * A picture that comes with its PSF and has no mark of a camera was often blurred by a program, as it is stored. A needless curve
 * costs it more than the right one gains where the signs are weak, above all under noise. So it needs these log odds.
 */
const oddsWithoutCamera = 2.5;

export type KernelSource = 'found' | 'known';

/**
 * A model gives the log odds of a curve; those of its being sRGB exactly, as a program that is no camera writes; and
 * log(1 + contrast) if it is not. The loss grows as the square of the error, so in doubt this takes the mean.
 *
 * Only a known kernel tells an editor's JPEG from a camera's. Under one that was found, real photographs show the same signs.
 */
export function toneBy(
  signs: number[],
  kernel: KernelSource,
  isCamera: boolean,
  models: Record<'usual' | 'knownJpeg', Perceptron> = { usual, knownJpeg },
): Tone {
  const isKnown = kernel === 'known';
  const [isCurve, isSrgb, steepness] = predict(isKnown && isCamera ? models.knownJpeg : models.usual, signs);
  if (isCurve < (isKnown && !isCamera ? oddsWithoutCamera : 0)) return asStored;
  if (isSrgb > 0) return srgb;
  return { ...srgb, contrast: Math.round(10 * Math.expm1(logistic(-isSrgb) * Math.max(steepness, 0))) / 10 };
}

export async function fitTone(
  job: Job,
  survey: Survey,
  field: KernelField,
  window: TrialWindow,
  isCamera: boolean,
): Promise<Tone> {
  return toneBy(await toneSigns(job, survey, field, window, isCamera), 'found', isCamera);
}

export async function fitToneOfKnown(job: Job, survey: Survey, field: KernelField, window: TrialWindow): Promise<Tone> {
  const isCamera = await isFromCamera(survey);
  return toneBy(await toneSigns(job, survey, field, window, isCamera), 'known', isCamera);
}
