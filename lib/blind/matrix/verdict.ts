// Whether the frames decide the answer. Only the frames and the estimate are looked at.
import type { Job } from '../../core/job.js';
import { decompose } from '../../numeric/svd.js';
import type { Estimate } from './model.js';
import { exactResidual, settle, shareChanged } from './search.js';

/** Independent two-level frames needed for each tap of a PSF. With fewer, wrong images can fit as well. */
const framesPerTap = 2;
/** Frames looked at for their rank, which bounds the cost. */
const sampledFrames = 256;
/** The share of pixels that may change level once nothing holds them there. */
const mostDrift = 1e-4;
/** How far the residual may stand above the noise. */
const mostExcess = 1.1;
/** The share of the support's dimensions that must stand above the noise. The blur itself sinks some. */
const leastRank = 0.5;

const rankAbove = (values: Float64Array, floor: number): number =>
  values.filter((value) => value > Math.max(floor, 1e-6 * values[0])).length;

/** Two-level images count if they are varied enough, and stay at their levels when they are set free. */
export async function twoLevelsDecide(job: Job, estimate: Estimate): Promise<boolean> {
  const { images, psfSize, supportSize } = estimate.model;
  const { width, height: count } = images;
  const needed = framesPerTap * psfSize ** 2;
  const height = Math.min(count, Math.max(sampledFrames, 2 * needed));
  const sample = new Float64Array(width * height);
  for (let row = 0; row < height; row++) {
    const start = Math.floor((row * count) / height) * width;
    sample.set(images.data.subarray(start, start + width), row * width);
  }
  const { s } = await decompose(job, { data: sample, width, height }, sample);
  if (count < needed || rankAbove(s, 0) < Math.min(needed, supportSize)) return false;
  return (await shareChanged(await settle(estimate.copy(), 20), estimate)) <= mostDrift;
}

/**
 * Other images count if the frames span the support and the fit is down to the noise, which is what lies outside that
 * span. `values` are the singular values of the frames.
 */
export function subspaceDecides({ model, residual }: Estimate, values: Float64Array): boolean {
  const [size, pixels, count] = [model.supportSize, model.frames.width, model.frames.height];
  const outside = values.subarray(size).reduce((sum, value) => sum + value ** 2, 0);
  const noise = count > size ? Math.sqrt(outside / ((pixels - size) * (count - size))) : 0;
  const rank = rankAbove(values, noise * (Math.sqrt(count) + Math.sqrt(pixels)));
  return rank >= leastRank * size && residual <= Math.max(mostExcess * noise, 20 * exactResidual);
}
