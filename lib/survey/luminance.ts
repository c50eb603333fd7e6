import { type CheckedImage, colourCount, type Plane, type Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import { allocate, typeMaximum } from '../core/samples.js';
import { cubic } from '../psf/kernel.js';
import { fillHidden } from './hidden.js';
import { measureNoise, measureStatistics } from './noise.js';

/** A grey picture to estimate on. */
export interface Picture {
  grey: Plane;
  /** 1 where `grey` is data. Where it is 0 the pixel was clipped or hidden, and `grey` is only a smooth guess. */
  valid: Plane;
  /** The standard deviation of the noise in `grey`. */
  noise: number;
}

/** What is known of an image's samples besides their values. */
export interface SampleHints {
  white?: number;
  mask?: CheckedImage;
}

/** Noise and JPEG scatter the samples of a clipped highlight a little under white. */
const clippedShare = 0.98;
/** With less than this share unclipped, white is the scene's own colour, as on a page, and is taken as data. */
const leastValidShare = 0.6;
/** The side of the thumbnail on which the most detailed part of a large image is found. */
const thumbnailSide = 640;
/** Above any sample that has been divided by the largest. */
const noClip = 2;

const blankPlane = (width: number, height: number): Plane => ({
  data: allocate(Float32Array, width * height),
  width,
  height,
});

export async function cropPlane(job: Job, image: Plane, region: Region): Promise<Plane> {
  const [grey, valid] = [blankPlane(region.width, region.height), blankPlane(region.width, region.height)];
  await job.run('readGrey', {
    image,
    region,
    step: 1,
    unit: 1,
    clip: noClip,
    grey,
    valid,
    validShare: new Float64Array(1),
  });
  return grey;
}

/** The window with most detail, of at most `side` pixels each way. */
export async function findWindow(job: Job, { grey, valid }: Omit<Picture, 'noise'>, side: number): Promise<Region> {
  const size = { width: Math.min(side, grey.width), height: Math.min(side, grey.height) };
  const corner = new Int32Array(2);
  if (side < Math.max(grey.width, grey.height)) await job.run('findWindow', { grey, valid, ...size, corner });
  return { left: corner[0], top: corner[1], ...size };
}

/**
 * Reads the luminance, scaled to at most 1, of the most detailed part of a region, at most `side` pixels each way.
 * `plain` is the same with its clipped pixels left as they are.
 */
export async function readPicture(
  job: Job,
  source: CheckedImage,
  region: Region,
  side: number,
  { white = typeMaximum(source.data), mask }: SampleHints = {},
): Promise<Picture & { plain: Plane }> {
  const image = await fillHidden(job, source, mask);
  const { unit } = await measureStatistics(job, image);
  const read = async (area: Region, step: number, clip: number): Promise<Omit<Picture, 'noise'>> => {
    const [width, height] = [Math.ceil(area.width / step), Math.ceil(area.height / step)];
    const planes = { grey: blankPlane(width, height), valid: blankPlane(width, height) };
    const validShare = new Float64Array(1);
    await job.run('readGrey', { image, mask, region: area, step, unit, clip, ...planes, validShare });
    return validShare[0] < leastValidShare && clip < noClip ? read(area, step, noClip) : planes;
  };
  const clip = Math.min((clippedShare * (white ?? Infinity)) / unit, noClip);

  const area = { ...region, width: Math.min(side, region.width), height: Math.min(side, region.height) };
  if (side < Math.max(region.width, region.height)) {
    const step = Math.ceil(Math.sqrt(region.width * region.height) / thumbnailSide);
    const window = await findWindow(job, await read(region, step, clip), Math.ceil(side / step));
    area.left += Math.min(window.left * step, region.width - area.width);
    area.top += Math.min(window.top * step, region.height - area.height);
  }
  const { grey: plain, valid } = await read(area, 1, clip);
  const [plainImage, validImage] = [plain, valid].map((plane) => ({ ...plane, channels: 1 }));
  // Only the image shows JPEG's rounding, and only the luminance shows noise that the channels share.
  const ofImage = (await measureNoise(job, image, { white, mask, unit })) / unit / Math.sqrt(colourCount(image));
  const noise = Math.max(ofImage, await measureNoise(job, plainImage, { mask: validImage, unit: 1 }));
  return { grey: await fillHidden(job, plainImage, validImage), valid, noise, plain };
}

/** The running integral of the cubic, from −2 to 2. */
const cubicIntegral = ((steps: number): Float64Array => {
  let sum = 0;
  return Float64Array.from({ length: steps + 1 }, (_, i) => {
    if (i > 0) sum += (4 / steps) * cubic((4 * (i - 0.5)) / steps - 2);
    return sum;
  });
})(256);

/** A plane made `factor` times smaller. */
async function shrinkPlane(job: Job, from: Plane, factor: number): Promise<Plane> {
  const to = blankPlane(Math.max(1, Math.floor(from.width / factor)), Math.max(1, Math.floor(from.height / factor)));
  const sampler = { spacing: factor, reach: 2 * factor, runningIntegral: cubicIntegral, equalizer: Float64Array.of(1) };
  await job.run('downsample', { from, to, ...sampler, fullAlpha: 1 });
  return to;
}

export async function shrinkPicture(job: Job, picture: Picture, factor: number): Promise<Picture> {
  const grey = await shrinkPlane(job, picture.grey, factor);
  const valid = await shrinkPlane(job, picture.valid, factor);
  return { grey, valid, noise: picture.noise / factor };
}

/** Whether a picture is only noise on a flat or evenly shaded ground, judged on a thumbnail, which no blur empties. */
export async function isFeatureless(job: Job, { grey, noise }: Picture): Promise<boolean> {
  // About 48 px across, but reduced enough to lift a small picture's blurred edges out of its noise.
  const wanted = Math.max(Math.sqrt(grey.width * grey.height) / 48, 4);
  const factor = Math.max(1, Math.min(wanted, grey.width / 8, grey.height / 8));
  const { data, width, height } = await shrinkPlane(job, grey, factor);
  const mean = data.reduce((sum, value) => sum + value) / data.length;
  let [contrast, bends, count] = [0, 0, 0];
  for (let y = 2; y < height - 2; y++) {
    for (let i = y * width + 2; i < (y + 1) * width - 2; i++, count++) {
      contrast += (data[i] - mean) ** 2;
      bends += (4 * data[i] - data[i - 1] - data[i + 1] - data[i - width] - data[i + width]) ** 2;
    }
  }
  // White noise gives this Laplacian under 20 times its own power. A photograph's is about as strong as its contrast.
  return bends <= Math.max(30 * (Math.max(noise, 1e-6) / factor) ** 2 * count, 0.05 ** 2 * contrast);
}
