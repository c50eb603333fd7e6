import { checkImage, type Image, type Region, takeImage } from '../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../core/job.js';
import { mebibyte } from '../core/memory.js';
import { boolean, checkOptions } from '../core/options.js';
import { isWhole, regionOf } from '../core/region.js';
import { asStored, isCurved, toneNamed } from '../core/tone.js';
import { type Blur, sizeOf } from '../psf/blur.js';
import { identity } from '../psf/canvas.js';
import { isUniform, toPsfField } from '../psf/field.js';
import { isFromCamera, mayBeCurved, wasJpeg } from '../restore/response.js';
import { isFeatureless } from '../survey/luminance.js';
import { missingOf, takeOutMissing, takeSamples } from '../survey/missing.js';
import { insideRoundFrame } from '../survey/round-frame.js';
import { type Sharpness, sharpnessOf } from '../survey/sharpness.js';
import { type Survey, surveyImage, surveyPart } from '../survey/survey.js';
import { type Frame, readFrame } from './frame.js';
import { type Judged, rank } from './judge.js';
import { workspaceToEstimate } from './need.js';
import { estimateRules } from './options.js';
import type { EstimateOptions } from './types.js';

/** A picture with a shorter side has too few edges to show a blur, and too few windows to show how that changes. */
const leastSide = { forPsf: 32, forField: 300 };
/** The default `maxSize` is this share of the shorter side or of the longer, up to a limit. Time grows with it. */
const defaultSize = { ofShorter: 1 / 4, ofLonger: 1 / 5, most: 201 };
const defaultConfidence = 0.5;
/** The probabilities of being sharp from which a picture is called so, and from which it is not even searched. */
const sharpFrom = { called: 0.5, passed: 0.9 };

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
  if (shorter < leastSide.forPsf || (model === 'auto' && sharpness.probability > sharpFrom.passed))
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
      isFromCamera: await isFromCamera(survey),
      wasJpeg: await wasJpeg(survey),
      sharpness,
    },
  );
  return (await isFeatureless(job, frame.plain))
    ? { sharpness: { ...sharpness, probability: 0 } }
    : { frame, sharpness };
}

/** The recipe of a candidate. */
export function blurOf(
  { content, wasJpeg }: Frame,
  { blur, field, tone, source, confidence, share, strength }: Judged,
): Blur {
  const nodes = toPsfField(field);
  const size = blur.model === 'motion' ? blur.length : blur.model === 'defocus' ? 2 * blur.radius : sizeOf(field);
  const isFromPoints = source === 'points' || source === 'polished points';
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
    tiedColour: wasJpeg,
    lamps: content === 'lights' && isFromPoints,
    share,
  };
}

/** `estimateBlur` on an image that has been surveyed. */
export async function findBlur(job: Job, survey: Survey, options: EstimateOptions, mayVary = true): Promise<Blur> {
  const { model = 'auto', minConfidence = model === 'auto' ? defaultConfidence : 0, linearLight = false } = options;
  const { frame, sharpness } = await frameOf(job, survey, options, mayVary);
  const ranking = frame ? await rank(job, frame) : [];
  const chosen = ranking.find(({ confidence }) => confidence >= minConfidence);
  if (frame && chosen) return { ...blurOf(frame, chosen), ...(model !== 'auto' && { share: 1 }) };
  const confidence = Math.max(0, ...ranking.map((each) => each.confidence));
  const isSharp = sharpness.probability > sharpFrom.called && confidence < defaultConfidence;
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
  };
}

/** Runs `body` on the survey of a private copy, with `workspace` bytes beside that. */
function onSurvey<T>(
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

export interface BlurMeasure {
  /** The pixels across of the blur where the picture is sharpest. It is 1 or 2 for a sharp picture, and 0 for a flat one. */
  size: number;
  /** Whether it has a sharp subject. A flat picture has none. */
  sharp: boolean;
}

/** How blurred a picture is, from how steep its edges are at each scale. It seeks no kernel, and is quick enough to sort uploads by. */
export async function measureBlur(image: Image, options?: JobOptions): Promise<BlurMeasure> {
  const workspace = ({ width, height }: Image): number => 8 * mebibyte + 2 * width * height;
  return onSurvey(image, checkOptions(options, jobRules), workspace, async (job, given) => {
    const { survey, region } = await placeOf(job, given, {});
    const { size, probability } = await sharpnessOf(job, survey, region);
    return { size, sharp: probability > sharpFrom.called };
  });
}
