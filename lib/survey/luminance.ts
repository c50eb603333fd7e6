// The grey of a picture, and where it has detail.

import { blankPlane } from '../core/allocate.js';
import { boundsOf, colourCount, type Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Picture } from '../core/operations.js';
import type { Plane } from '../core/samples.js';
import type { Survey } from './survey.js';

export interface Grey {
  grey: Plane;
  /** 1 where `grey` is data, and 0 where the pixel was clipped or hidden. */
  valid: Plane;
}

export interface Luminance extends Grey {
  /** 0 where the pixel was hidden. Where it is visible but not valid, `grey` is a lower bound. */
  visible: Plane;
  /** The standard deviation of the noise in `grey`. */
  noise: number;
}

/** The side of the thumbnail on which the most detailed part of a large image is found. */
const thumbnailSide = 640;

/** Every `step`-th pixel of a region. */
export async function readGrey(job: Job, picture: Picture, region: Region, step = 1): Promise<Grey> {
  const blank = (): Plane => blankPlane(Float32Array, Math.ceil(region.width / step), Math.ceil(region.height / step));
  const planes = { grey: blank(), valid: blank() };
  await job.quiet.run('readLuminance', { picture, left: region.left, top: region.top, step, ...planes });
  return planes;
}

export async function readLuma(job: Job, picture: Picture, { left, top, width, height }: Region): Promise<Plane> {
  const grey = blankPlane(Float32Array, width, height);
  await job.quiet.run('readLuma', { picture, left, top, grey });
  return grey;
}

export async function readLuminance(
  job: Job,
  { picture, noise }: Pick<Survey, 'picture' | 'noise'>,
  region: Region,
): Promise<Luminance> {
  const level = (await noise()).level / picture.unit / Math.sqrt(colourCount(picture.image));
  const visible = blankPlane(Float32Array, region.width, region.height);
  await job.quiet.run('readVisible', { picture, left: region.left, top: region.top, visible });
  return { ...(await readGrey(job, picture, region)), visible, noise: level };
}

/** The window with most detail, of at most `side` pixels each way. */
export async function findWindow(
  job: Job,
  { grey, valid }: Grey,
  side: number,
  within = boundsOf(grey),
): Promise<Region> {
  if (side >= Math.max(within.width, within.height)) return within;
  const [width, height] = [Math.min(side, within.width), Math.min(side, within.height)];
  return job.quiet.run('findWindow', { grey, valid, within, width, height });
}

/** The same for a picture that has not been read, and may be huge. */
export async function findRegion(
  job: Job,
  picture: Picture,
  side: number,
  within = boundsOf(picture.image),
): Promise<Region> {
  if (side >= Math.max(within.width, within.height)) return within;
  const step = Math.ceil(Math.sqrt(picture.image.width * picture.image.height) / thumbnailSide);
  // The edge of what is clipped is detail too, and on a page it is all that there is.
  const thumbnail = await readGrey(job, { ...picture, clip: Infinity }, within, step);
  const window = await findWindow(job, thumbnail, Math.ceil(side / step));
  const [width, height] = [Math.min(side, within.width), Math.min(side, within.height)];
  const left = within.left + Math.min(window.left * step, within.width - width);
  return { left, top: within.top + Math.min(window.top * step, within.height - height), width, height };
}

export async function shrinkPlane(job: Job, from: Plane, factor: number): Promise<Plane> {
  if (factor <= 1) return from;
  const [width, height] = [from.width, from.height].map((side) => Math.max(1, Math.floor(side / factor)));
  const to = blankPlane(Float32Array, width, height);
  await job.quiet.run('shrinkPlane', { from, factor, to });
  return to;
}

export const shrink = async (
  job: Job,
  { grey, valid, visible, noise }: Luminance,
  factor: number,
): Promise<Luminance> => ({
  grey: await shrinkPlane(job, grey, factor),
  valid: await shrinkPlane(job, valid, factor),
  visible: await shrinkPlane(job, visible, factor),
  noise: noise / Math.max(factor, 1),
});

/** `shrink` by a whole factor, of a region that is read in bands and so is never held at full size. */
export async function readShrunk(
  job: Job,
  region: Region,
  factor: number,
  read: (band: Region) => Promise<Luminance>,
): Promise<Luminance> {
  if (factor <= 1) return read(region);
  const [width, height] = [region.width, region.height].map((side) => Math.max(1, Math.floor(side / factor)));
  const blank = (): Plane => blankPlane(Float32Array, width, height);
  const whole = { grey: blank(), valid: blank(), visible: blank(), noise: 0 };
  // In rows of the result. The margin covers the filter's reach and the rim around clipped pixels.
  const [rows, margin] = [128, 4];
  for (let top = 0; top < height; top += rows) {
    const first = Math.max(0, top - margin);
    const end = Math.min(region.height, (top + rows + margin) * factor);
    const band = await shrink(
      job,
      await read({ ...region, top: region.top + first * factor, height: end - first * factor }),
      factor,
    );
    for (const name of ['grey', 'valid', 'visible'] as const)
      whole[name].data.set(band[name].data.subarray((top - first) * width, (top - first + rows) * width), top * width);
    whole.noise = band.noise;
  }
  return whole;
}

/** Whether a picture is only noise on a flat or evenly shaded background, judged on a thumbnail, which no blur empties. */
export async function isFeatureless(job: Job, luminance: Luminance): Promise<boolean> {
  const { width, height } = luminance.grey;
  // About 48 px across, but reduced enough to lift a small picture's blurred edges out of its noise.
  const factor = Math.min(Math.max(Math.sqrt(width * height) / 48, 4), width / 8, height / 8);
  const grey = await shrinkPlane(job, luminance.grey, factor);
  const noise = Math.max(luminance.noise, 1e-6) / Math.max(factor, 1);
  const { laplacian, variance } = await job.quiet.run('measureRoughness', { grey });
  // White noise gives this Laplacian under 20 times its own power. A photograph's is about as strong as its contrast.
  return laplacian <= Math.max(30 * noise ** 2, 0.05 ** 2 * variance);
}
