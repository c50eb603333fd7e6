// What each step from file to file is handed.
import type { CheckedImage, Image } from '../core/image.js';
import type { JobOptions } from '../core/job.js';
import type { Box } from '../io/box.js';
import type { Warn } from '../io/options.js';

/** The control of one call, or of a step of it. */
export interface Run {
  /** For the functions that restore and measure. */
  job: JobOptions;
  /** For those that read and write, which have no progress worth telling. */
  files: { signal?: AbortSignal; onWarning: Warn };
}

/** The run of a step that covers `from` to `to` of this one's progress. */
export const partOf = ({ job, files }: Run, from: number, to: number): Run => ({
  files,
  job: { ...job, onProgress: (fraction) => job.onProgress?.(from + fraction * (to - from)) },
});

/** The run of one of `count` equal steps. */
export const stepOf = (run: Run, index: number, count: number): Run => partOf(run, index / count, (index + 1) / count);

/** A picture or a stack that is to be restored, and what messages call it. */
export interface Subject {
  name: string;
  source: CheckedImage & { slices?: number };
  /** Where it lies in its frame, if it is a part of one, and how many slices that has. */
  box?: Box;
  frameSlices?: number;
  /** The part of the option `mask` that lies on it. */
  mask?: Image;
}
