// The weights of each step of the 'auto' and 'tv' methods. All follow from the noise and the picture's contrast. The
// constants were fitted together on a few crops under several blurs and noise levels, and the optimum is broad.
import { clamp } from '../core/helpers.js';
import type { PriorStep } from '../core/operations.js';

/** What a schedule is made for, as solvers see the samples. */
interface Conditions {
  noise: number;
  contrast: number;
  colours: number;
}

const noPatches = { patchPenalty: 0, momentum: 0, noiseFactor: 0, totalFactor: 0 };

/** The noise against that of a typical photograph, 5% of its contrast. */
const relativeNoise = ({ noise, contrast }: Conditions): number => noise / (0.05 * contrast);

/** The best weight for total variation alone. It grows more slowly than the variance, as edges are sparser than TV says. */
export function tvWeightFor(conditions: Conditions): number {
  return 0.0048 * conditions.contrast * relativeNoise(conditions) ** 1.55 * (conditions.colours > 1 ? 1.3 : 1);
}

/** Steps of total variation alone. The first `easing` of them start heavier, which settles the border sooner. */
function tvSteps(weight: number, contrast: number, count: number, easing: number): PriorStep[] {
  const heaviest = weight + 0.02 * contrast;
  return Array.from({ length: count }, (_, step) => ({
    ...noPatches,
    tvWeight: weight * (heaviest / weight) ** Math.max(0, 1 - (step + 1) / easing),
    tvThreshold: 0.2 * contrast,
  }));
}

export function tvSchedule(weight: number, contrast: number, steps: number): PriorStep[] {
  return tvSteps(weight, contrast, steps + 1, steps / 2);
}

/** More steps with patches gain under 0.1 dB. Each costs as much as two of total variation. */
const patchSteps = 8;
/** The border is what needs many steps of total variation, so they follow the share within a PSF of the frame. */
const warmSteps = { least: 10, most: 48, perBorderShare: 130 };

/** Total variation first, and then the patch denoiser beside a lighter total variation, trusted more at each step. */
export function autoSchedule(conditions: Conditions, borderShare: number, patience: number): PriorStep[] {
  const { noise, contrast, colours } = conditions;
  const relative = relativeNoise(conditions);
  // Agreement between the channels already holds much of the noise back.
  const tvWeight = tvWeightFor({ ...conditions, colours: 1 }) * (colours > 1 ? 0.7 : 1);
  const warm = patience * Math.round(clamp(warmSteps.perBorderShare * borderShare, warmSteps.least, warmSteps.most));

  // The ADMM penalty is the noise's variance over that of the denoised picture's error, which falls by `fall` on the way.
  const lastPenalty = 0.058 * relative ** 0.8;
  const fall = 20 / relative;
  const thresholds = (scale: number) => ({
    noiseFactor: 6.8 * scale * noise ** 2,
    totalFactor: 0.15 * scale * noise ** 2,
  });
  const patches = Array.from({ length: patchSteps }, (_, step): PriorStep => {
    const lag = fall ** (1 - (step + 1) / patchSteps);
    return {
      tvWeight: 0.35 * tvWeight,
      tvThreshold: 0.47 * contrast,
      patchPenalty: lastPenalty / lag,
      momentum: 0.88,
      ...thresholds(lag ** -0.15),
    };
  });
  // A last, gentle pass over part of the result leaves fine grain, which looks better and scores better.
  const finish = { ...patches[0], patchPenalty: 0.65, ...thresholds(0.5) };
  return [...tvSteps(1.6 * tvWeight, contrast, warm, warm), ...patches, finish];
}
