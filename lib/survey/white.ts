import { type CheckedImage, statedWhite } from '../core/image.js';
import type { Job } from '../core/job.js';
import { typeMaximum } from '../core/samples.js';

/** Some converters stop a few counts short of their last code. */
const shortfall = 0.01;

/**
 * The level at which samples clip, given the largest of them. Cameras of 8 to 15 bits store them in 16, and their limit
 * then shows as a pile at the very end of the histogram, just under a power of two.
 */
export async function findWhite(job: Job, image: CheckedImage, largest: number): Promise<number | undefined> {
  const stated = statedWhite(image);
  if (stated) return stated;
  const most = typeMaximum(image.data);
  const power = 2 ** Math.ceil(Math.log2(largest + 1));
  if (most !== 0xffff || power < 256 || power > most || largest < (1 - shortfall) * power) return most;
  const { at, under } = await job.quiet.run('measurePile', { image, level: largest, band: 2 * shortfall * power });
  return at >= 3 && at > under / 4 ? largest : most;
}
