// From homographies to the frames' exposures, their flows, and where they are trusted. Frames that are blurred unlike
// cannot be compared, so rough kernels and those are found in turn, on the small frames.
import { blankPlane } from '../core/allocate.js';
import { clamp } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import type { BlurPair, CellMap, CompareSettings, WarpedFrame } from '../core/operations.js';
import type { Plane } from '../core/samples.js';
import { asStored } from '../core/tone.js';
import { findRegion } from '../survey/luminance.js';
import {
  blankFloats,
  type Canvas,
  coloursOf,
  inSmall,
  type Laid,
  shifted,
  smallArea,
  smallBox,
  translation,
} from './canvas.js';
import { type Blurs, centreOf, type Extent, extentOf, fitBlurs, gridOver, type Point } from './kernels.js';

/** A stiffer flow misses depth and the air, and gains nothing on a flat scene. */
const compareSettings: CompareSettings = {
  cell: 8,
  stiffness: 1.5,
  overUsual: 4,
  leastShift: 0.5,
  levelShare: 0.015,
  closing: 4,
};

/** Of the rough kernels, in the pixels of the small frames. */
const roughReach = 20;
const roughNodes = 6;
const mostReach = 72;
/** The second has kernels that were found without what moved. */
const passes = 2;

export interface Alignment {
  frames: Laid[];
  /** The middle of the part with most detail. */
  detailed: Point;
  extent: Extent;
}

export async function exposed(job: Job, canvas: Canvas, reference: WarpedFrame, frame: Laid): Promise<Laid> {
  const gains = await job.quiet.run('matchExposure', {
    reference,
    frame: inSmall(frame, canvas),
    box: smallBox(canvas),
  });
  return { ...frame, gains };
}

/** The frame with its flow improved and its trust found anew, and how sharp each of its cells is. */
export async function compared(job: Job, canvas: Canvas, reference: WarpedFrame, frame: Laid, blurs?: BlurPair) {
  const { scale } = canvas;
  const { width, height } = smallArea(canvas);
  const trust = blankPlane(Float32Array, width, height);
  const { flowX, flowY, sharpness } = await job.quiet.run('compareFrames', {
    reference,
    frame: { ...inSmall(frame, canvas), trust: undefined },
    blurs,
    settings: compareSettings,
    trust,
  });
  const spacing = scale * compareSettings.cell;
  const added = (more: Plane, before?: CellMap): CellMap => ({
    values: { ...more, data: more.data.map((shift, i) => scale * shift + (before?.values.data[i] ?? 0)) },
    spacing,
  });
  return {
    frame: {
      ...frame,
      flowX: added(flowX, frame.flowX),
      flowY: added(flowY, frame.flowY),
      trust: { values: trust, spacing: scale },
    },
    sharpness: { values: sharpness, spacing },
  };
}

/** The fusion of the small frames, as a frame that lies on the canvas. */
export async function fuseSmall(job: Job, canvas: Canvas, frames: Laid[]): Promise<WarpedFrame> {
  const { picture, gains } = frames[0];
  const fused = blankFloats(smallArea(canvas), coloursOf(picture));
  await job.quiet.run('fuseFrames', { frames: frames.map((frame) => inSmall(frame, canvas)), fused });
  const own = { ...picture, image: fused, mask: undefined };
  return { picture: own, scale: canvas.scale, homography: translation(0, 0), gains, count: 1 };
}

async function mostDetailed(job: Job, canvas: Canvas, frames: Laid[]): Promise<Point> {
  const { picture } = await fuseSmall(job, canvas, frames);
  const side = Math.ceil(256 / canvas.scale);
  const { left, top, width, height } = await findRegion(job, { ...picture, tone: asStored }, side);
  return { x: left + width / 2, y: top + height / 2 };
}

/** Moves a frame so that its kernels have their centre of light where the reference's have. */
function centred(canvas: Canvas, blurs: Blurs, frame: Laid, index: number): Laid {
  const [own, wanted] = [index, 0].map((i) => centreOf(blurs, blurs.frames[i]));
  return {
    ...frame,
    homography: shifted(frame.homography, canvas.scale * (own.x - wanted.x), canvas.scale * (own.y - wanted.y)),
  };
}

/** The first of the frames is the reference. */
export async function alignFrames(job: Job, canvas: Canvas, given: Laid[]): Promise<Alignment> {
  const { scale } = canvas;
  const area = smallArea(canvas);
  const reference = inSmall(given[0], canvas);
  let rough = clamp(Math.floor(Math.min(area.width, area.height) / 5), 1, roughReach);
  let frames = given;
  const changeOthers = async (change: (frame: Laid, index: number, step: Job) => Promise<Laid>): Promise<void> => {
    frames = await job.quiet.map([...frames.entries()], async ([i, frame], step) =>
      i === 0 ? frame : change(frame, i, step),
    );
  };
  let detailed = { x: 0, y: 0 };
  let extent = { reach: 0, spread: 0 };
  for (let pass = 0; pass < passes; pass++) {
    await changeOthers((frame, _, step) => exposed(step, canvas, reference, frame));
    detailed = await mostDetailed(job, canvas, frames);
    const smalls = frames.map((frame) => inSmall(frame, canvas));
    const blurs = await fitBlurs(job.step(pass, passes), smalls, gridOver(area, rough, detailed, roughNodes), {
      reach: rough,
      spread: extent.spread / scale,
    });
    await changeOthers(async (frame, i, step) => {
      const pair = { reference: blurs.frames[0].field, frame: blurs.frames[i].field };
      return centred(canvas, blurs, (await compared(step, canvas, reference, frame, pair)).frame, i);
    });
    extent = extentOf(blurs, scale);
    rough = Math.min(rough, Math.ceil((1.3 * extent.reach) / scale));
  }
  const most = Math.min(mostReach, Math.max(1, Math.floor(Math.min(canvas.width, canvas.height) / 4)));
  return {
    frames,
    detailed: { x: scale * detailed.x, y: scale * detailed.y },
    extent: { ...extent, reach: Math.min(extent.reach, most) },
  };
}
