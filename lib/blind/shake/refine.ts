import type { Region } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import type { RefinedKernel, RefineSettings } from '../../core/operations.js';
import type { Kernel } from '../../psf/types.js';
import type { Luminance } from '../../survey/luminance.js';

/** How to refine a kernel at one scale. native/blind/shake/shake.h says what each setting trades. */
export interface Recipe extends RefineSettings {
  /** In pixels. Time grows with the area of the window, and accuracy slowly. */
  windowSide: number;
  /** What the measured noise is multiplied by. */
  noiseMargin: number;
}

const prior = { sparsity: 7, floor: 2.3, neighbours: 0.38, smoothness: 0.003, leastSmoothness: 0.8 };

/** At the reduced scales: starts from the strongest edges alone, to find the kernel's shape from a poor guess. */
export const plainSearch: Recipe = {
  windowSide: 288,
  settlingRounds: 6,
  rounds: 13,
  noiseMargin: 1.2,
  annealing: { first: 0.1, last: 0.013 },
  edgeShare: { first: 0.24, last: 0.53 },
  textureDiscount: { first: 1.13, last: 1.2 },
  falloff: { tilt: 0.02, softness: 0.08 },
  prior,
};

/** The same with a stronger prior on the taps. It misses faint trails, but does not take rows of text for them. */
export const sparseSearch: Recipe = {
  ...plainSearch,
  annealing: { first: 0.2, last: 0.02 },
  edgeShare: { first: 0.3, last: 0.53 },
  textureDiscount: { first: 1.15, last: 1.2 },
  falloff: { tilt: 0.06, softness: 0.08 },
  prior: { ...prior, sparsity: 13 },
};

/** At full size: trusts the data down to its noise, and leaves the scene its natural softness. */
export const polish: Recipe = {
  windowSide: 384,
  settlingRounds: 6,
  rounds: 20,
  noiseMargin: 1.4,
  annealing: { first: 0.016, last: 0.005 },
  edgeShare: { first: 0.37, last: 0.37 },
  textureDiscount: { first: 1.15, last: 1.17 },
  falloff: { tilt: 0.12, softness: 0.155 },
  prior: { ...prior, sparsity: 8.8, smoothness: 0.0055 },
};

/** The side of the window for a kernel: the recipe's, or six kernels if that is more. */
export const windowSideFor = ({ windowSide }: Recipe, { width, height }: Kernel): number =>
  Math.max(windowSide, 6 * Math.max(width, height));

/** `gains` say how much stronger the scene is in each direction. One scale hands them to the next. */
export function refine(
  job: Job,
  { grey, valid, noise }: Luminance,
  window: Region,
  settings: Recipe,
  start: Kernel,
  gains: Float32Array = new Float32Array(),
): Promise<RefinedKernel> {
  return job.run('refineKernel', { grey, valid, noise: noise * settings.noiseMargin, window, settings, start, gains });
}
