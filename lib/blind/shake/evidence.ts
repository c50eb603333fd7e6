import type { Job } from '../../core/job.js';
import { framed, impulse, padded, resized, spreadOf } from '../../psf/kernel.js';
import type { Kernel } from '../../psf/types.js';
import { findWindow, type Luminance, shrink } from '../../survey/luminance.js';
import { polish, type Recipe, refine, windowSideFor } from './refine.js';

const measuring: Recipe = {
  ...polish,
  windowSide: 256,
  settlingRounds: 10,
  rounds: 0,
  annealing: { first: 0.01, last: 0.01 },
  edgeShare: { first: 0.3, last: 0.3 },
  textureDiscount: { first: 1.15, last: 1.15 },
};

/** Kernels are weighed on a picture reduced until the first has this spread. */
const judgedSpread = 2.5;

/**
 * How much better than no blur each kernel explains the picture made `factor` times smaller, in nats for each of its
 * pixels. All are weighed on one window. Reducing whitens the noise, whose colour would otherwise decide.
 */
export async function weighKernels(
  job: Job,
  full: Luminance,
  kernels: Kernel[],
  factor = spreadOf(kernels[0]) / judgedSpread,
): Promise<number[]> {
  const picture = await shrink(job, full, factor);
  const scaled =
    factor > 1 ? kernels.map((kernel) => resized(padded(kernel, Math.ceil(2 * factor)), 1 / factor)) : kernels;
  const side = Math.max(...scaled.map((kernel) => windowSideFor(measuring, kernel)));
  const window = await findWindow(job, picture, side);
  // The frame of a kernel sets the size of the transform, on which the cost depends a little.
  const reachX = Math.max(...scaled.map(({ width }) => width >> 1));
  const reachY = Math.max(...scaled.map(({ height }) => height >> 1));
  const costs: number[] = [];
  for (const [index, kernel] of [impulse(), ...scaled].entries()) {
    const part = job.step(index, scaled.length + 1);
    costs.push((await refine(part, picture, window, measuring, framed(kernel, reachX, reachY))).cost);
  }
  return costs.slice(1).map((cost) => costs[0] - cost);
}
