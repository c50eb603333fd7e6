// What the estimators are given: the luminance of a part of the picture, in any tone that the blur may have been made in.
import { allocateLike } from '../core/allocate.js';
import { memoize, once, sum } from '../core/helpers.js';
import { boundsOf, type Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import { cropImage } from '../core/region.js';
import type { Plane } from '../core/samples.js';
import { asStored, isCurved, slopeOf, type Tone } from '../core/tone.js';
import type { KernelField } from '../psf/types.js';
import { fitTone, toneWindowSide, usualTone } from '../restore/response.js';
import type { TrialWindow } from '../restore/trial.js';
import { type Content, contentOf, dataOf, leastMark } from '../survey/content.js';
import { fillHidden } from '../survey/hidden.js';
import { findRegion, findWindow, type Luminance, readLuminance, readShrunk, shrink } from '../survey/luminance.js';
import type { Sharpness } from '../survey/sharpness.js';
import { inTone, type Survey } from '../survey/survey.js';
import type { EstimateOptions } from './types.js';

/** Luminance in one tone. `grey` has a smooth guess where it is not visible. */
export interface Pyramid extends Luminance {
  /** Made √2 times smaller, `level` times over. Each level is made once. */
  at(level: number): Promise<Luminance>;
}

/** What is asked. */
export interface Request {
  /** The part of the picture that has the blur. */
  region: Region;
  model: NonNullable<EstimateOptions['model']>;
  /** The most pixels across that the blur may be. */
  maxSize: number;
  /** Whether it may be a field. */
  mayVary: boolean;
  /** Left out, it is fitted. */
  tone?: Tone;
  /** Where, if that is not in the region. */
  toneWindow?: TrialWindow;
  isFromCamera: boolean;
  wasJpeg: boolean;
  sharpness: Sharpness;
}

export interface Frame extends Request {
  survey: Survey;
  /** The most detailed part of the region, which `plain` and `part` show. */
  area: Region;
  content: Content;
  /** As it is stored, with any overlay still in it. */
  plain: Pyramid;
  /** Without what is far sharper than the rest, such as a time stamp. */
  part(tone: Tone): Promise<Pyramid>;
  /** The same of the whole region, made `reduction` times smaller. */
  whole(tone: Tone): Promise<Pyramid>;
  reduction: number;
  /** The shares of the area that `part` leaves out, and that are clipped. */
  overlayShare: number;
  clippedShare: number;
  /** Where a search starts. */
  firstTone: Tone;
  /** The most detailed window of the area, in the picture's pixels. */
  window: Region;
  /** The most detailed window in a part of the area, without overlays unless those may be streaks of light. */
  trialWindow(place: { side: number; within: Region }): Promise<TrialWindow>;
  fitTone(job: Job, field: KernelField): Promise<Tone>;
}

/** The area is this many pixels each way, or this many times `maxSize` if that is more. */
const leastArea = 1024;
const areaInKernels = 7;
/** The whole region is halved until it has at most this many pixels. */
const mostPixels = 3.2e6;

/** The pyramids of so many tones are kept. */
const keptTones = 2;

function pyramidOf(job: Job, luminance: Luminance): Pyramid {
  const at: Pyramid['at'] = memoize(async (level) => {
    if (level < 2) return shrink(job, luminance, Math.SQRT2 ** level);
    return shrink(job, await at(level - 2), 2);
  });
  return { ...luminance, at };
}

async function readTone(job: Job, survey: Survey, region: Region, tone: Tone): Promise<Luminance> {
  const picture = inTone(survey, tone);
  const { mean, unit } = survey.statistics;
  const luminance = await readLuminance(job, { ...survey, picture }, region);
  return { ...luminance, noise: luminance.noise * slopeOf(tone, (mean * unit) / picture.unit) };
}

/** Off the event loop, which would otherwise wait for each fresh page. */
async function copyPlane(job: Job, plane: Plane): Promise<Plane> {
  const data = allocateLike(plane.data);
  await job.quiet.run('copySamples', { from: plane.data, to: data });
  return { ...plane, data };
}

async function withoutOverlays(job: Job, luminance: Luminance, stored: Plane, content: Content): Promise<Pyramid> {
  const valid = await copyPlane(job, dataOf(luminance, content));
  const visible = await copyPlane(job, luminance.visible);
  await job.quiet.run('hideSharpest', { grey: stored, least: leastMark(content === 'lights'), valid, visible });
  const grey = await fillHidden(job, { ...luminance.grey, channels: 1 }, visible);
  return pyramidOf(job, { grey, valid, visible, noise: luminance.noise });
}

export async function readFrame(job: Job, survey: Survey, request: Request, known?: Content): Promise<Frame> {
  const { region, maxSize } = request;
  const area = await findRegion(job, survey.picture, Math.max(leastArea, areaInKernels * maxSize), region);
  const plain = await readTone(job, survey, area, asStored);
  const content = known ?? (await contentOf(job, survey, area));
  const part = memoize(
    async (tone: Tone) =>
      withoutOverlays(job, isCurved(tone) ? await readTone(job, survey, area, tone) : plain, plain.grey, content),
    keptTones,
  );
  const pixels = region.width * region.height;
  const reduction = 2 ** Math.max(0, Math.ceil(Math.log2(pixels / mostPixels) / 2));
  const read = (tone: Tone): Promise<Luminance> =>
    readShrunk(job, region, reduction, (band) => readTone(job, survey, band, tone));
  const wholeAsStored = once(() => read(asStored));
  const whole = memoize(async (tone: Tone) => {
    if (pixels === area.width * area.height && reduction === 1) return part(tone);
    const stored = await wholeAsStored();
    return withoutOverlays(job, isCurved(tone) ? await read(tone) : stored, stored.grey, content);
  }, keptTones);
  const stored = await part(asStored);
  const { visible } = content === 'lights' ? plain : stored;
  const trialWindow: Frame['trialWindow'] = memoize(async ({ side, within }) => {
    const window = await findWindow(job, { grey: plain.grey, valid: visible }, side, within);
    const trusted = await cropImage(job, { ...visible, channels: 1 }, window);
    return { region: { ...window, left: area.left + window.left, top: area.top + window.top }, trusted };
  });
  const busiest = await trialWindow({ side: toneWindowSide, within: boundsOf(plain.grey) });
  const { tone, toneWindow = busiest, isFromCamera } = request;
  const [all, kept] = [await shrink(job, plain, 16), await shrink(job, stored, 16)];
  const shareLost = (from: Plane, to: Plane): number => Math.max(0, sum(from.data) - sum(to.data)) / from.data.length;
  return {
    ...request,
    survey,
    area,
    content,
    plain: pyramidOf(job, plain),
    part,
    whole,
    reduction,
    overlayShare: shareLost(all.visible, kept.visible),
    clippedShare: shareLost(all.visible, all.valid),
    firstTone: tone ?? (isFromCamera ? usualTone : asStored),
    window: busiest.region,
    trialWindow,
    fitTone: async (step, field) => tone ?? fitTone(step, survey, field, toneWindow, isFromCamera),
  };
}
