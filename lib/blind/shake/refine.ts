import type { Plane, Region } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import type { Picture } from '../../survey/luminance.js';

interface Ramp {
  first: number;
  last: number;
}

/** How to refine a kernel at one scale. native/estimate/refine.h and the headers it names say what each trades. */
export interface Recipe {
  /** In pixels. Time grows with the area of the window, and accuracy slowly. */
  windowSide: number;
  settlingRounds: number;
  rounds: number;
  /** What the measured noise is multiplied by. */
  noiseMargin: number;
  slack: Ramp;
  edgeShare: Ramp;
  pressure: Ramp;
  tilt: number;
  softness: number;
  sparsity: number;
  floor: number;
  neighbours: number;
  smoothness: number;
  leastSmoothness: number;
}

/** At the reduced scales: starts from the strongest edges alone, to find the kernel's shape from a poor guess. */
export const boldSearch: Recipe = {
  windowSide: 288,
  settlingRounds: 6,
  rounds: 13,
  noiseMargin: 1.2,
  slack: { first: 0.1, last: 0.013 },
  edgeShare: { first: 0.24, last: 0.53 },
  pressure: { first: 1.13, last: 1.2 },
  tilt: 0.02,
  softness: 0.08,
  sparsity: 7,
  floor: 2.3,
  neighbours: 0.38,
  smoothness: 0.003,
  leastSmoothness: 0.8,
};

/** The same with more doubt about each tap. It misses faint trails, but does not take rows of text for them. */
export const warySearch: Recipe = {
  ...boldSearch,
  slack: { first: 0.2, last: 0.02 },
  edgeShare: { first: 0.3, last: 0.53 },
  pressure: { first: 1.15, last: 1.2 },
  tilt: 0.06,
  sparsity: 13,
};

/** At full size: trusts the data down to its noise, and leaves the scene its natural softness. */
export const polish: Recipe = {
  windowSide: 384,
  settlingRounds: 6,
  rounds: 20,
  noiseMargin: 1.4,
  slack: { first: 0.016, last: 0.005 },
  edgeShare: { first: 0.37, last: 0.37 },
  pressure: { first: 1.15, last: 1.17 },
  tilt: 0.12,
  softness: 0.155,
  sparsity: 8.8,
  floor: 2.3,
  neighbours: 0.38,
  smoothness: 0.0055,
  leastSmoothness: 0.8,
};

/** The side of the window for a kernel: the recipe's, or six kernels if that is more. */
export const windowSideFor = ({ windowSide }: Recipe, { width, height }: Plane): number =>
  Math.max(windowSide, 6 * Math.max(width, height));

/** How much stronger the scene is in each direction, which one scale hands to the next. All zero is no preference. */
export const evenGains = (): Float32Array => new Float32Array(32);

/** Improves `kernel` and `gains` in place, on a window of the picture. Returns the kernel's cost in nats a pixel. */
export async function refine(
  job: Job,
  { grey, valid, noise }: Picture,
  window: Region,
  recipe: Recipe,
  kernel: Plane,
  gains = evenGains(),
): Promise<number> {
  const cost = new Float64Array(1);
  const data = { grey, valid, window, noise: noise * recipe.noiseMargin };
  await job.run('refineKernel', { ...recipe, ...data, kernel, gains, cost });
  return cost[0];
}
