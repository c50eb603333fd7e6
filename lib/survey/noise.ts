import { type CheckedImage, colourCount } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Picture } from '../core/operations.js';
import { isFloats } from '../core/samples.js';

// The white noise that disturbs a restoration as much as JPEG's rounding does, for each level of its lowest steps.
const noisePerJpegStep = 0.3;
// How far the noise at middle frequencies may raise the estimate. More would take texture for noise.
const mostColouring = 1.5;
// Even the flattest parts of a picture hold some of the scene at those frequencies.
const coarseShare = 0.85;

/** What the picture alone says of its noise: standard deviations, in the units of the samples. */
export interface Noise {
  /** At the highest frequencies of the flatter parts. Fine texture raises it. */
  fine: number;
  /** At middle frequencies of the flattest parts. Any texture raises it. */
  coarse: number;
  /** What JPEG added. */
  compression: number;
  /** What rounding to integers added. */
  rounding: number;
  wasJpeg: boolean;
  /** All of them together: the best estimate while the blur is not known. */
  level: number;
}

export async function measureNoise(job: Job, picture: Picture & { image: CheckedImage }): Promise<Noise> {
  const { fine, coarse, jpegStep, wasJpeg } = await job.quiet.run('readNoise', { picture });
  const compression = noisePerJpegStep * jpegStep * Math.sqrt(colourCount(picture.image));
  const rounding = isFloats(picture.image.data) ? 0 : Math.sqrt(1 / 12);
  const grain = Math.max(fine, Math.min(coarseShare * coarse, mostColouring * fine));
  return { fine, coarse, compression, rounding, wasJpeg, level: Math.max(Math.hypot(grain, compression), rounding) };
}
