import type { Job } from '../core/job.js';
import { asField } from '../psf/field.js';
import { spreadOf } from '../psf/kernel.js';
import type { Kernel, KernelField } from '../psf/types.js';
import type { Subject, View } from './subject.js';
import type { BlurModel } from './types.js';

export interface Candidate {
  blur: BlurModel;
  kernel: Kernel;
  /** If the blur changes across the frame. `kernel` is then a typical one of its nodes. */
  field?: KernelField;
  /** The view that it was found in, if its estimator chose a tone. */
  view?: View;
  /** How much better than no blur it explains the picture, if its estimator weighed that. */
  evidence?: number;
  /** Up to 1: how alike two searches for it ended. */
  agreement?: number;
  /** Whether the picture bears marks that nothing else leaves, so that no rival need be heard. */
  conclusive?: boolean;
  /** The share of the first candidate's evidence with which this one wins, if it is not the judge's usual one. */
  winningShare?: number;
  /** Whether it was gathered from lamps or ink, and not found from edges. */
  isGathered?: boolean;
  /** Whether a free-form search should start from it if it loses. */
  isSeed?: boolean;
  /** Whether it was found from such a start. */
  isSeeded?: boolean;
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

/** A kernel with much less spread than another may have taken streaks, or smeared letters, for the scene. */
export const isLesser = (one: Kernel, other: Kernel): boolean => spreadOf(one) < 0.6 * spreadOf(other);

/** A candidate whose tone has been chosen. */
export type Explanation = Candidate & { view: View };

export const fieldIn = ({ field, kernel }: Explanation): KernelField => field ?? asField(kernel);
