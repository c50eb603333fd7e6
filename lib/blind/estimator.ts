import { clamp } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import type { Plane } from '../core/samples.js';
import type { Kernel } from '../psf/types.js';
import type { Luminance } from '../survey/luminance.js';
import type { BlurModel, EstimateOptions } from './types.js';

/** The most detailed part of a surveyed picture, and what is asked. `grey` has a smooth guess where it is not valid. */
export interface Subject extends Luminance {
  /** `grey` with its clipped pixels left as they are. */
  plain: Plane;
  model: NonNullable<EstimateOptions['model']>;
  /** The most pixels across that the blur may be. */
  maxSize: number;
}

export interface Candidate {
  blur: BlurModel;
  kernel: Kernel;
  /** From 0 to 1. */
  confidence: number;
  /** Whether the picture bears marks that nothing else leaves, so that no rival need be heard. */
  conclusive?: boolean;
  /** The share of the first candidate's evidence with which this one wins, if it is not the judge's usual one. */
  winningShare?: number;
  /** Whether a free-form search should start from it if it loses. */
  isSeed?: boolean;
}

/** One kind of blur. estimate-blur.ts lists them. */
export interface Estimator {
  /** The values of the option `model` that it alone answers. All are heard for `'auto'`. */
  models: Subject['model'][];
  /** Its usual time against the others'. It only paces the progress. */
  effort: number;
  /** Its candidates, best first. `losers` are those of the estimators before it. */
  propose(job: Job, subject: Subject, losers: Candidate[]): Promise<Candidate[]>;
}

/** From 0 at no excess, through 0.63 at `scale`, towards 1. */
export const saturate = (excess: number, scale: number): number => (excess > 0 ? 1 - Math.exp(-excess / scale) : 0);

/** 0 at `from`, 1 at `to`, linear between and level beyond. */
export const ramp = (value: number, from: number, to: number): number => clamp((value - from) / (to - from), 0, 1);

/** Under this confidence a free-form kernel is tried out before it is believed. */
export const beyondDoubt = 0.9;
