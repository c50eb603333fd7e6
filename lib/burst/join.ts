// From the frames that were gathered to one picture that says all that they do. See native/align/coadd.h.
import { blankPlane } from '../core/allocate.js';
import { clamp, sum } from '../core/helpers.js';
import type { CheckedImage, Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { CellMap, Moved } from '../core/operations.js';
import type { Plane } from '../core/samples.js';
import { lightOf } from '../core/tone.js';
import type { Kernel, KernelField } from '../psf/types.js';
import { looksThroughAir, MeanView } from './air.js';
import { alignFrames, exposed } from './align.js';
import { blankFloats, type Canvas, coloursOf, inFull, inSmall, type Laid, shifted, underTone } from './canvas.js';
import { countAlike, type Gathered } from './gather.js';
import { centreOf, fitBlurs, gridOver, type Point, trimmedPsf, weightOf } from './kernels.js';
import { stackRest } from './lucky.js';
import { needToJoin } from './need.js';
import { describeFrames } from './outcome.js';
import type { Source } from './source.js';
import { fitBurstTone } from './tone.js';
import type { BurstFrame } from './types.js';

export interface Joined {
  /** The scene under `psf`, with white noise of this deviation. */
  coadded: CheckedImage<Float32Array>;
  psf: Kernel;
  noise: number;
  isThroughAir: boolean;
  /** `kept` is 255 where something moved. */
  moved: Moved & { kept: Plane<Uint8Array> };
  reference: Laid;
  referenceBlur: KernelField;
  frames: BurstFrame[];
}

/**
 * The noise of the colours over that which is read in the luma. Among strong detail most of that is the model's error,
 * which no denoiser takes out. Where it is all that there is, some has passed for detail.
 */
const noiseFactor = { inDetail: 0.9, alone: 2.2 };
/** The prior draws a kernel's trail together, by this share of its spread past a sharp one's, and at most so many pixels. */
const thinning = { share: 0.25, sharp: 0.6, most: 0.5 };
/** Where the frames are mostly noise, a frequency that all their kernels lose would come back as ripples. More is softer. */
const caution = 6;
/** Where under this share of the other frames agree with the reference, it begins to speak alone. */
const leastAgreeing = 0.4;
/** In pixels. Things that moved are restored in one piece if they are nearer than this. */
const apart = 160;

function windowAbout({ x, y }: Point, side: number, canvas: Canvas): Region {
  const [width, height] = [Math.min(side, canvas.width), Math.min(side, canvas.height)];
  const left = clamp(Math.round(x - width / 2), 0, canvas.width - width);
  return { left, top: clamp(Math.round(y - height / 2), 0, canvas.height - height), width, height };
}

/** Aligns the frames that are held, and reads them through the tone that suits them. */
async function prepare(job: Job, { canvas, survey, held }: Gathered) {
  const { frames, detailed, extent } = await alignFrames(job.part(0, 0.8), canvas, held);
  const tone = await fitBurstTone(
    job.part(0.8, 1),
    survey,
    frames,
    windowAbout(detailed, Math.max(256, 8 * extent.reach), canvas),
    extent,
  );
  const [reference, ...others] = frames.map((frame) => underTone(frame, tone));
  const evened = await job.quiet.map(others, (frame, step) => exposed(step, canvas, inSmall(reference, canvas), frame));
  return { frames: [reference, ...evened], detailed, extent };
}

/** Adds the stack of a long burst's other frames. */
async function withStack(job: Job, source: Source, gathered: Gathered, held: Laid[], isFollowed: boolean) {
  const view = new MeanView(gathered.canvas, held[1].flowX as CellMap);
  for (const frame of held) view.add(frame);
  const { frame, shares } = await stackRest(job, source, gathered, held, view);
  const isThroughAir = await looksThroughAir(job, gathered.survey, view);
  // A box is pasted into the reference, and so keeps its view.
  const frames = [...held, frame].map((each) => (isThroughAir && !isFollowed ? view.applied(each) : each));
  return { frames, shares, isThroughAir };
}

export async function joinFrames(job: Job, source: Source, gathered: Gathered, isFollowed: boolean): Promise<Joined> {
  const { canvas } = gathered;
  const { white } = gathered.survey;
  const isLong = countAlike(gathered) > gathered.held.length;
  const [aligned, stacked] = isLong ? [0.2, 0.7] : [0.4, 0.4];
  const { frames: held, detailed, extent } = await prepare(job.part(0, aligned), gathered);
  const kept = blankPlane(Uint8Array, canvas.width, canvas.height);
  const smalls = held.map((frame) => inSmall(frame, canvas));
  const moved = await job.quiet.run('findMoved', { frames: smalls, least: leastAgreeing, gap: apart, kept });
  const { frames, shares, isThroughAir } = isLong
    ? await withStack(job.part(aligned, stacked), source, gathered, held, isFollowed)
    : { frames: held, shares: new Map<number, number>(), isThroughAir: false };

  const { picture } = frames[0];
  const coadded = blankFloats(canvas, coloursOf(picture));
  const grid = gridOver({ left: 0, top: 0, width: canvas.width, height: canvas.height }, extent.reach, detailed);
  // Not before, since reading a file waits for memory too.
  await job.reserve(needToJoin(coadded, frames.length, grid, extent.reach));
  const rest = job.part(stacked, 1);
  const blurs = await fitBlurs(rest.part(0, 0.5), frames.map(inFull), grid, extent);
  const psf = trimmedPsf(await job.quiet.run('coaddedPsf', { blurs: blurs.frames }));
  const count = sum(blurs.frames.map((blur) => weightOf(blurs, blur))) || 1;
  const settings = {
    widening: clamp(thinning.share * (extent.spread - thinning.sharp), 0, thinning.most),
    white: white === undefined ? Infinity : lightOf(picture.tone, white / picture.unit),
    weakest: (caution * blurs.noiseShare) / Math.sqrt(count),
  };
  // The scene and the kernels may drift apart by a shift. This brings the scene back under the reference.
  const drift = centreOf(blurs, blurs.frames[0]);
  const steady = frames.map((frame) => ({ ...frame, homography: shifted(frame.homography, -drift.x, -drift.y) }));
  await rest
    .part(0.5, 1)
    .run('coaddFrames', { frames: steady.map(inFull), blurs: blurs.frames, psf, settings, coadded });
  const factor = noiseFactor.inDetail + (noiseFactor.alone - noiseFactor.inDetail) * blurs.noiseShare;
  return {
    coadded,
    psf,
    noise: (factor * blurs.noise * picture.unit) / Math.sqrt(count),
    isThroughAir,
    moved: { ...moved, kept },
    reference: steady[0],
    referenceBlur: blurs.frames[0].field,
    frames: describeFrames(gathered, frames, blurs, shares),
  };
}
