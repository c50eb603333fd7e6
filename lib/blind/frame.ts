// What the estimators are given: the luminance of a part of the picture, in any tone that the blur may have been made in.
import { mean, memoize, once } from '../core/helpers.js';
import { boundsOf, type Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import { cropImage } from '../core/region.js';
import type { Plane } from '../core/samples.js';
import { asStored, isCurved, slopeOf, type Tone } from '../core/tone.js';
import type { KernelField } from '../psf/types.js';
import { fitTone, toneWindowSide, usualTone } from '../restore/response.js';
import type { TrialWindow } from '../restore/trial.js';
import { type Content, contentOf } from '../survey/content.js';
import {
  findRegion,
  findWindow,
  type Luminance,
  readLuma,
  readLuminance,
  readShrunk,
  shrinkPlane,
} from '../survey/luminance.js';
import type { Sharpness } from '../survey/sharpness.js';
import { inTone, type Survey } from '../survey/survey.js';
import { type Pyramid, pyramidOf, pyramidUnder, withoutOverlays } from './pyramid.js';
import type { EstimateOptions } from './types.js';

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

/** What the noise of the stored luminance is multiplied by in a tone. */
function noiseFactorOf(survey: Survey, tone: Tone): number {
  const { unit } = inTone(survey, tone);
  return (survey.picture.unit / unit) * slopeOf(tone, (survey.statistics.mean * survey.statistics.unit) / unit);
}

export async function readFrame(job: Job, survey: Survey, request: Request, known?: Content): Promise<Frame> {
  const { region, maxSize } = request;
  const area = await findRegion(job, survey.picture, Math.max(leastArea, areaInKernels * maxSize), region);
  const plain = await readLuminance(job, survey, area);
  const content = known ?? (await contentOf(job, survey, area, plain));
  const inTones = (stored: Luminance, read: (tone: Tone) => Promise<Plane>): Frame['part'] => {
    const masks = once(() => withoutOverlays(job, stored, content));
    return memoize(async (tone: Tone) => {
      const grey = isCurved(tone) ? await read(tone) : stored.grey;
      return pyramidUnder(job, await masks(), grey, stored.noise * noiseFactorOf(survey, tone));
    }, keptTones);
  };
  const part = inTones(plain, (tone) => readLuma(job, inTone(survey, tone), area));
  const pixels = region.width * region.height;
  const reduction = 2 ** Math.max(0, Math.ceil(Math.log2(pixels / mostPixels) / 2));
  const readWhole = (tone: Tone): Promise<Luminance> =>
    readShrunk(job, region, reduction, (band) =>
      readLuminance(job, { ...survey, picture: inTone(survey, tone) }, band),
    );
  const wholeInTones = once(async () =>
    pixels === area.width * area.height && reduction === 1
      ? part
      : inTones(await readWhole(asStored), async (tone) => (await readWhole(tone)).grey),
  );
  const stored = await part(asStored);
  const { visible } = content === 'lights' ? plain : stored;
  const trialWindow: Frame['trialWindow'] = memoize(async ({ side, within }) => {
    const window = await findWindow(job, { grey: plain.grey, valid: visible }, side, within);
    const trusted = await cropImage(job, { ...visible, channels: 1 }, window);
    return { region: { ...window, left: area.left + window.left, top: area.top + window.top }, trusted };
  });
  const busiest = await trialWindow({ side: toneWindowSide, within: boundsOf(plain.grey) });
  const { tone, toneWindow = busiest, isFromCamera } = request;
  const shareOf = async (mask: Plane): Promise<number> => mean((await shrinkPlane(job, mask, 16)).data);
  const visibleShare = await shareOf(plain.visible);
  return {
    ...request,
    survey,
    area,
    content,
    plain: pyramidOf(job, plain),
    part,
    whole: async (inThat) => (await wholeInTones())(inThat),
    reduction,
    overlayShare: Math.max(0, visibleShare - (await shareOf(stored.visible))),
    clippedShare: Math.max(0, visibleShare - (await shareOf(plain.valid))),
    firstTone: tone ?? (isFromCamera ? usualTone : asStored),
    window: busiest.region,
    trialWindow,
    fitTone: async (step, field) => tone ?? fitTone(step, survey, field, toneWindow, isFromCamera),
  };
}
