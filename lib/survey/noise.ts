import { type CheckedImage, colourCount } from '../core/image.js';
import type { Job } from '../core/job.js';
import { isFloats, typeMaximum } from '../core/samples.js';
import { fillHidden } from './hidden.js';

/** Of the colour samples. `unit` is their largest magnitude, and the other two are in multiples of it. */
export interface Statistics {
  unit: number;
  mean: number;
  deviation: number;
}

export async function measureStatistics(job: Job, image: CheckedImage): Promise<Statistics> {
  const values = new Float64Array(3);
  await job.part(0, 0).run('sampleStatistics', { image, values });
  return { unit: values[0], mean: values[1], deviation: values[2] };
}

interface NoiseHints {
  white?: number;
  mask?: CheckedImage;
  /** The largest magnitude of the samples, if it is known already and hidden pixels are filled. */
  unit?: number;
}

// The white noise that disturbs a restoration as much as JPEG's rounding does, for each level of its lowest steps.
const noisePerJpegStep = 0.3;
// How far the noise at middle frequencies may raise the estimate. More would take texture for noise.
const mostColouring = 1.5;
// Even the flattest parts of a picture hold some of the scene at those frequencies.
const coarseShare = 0.85;

/** What the picture alone says of its noise, in the units of the samples. */
export interface NoiseReadings {
  /** At the highest frequencies of the flatter parts. Fine texture raises it. */
  fine: number;
  /** At middle frequencies of the flattest parts. Any texture raises it. */
  coarse: number;
  /** What JPEG added. */
  compression: number;
  /** What rounding to integers added. */
  rounding: number;
}

export async function readNoise(job: Job, image: CheckedImage, hints: NoiseHints): Promise<NoiseReadings> {
  const { white = typeMaximum(image.data), mask } = hints;
  const unit = hints.unit ?? (await measureStatistics(job, await fillHidden(job, image, mask))).unit;
  const values = new Float64Array(3);
  await job.part(0, 0).run('readNoise', { image, mask, unit, white, values });
  const [fine, coarse, jpegStep] = values;
  const compression = noisePerJpegStep * jpegStep * Math.sqrt(colourCount(image));
  return { fine, coarse, compression, rounding: isFloats(image.data) ? 0 : Math.sqrt(1 / 12) };
}

/** The standard deviation of the noise, in the units of the samples, when the blur is not known. */
export async function measureNoise(job: Job, image: CheckedImage, hints: NoiseHints = {}): Promise<number> {
  const { fine, coarse, compression, rounding } = await readNoise(job, image, hints);
  const grain = Math.max(fine, Math.min(coarseShare * coarse, mostColouring * fine));
  return Math.max(Math.hypot(grain, compression), rounding);
}
