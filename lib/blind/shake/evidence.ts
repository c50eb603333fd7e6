import type { Region } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import { framed, impulse, padded, resized } from '../../psf/kernel.js';
import type { Kernel } from '../../psf/types.js';
import { findWindow, type Luminance, shrink } from '../../survey/luminance.js';
import { crispMeasuring, measuring, type Recipe, windowSideFor } from './recipes.js';
import { refine } from './refine.js';

export const reduced = (kernel: Kernel, factor: number): Kernel =>
  factor > 1 ? resized(padded(kernel, Math.ceil(2 * factor)), 1 / factor) : kernel;

/** For each kernel, how much better than no blur it explains a window, in nats a pixel. */
export async function weighOn(
  job: Job,
  picture: Luminance,
  window: Region,
  kernels: Kernel[],
  recipe: Recipe = measuring,
): Promise<number[]> {
  // The frame of a kernel sets the size of the transform, on which the cost depends a little.
  const reachX = Math.max(...kernels.map(({ width }) => width >> 1));
  const reachY = Math.max(...kernels.map(({ height }) => height >> 1));
  const costs = await job.map([impulse(), ...kernels], async (kernel, step) => {
    const { fits } = await refine(step, picture, [window], recipe, framed(kernel, reachX, reachY));
    return fits[0].cost;
  });
  return costs.slice(1).map((cost) => costs[0] - cost);
}

/**
 * The same on the most detailed window of the picture made `factor` times smaller. Reducing whitens the noise, whose
 * colour would otherwise decide.
 */
export async function weighKernels(
  job: Job,
  full: Luminance,
  kernels: Kernel[],
  factor: number,
  recipe: Recipe = measuring,
): Promise<number[]> {
  const picture = await shrink(job, full, factor);
  const scaled = kernels.map((kernel) => reduced(kernel, factor));
  const window = await findWindow(job, picture, Math.max(...scaled.map((kernel) => windowSideFor(recipe, kernel))));
  return weighOn(job, picture, window, scaled, recipe);
}

/** A photograph's spectrum can seem crisp by up to this many nats a pixel. */
const crispMargin = 0.015;

/** Whether the scene behind a kernel is likelier with crisp edges, as in a drawing, than with a photograph's softness. */
export async function isCrispScene(job: Job, picture: Luminance, kernel: Kernel): Promise<boolean> {
  const window = await findWindow(job, picture, windowSideFor(measuring, kernel));
  const [crisp, soft] = await job.map([crispMeasuring, measuring], async ({ scene: { falloff } }, step) => {
    const { fits } = await refine(
      step,
      picture,
      [window],
      { ...measuring, scene: { ...measuring.scene, falloff } },
      kernel,
    );
    return fits[0].cost;
  });
  return crisp + crispMargin < soft;
}
