// From a call's picture and options to what the estimators are given.
import { checkImage, type Image, type Region, takeImage } from '../core/image.js';
import { type Job, runJob } from '../core/job.js';
import { isWhole, regionOf } from '../core/region.js';
import { asStored, toneNamed } from '../core/tone.js';
import { isFromCamera, mayBeCurved, wasJpeg, windowOfWhole } from '../restore/response.js';
import { mainContentOf } from '../survey/content.js';
import { isFeatureless } from '../survey/luminance.js';
import { missingOf, takeOutMissing, takeSamples } from '../survey/missing.js';
import { insideRoundFrame } from '../survey/round-frame.js';
import { type Sharpness, sharpnessOf } from '../survey/sharpness.js';
import { type Survey, surveyImage, surveyPart } from '../survey/survey.js';
import { type Frame, readFrame } from './frame.js';
import type { workspaceToEstimate } from './need.js';
import type { EstimateOptions } from './types.js';

/** A picture with a shorter side has too few edges to show a blur, and too few windows to show how that changes. */
const leastSide = { forPsf: 32, forField: 300 };
/** The default `maxSize` is this share of the shorter side or of the longer, up to a limit. Time grows with it. */
const defaultSize = { ofShorter: 1 / 4, ofLonger: 1 / 5, most: 201 };
/** From this probability of being sharp, a picture is not even searched. */
const surelySharp = 0.98;

/** Runs `body` on the survey of a private copy, with `workspace` bytes beside that. */
export function onSurvey<T>(
  image: Image,
  options: EstimateOptions,
  workspace: typeof workspaceToEstimate,
  body: (job: Job, survey: Survey) => Promise<T>,
): Promise<T> {
  return runJob(options, async (job) => {
    const given = checkImage(image);
    const missing = missingOf(given, undefined);
    const source = missing === undefined ? takeImage(given) : takeSamples({ image: given }, missing);
    await job.reserve({ bytes: source.data.byteLength + workspace(source) });
    const { mask } = await takeOutMissing(job, source, missing, undefined);
    return body(job, await surveyImage(job, source, { white: options.white, mask }));
  });
}

/** What of the picture has the blur: where the user says, or what lies inside any bars or round frame. */
export async function placeOf(
  job: Job,
  given: Survey,
  { region, only }: EstimateOptions,
): Promise<{ survey: Survey; region: Region }> {
  const box = only && regionOf(given.original, only, 'only');
  const named = region ? regionOf(given.original, region) : box;
  if (named) return { survey: given, region: named };
  const { survey } = await insideRoundFrame(job, given);
  return { survey, region: await job.quiet.run('findContent', { picture: survey.picture }) };
}

/** What the estimators are given, unless the picture is plainly sharp or shows nothing. Unless it `mayVary`, the blur is one PSF. */
export async function frameOf(
  job: Job,
  given: Survey,
  options: EstimateOptions,
  mayVary = true,
): Promise<{ frame?: Frame; sharpness: Sharpness }> {
  const { model = 'auto', linearLight, maxSize } = options;
  const { survey, region } = await placeOf(job, given, options);
  const sharpness = await sharpnessOf(job.quiet, survey, region);
  const [shorter, longer] = [Math.min(region.width, region.height), Math.max(region.width, region.height)];
  if (shorter < leastSide.forPsf) return { sharpness };
  // The clipped streaks of lamps have edges as steep as any.
  if (
    model === 'auto' &&
    sharpness.probability > surelySharp &&
    (await mainContentOf(job, survey, region)) !== 'lights'
  )
    return { sharpness };
  // Flat bars, or a sharp scene around a box, would mislead the measure of noise.
  const { noise } = options.region || isWhole(region, survey.original) ? survey : await surveyPart(job, survey, region);
  const usualSize = Math.min(
    Math.max(defaultSize.ofShorter * shorter, defaultSize.ofLonger * longer),
    defaultSize.most,
  );
  const frame = await readFrame(
    job,
    { ...survey, noise },
    {
      region,
      model,
      maxSize: Math.floor(Math.min(maxSize ?? usualSize, shorter / 2)),
      mayVary: mayVary && !options.only && !options.region && shorter >= leastSide.forField,
      tone: toneNamed(linearLight) ?? (mayBeCurved(survey) ? undefined : asStored),
      // What took the picture shows in the whole of it.
      toneWindow: options.only && (await windowOfWhole(job, survey)),
      isFromCamera: await isFromCamera(survey),
      wasJpeg: await wasJpeg(survey),
      sharpness,
    },
  );
  return (await isFeatureless(job, frame.plain))
    ? { sharpness: { ...sharpness, probability: 0 } }
    : { frame, sharpness };
}
