// The weights of each step of the 'auto' and 'tv' methods. All follow from the noise and the picture's contrast. The
// constants were fitted together on a few crops under several blurs and noise levels, and the optimum is broad.
import { clamp } from '../core/helpers.js';
import type { PriorStep, Schedule } from '../core/operations.js';

/** What a schedule is made for, as solvers see the samples. */
interface Conditions {
  noise: number;
  contrast: number;
  colours: number;
}

const noPatches = { patchPenalty: 0, momentum: 0, noiseFactor: 0, totalFactor: 0, groupFactor: 0 };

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
    tvRelaxation: 1,
  }));
}

export function tvSchedule(weight: number, contrast: number, steps: number): Schedule {
  return { rough: [], steps: tvSteps(weight, contrast, steps + 1, steps / 2), isLumaAlone: false };
}

/** The border is what needs many steps of total variation, so they follow the share within a PSF of the frame. */
const warmSteps = { least: 10, most: 48, perBorderShare: 130 };

/** What changes from one step with patches to the next, the last being a pass over the result. */
type PatchWeights = Omit<PriorStep, 'tvWeight' | 'tvThreshold' | 'tvRelaxation'>;

/** More steps gain under 0.1 dB. Each costs as much as two of total variation. */
function singlePatches(conditions: Conditions): PatchWeights[] {
  const steps = 8;
  const relative = relativeNoise(conditions);
  const weights = (patchPenalty: number, scale: number): PatchWeights => ({
    patchPenalty,
    momentum: 0.88,
    noiseFactor: 6.8 * scale * conditions.noise ** 2,
    totalFactor: 0.15 * scale * conditions.noise ** 2,
    groupFactor: 0,
  });
  // The ADMM penalty is the noise's variance over that of the denoised picture's error, which falls on the way.
  const lags = Array.from({ length: steps }, (_, step) => (20 / relative) ** (1 - (step + 1) / steps));
  // A last, gentle pass over part of the result leaves fine grain, which looks better and scores better.
  return [...lags.map((lag) => weights((0.058 * relative ** 0.8) / lag, lag ** -0.15)), weights(0.65, 0.5)];
}

/** Each step costs about ten of the others. Every step groups other patches, so more steps beat more groups. */
function groupedPatches(conditions: Conditions): PatchWeights[] {
  const steps = 12;
  const relative = relativeNoise(conditions);
  const weights = (patchPenalty: number, scale: number): PatchWeights => ({
    patchPenalty,
    momentum: 0.9,
    noiseFactor: 4 * scale * conditions.noise ** 2,
    totalFactor: 0.1 * scale * conditions.noise ** 2,
    groupFactor: 1.35 * relative ** -0.08,
  });
  const lags = Array.from({ length: steps }, (_, step) => 12 ** (1 - (step + 1) / steps));
  return [...lags.map((lag) => weights((0.1 * relative) / lag, 1)), weights(0.8, 0.45)];
}

/** Groups of like patches hold more of the noise back, so they need less total variation beside them. */
const efforts = {
  normal: { patches: singlePatches, tvShare: 0.35, patience: 1 },
  best: { patches: groupedPatches, tvShare: 0.2, patience: 2 },
};

export type Effort = keyof typeof efforts;

const settlingFor = (borderShare: number): number =>
  Math.round(clamp(warmSteps.perBorderShare * borderShare, warmSteps.least, warmSteps.most));

/** Agreement between the channels already holds much of the noise back. */
const warmWeightFor = (conditions: Conditions): number =>
  tvWeightFor({ ...conditions, colours: 1 }) * (conditions.colours > 1 ? 0.7 : 1);

const easedSteps = (conditions: Conditions, count: number): PriorStep[] =>
  tvSteps(1.6 * warmWeightFor(conditions), conditions.contrast, count, count);

/** The patch denoiser beside a lighter total variation, trusted more at each step. */
function patchSteps(conditions: Conditions, effort: Effort): PriorStep[] {
  const { patches, tvShare } = efforts[effort];
  const beside = {
    tvWeight: tvShare * warmWeightFor(conditions),
    tvThreshold: 0.47 * conditions.contrast,
    tvRelaxation: 1,
  };
  return patches(conditions).map((weights) => ({ ...beside, ...weights }));
}

/** Total variation first, and then patches, all at the picture's own size. */
export function fullSchedule(conditions: Conditions, borderShare: number, patience: number, effort: Effort): Schedule {
  const warm = efforts[effort].patience * patience * settlingFor(borderShare);
  const steps = [...easedSteps(conditions, warm), ...patchSteps(conditions, effort)];
  return { rough: [], steps, isLumaAlone: false };
}

/** Over-relaxed, so that fewer will do. */
const hastened = (steps: PriorStep[], contrast: number): PriorStep[] =>
  steps.map((step) => ({ ...step, tvThreshold: 0.35 * contrast, tvRelaxation: 1.7 }));

/** At half the size: shares of the usual weight, and the steps with patches. A field's solve stalls under a light weight. */
const rough = { weight: 0.5, fieldWeight: 2, patchSteps: 4 };
/** At full size. Pages and drawings gain from more and heavier steps of total variation, and a JPEG's luma does not. */
const fine = { share: 1 / 4, least: 10, lumaSteps: 6, lumaWeight: 0.7 };
/** Of a channel's noise, their luma is taken to have about that of the mean of three. */
const lumaNoise = 0.55;

/** As good a result in less time: the border settles at half the size, and with `isLumaAlone` the colour stays there. */
export function quickSchedule(
  conditions: Conditions,
  borderShare: number,
  { isField, isLumaAlone }: { isField: boolean; isLumaAlone: boolean },
): Schedule {
  const { contrast, noise } = conditions;
  const settling = settlingFor(borderShare);
  const roughWeight = (isField ? rough.fieldWeight : rough.weight) * warmWeightFor(conditions);
  const roughCount = settling - rough.patchSteps;
  const whole = isLumaAlone ? { contrast, noise: lumaNoise * noise, colours: 1 } : conditions;
  const fineCount = Math.max(isLumaAlone ? fine.lumaSteps : fine.least, Math.round(fine.share * settling));
  const warm = isLumaAlone
    ? tvSteps(fine.lumaWeight * warmWeightFor(whole), contrast, fineCount, 1)
    : easedSteps(whole, fineCount);
  return {
    rough: [
      ...hastened(tvSteps(roughWeight, contrast, roughCount, roughCount), contrast),
      ...patchSteps(conditions, 'normal').slice(-1 - rough.patchSteps),
    ],
    steps: [...hastened(warm, contrast), ...patchSteps(whole, 'normal')],
    isLumaAlone,
  };
}
