import type { RefineSettings, SceneSettings } from '../../core/operations.js';
import type { Kernel } from '../../psf/types.js';

/** How to refine a blur at one scale. The headers in native/blind/shake say what each setting trades. */
export interface Recipe extends RefineSettings {
  /** In pixels. Time grows with the area of the window, and accuracy slowly. */
  windowSide: number;
  /** What the measured noise is multiplied by. */
  noiseMargin: number;
}

export type SceneRecipe = Recipe & { scene: SceneSettings };

const prior = {
  sparsity: 7,
  modelSparsity: 8e-4,
  floor: 2.3,
  neighbours: 0.38,
  smoothness: 0.003,
  leastSmoothness: 0.8,
  poseSparsity: 0.1,
};

/** At the reduced scales: starts from the strongest edges alone, to find the kernel's shape from a poor guess. */
export const plainSearch: SceneRecipe = {
  windowSide: 288,
  settlingRounds: 6,
  rounds: 13,
  descentSteps: 15,
  noiseMargin: 1.2,
  scene: {
    annealing: { first: 0.1, last: 0.013 },
    edgeShare: { first: 0.24, last: 0.53 },
    textureDiscount: { first: 1.13, last: 1.2 },
    falloff: { tilt: 0.02, softness: 0.08 },
  },
  prior,
};

/** The same with a stronger prior on the taps. It misses faint trails, but does not take rows of text for them. */
export const sparseSearch: SceneRecipe = {
  ...plainSearch,
  scene: {
    annealing: { first: 0.2, last: 0.02 },
    edgeShare: { first: 0.3, last: 0.53 },
    textureDiscount: { first: 1.15, last: 1.2 },
    falloff: { tilt: 0.06, softness: 0.08 },
  },
  prior: { ...prior, sparsity: 13 },
};

/** At full size: trusts the data down to its noise, and leaves the scene its natural softness. */
export const polish: SceneRecipe = {
  ...plainSearch,
  windowSide: 384,
  rounds: 20,
  noiseMargin: 1.4,
  scene: {
    annealing: { first: 0.05, last: 0.005 },
    edgeShare: { first: 0.15, last: 0.35 },
    textureDiscount: { first: 1.15, last: 1.17 },
    falloff: { tilt: 0.12, softness: 0.155 },
  },
  prior: { ...prior, sparsity: 8.8, smoothness: 0.003 },
};

/** The same for a scene of few and crisp edges. */
export const crispPolish: SceneRecipe = {
  ...polish,
  rounds: 40,
  descentSteps: 25,
  scene: {
    annealing: { first: 0.1, last: 0.005 },
    edgeShare: { first: 0.1, last: 0.3 },
    textureDiscount: { first: 1.4, last: 1.17 },
    falloff: { tilt: 0, softness: 0 },
  },
  prior: { ...polish.prior, smoothness: 0.0005, leastSmoothness: 0.1 },
};

/** The last for a page or a drawing. Those are so regular that the kernel can be fitted down to the noise, and gains much from that. */
export const finePolish: SceneRecipe = {
  ...crispPolish,
  noiseMargin: 1,
  scene: {
    ...crispPolish.scene,
    annealing: { first: 0.01, last: 0.002 },
    textureDiscount: { first: 1.35, last: 1.35 },
  },
};

/** Going on over more of the picture gains 1 dB on a page, and takes the bands out of a drawing. */
export const widePolish: SceneRecipe = { ...finePolish, windowSide: 600 };

/** For a path. A window's blur is only nearly one kernel, so the data is trusted less. */
export const pathSearch: SceneRecipe = {
  ...plainSearch,
  rounds: 20,
  noiseMargin: 2,
  scene: {
    ...plainSearch.scene,
    annealing: { first: 0.2, last: 0.05 },
    edgeShare: { first: 0.1, last: 0.25 },
    falloff: { tilt: -0.02, softness: 0.02 },
  },
};

/** At the coarsest scales, where rounds are cheap and the roll has far to go. */
export const pathScout: SceneRecipe = {
  ...pathSearch,
  rounds: 40,
  scene: { ...pathSearch.scene, annealing: { first: 0.12, last: 0.03 }, edgeShare: { first: 0.25, last: 0.5 } },
};

/** For a scene of few and strong edges, around which the other grows a halo. */
export const sparsePathScout: SceneRecipe = {
  ...pathScout,
  rounds: 30,
  scene: { ...pathScout.scene, edgeShare: { first: 0.05, last: 0.2 }, falloff: { tilt: 0.1, softness: 0.02 } },
};

export const pathPolish: SceneRecipe = {
  ...pathSearch,
  prior: polish.prior,
  scene: { ...pathSearch.scene, annealing: { first: 0.04, last: 0.015 }, falloff: { tilt: 0.1, softness: 0.2 } },
};

/** A trajectory cannot follow the noise, so the data is trusted nearly down to it. */
export const trajectoryPolish: SceneRecipe = {
  ...pathSearch,
  noiseMargin: 1,
  prior: { ...prior, smoothness: 0.02 },
  scene: { ...pathScout.scene, annealing: { first: 0.06, last: 0.012 }, falloff: { tilt: 0.04, softness: 0.02 } },
};

/** Gathers the light of lamps. */
export const gatherLights: Recipe = {
  windowSide: 288,
  settlingRounds: 1,
  rounds: 10,
  descentSteps: 50,
  noiseMargin: 1,
  points: { steps: 12, sparsity: { first: 0.1, last: 0.01 }, exponent: { first: 1.2, last: 1.05 } },
  prior: {
    sparsity: 0,
    modelSparsity: 0.001,
    floor: 0,
    neighbours: 0.38,
    smoothness: 0,
    leastSmoothness: 0,
    poseSparsity: 0,
  },
};

/** The same on the many windows of a path. A prior on its poses would shrink it to a point. */
export const gatherPath: Recipe = {
  ...gatherLights,
  descentSteps: 15,
  points: { steps: 8, sparsity: { first: 0.2, last: 0.05 }, exponent: { first: 1.2, last: 1.05 } },
  prior: { ...gatherLights.prior, modelSparsity: 0 },
};
export const crispTrajectoryPolish: SceneRecipe = {
  ...crispPolish,
  rounds: 14,
  descentSteps: 15,
  noiseMargin: 2,
  scene: { ...crispPolish.scene, annealing: { first: 0.1, last: 0.02 } },
};

/** Gathers ink, more gently: letters repeat, and would become part of the kernel. */
export const gatherInk: Recipe = {
  ...gatherLights,
  windowSide: 224,
  rounds: 30,
  points: { steps: 12, sparsity: { first: 1e-3, last: 1e-3 }, exponent: { first: 1.02, last: 1.05 } },
  prior: { ...gatherLights.prior, modelSparsity: 0.003 },
};

/** Only measures. */
export const measuring: SceneRecipe = {
  ...polish,
  windowSide: 256,
  settlingRounds: 10,
  rounds: 0,
  scene: {
    ...polish.scene,
    annealing: { first: 0.01, last: 0.01 },
    edgeShare: { first: 0.3, last: 0.3 },
    textureDiscount: { first: 1.15, last: 1.15 },
  },
};

export const crispMeasuring: SceneRecipe = {
  ...measuring,
  scene: { ...measuring.scene, edgeShare: { first: 0.2, last: 0.2 }, falloff: crispPolish.scene.falloff },
};

/** The side of the window for a kernel: the recipe's, or six kernels if that is more. */
export const windowSideFor = ({ windowSide, points }: Recipe, { width, height }: Kernel): number =>
  Math.max(windowSide, (points ? 4 : 6) * Math.max(width, height));
