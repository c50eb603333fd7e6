import type { Plane } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import { about, impulse, padded, rescale } from '../../psf/kernel.js';
import { findWindow, type Picture, shrinkPicture } from '../../survey/luminance.js';
import { polish, type Recipe, refine, windowSideFor } from './refine.js';

const measuring: Recipe = {
  ...polish,
  windowSide: 256,
  settlingRounds: 10,
  rounds: 0,
  slack: { first: 0.01, last: 0.01 },
  edgeShare: { first: 0.3, last: 0.3 },
  pressure: { first: 1.15, last: 1.15 },
};

/**
 * How much better than no blur each kernel explains the picture made `factor` times smaller, in nats for each of its
 * pixels. All are weighed on one window. Reducing whitens the noise, whose colour would otherwise decide.
 */
export async function weighKernels(job: Job, full: Picture, kernels: Plane[], factor = 1): Promise<number[]> {
  const quiet = job.part(0, 0);
  const picture = factor > 1 ? await shrinkPicture(quiet, full, factor) : full;
  const scaled =
    factor > 1 ? kernels.map((kernel) => rescale(padded(kernel, Math.ceil(2 * factor)), 1 / factor)) : kernels;
  const window = await findWindow(
    quiet,
    picture,
    Math.max(...scaled.map((kernel) => windowSideFor(measuring, kernel))),
  );
  // The frame of a kernel sets the size of the transform, on which the cost depends a little.
  const reachX = Math.max(...scaled.map(({ width }) => width >> 1));
  const reachY = Math.max(...scaled.map(({ height }) => height >> 1));
  const costs: number[] = [];
  for (const [index, kernel] of [impulse(), ...scaled].entries()) {
    const framed = about(kernel, kernel.width >> 1, kernel.height >> 1, reachX, reachY);
    const part = job.part(index / (scaled.length + 1), (index + 1) / (scaled.length + 1));
    costs.push(await refine(part, picture, window, measuring, framed));
  }
  return costs.slice(1).map((cost) => costs[0] - cost);
}
