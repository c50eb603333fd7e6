import type { Plane } from '../core/image.js';
import type { Job } from '../core/job.js';
import { about, impulse } from './kernel.js';
import { findWindow, type Picture } from './picture.js';
import { polish, type Recipe, refine } from './refine.js';
import { windowSideFor } from './shake.js';

export const measuring: Recipe = {
  ...polish,
  settlingRounds: 10,
  rounds: 0,
  slack: { first: 0.004, last: 0.004 },
  edgeShare: { first: 0.3, last: 0.3 },
  pressure: { first: 1.2, last: 1.2 },
};

/** How much better than no blur each kernel explains the picture, in nats a pixel, all on one window. */
export async function weighKernels(job: Job, picture: Picture, kernels: Plane[]): Promise<number[]> {
  const window = await findWindow(job.part(0, 0), picture, Math.max(...kernels.map(windowSideFor)));
  // The frame of a kernel sets the size of the transform, on which the cost depends a little.
  const reachX = Math.max(...kernels.map(({ width }) => width >> 1));
  const reachY = Math.max(...kernels.map(({ height }) => height >> 1));
  const costs: number[] = [];
  for (const [index, kernel] of [impulse(), ...kernels].entries()) {
    const framed = about(kernel, kernel.width >> 1, kernel.height >> 1, reachX, reachY);
    const part = job.part(index / (kernels.length + 1), (index + 1) / (kernels.length + 1));
    costs.push(await refine(part, picture, window, measuring, framed));
  }
  return costs.slice(1).map((cost) => costs[0] - cost);
}
