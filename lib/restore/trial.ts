// A blur is tried out on a window of the picture, to see what restoring would do.
import { blankPlane } from '../core/allocate.js';
import type { Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Trial } from '../core/operations.js';
import type { Plane } from '../core/samples.js';
import type { Tone } from '../core/tone.js';
import type { KernelField } from '../psf/types.js';
import type { Survey } from '../survey/survey.js';
import { poseTask } from './task.js';

export interface TrialWindow {
  region: Region;
  /** 0 where a pixel of it is to be left out. */
  trusted?: Plane;
}

/** Its measures are in shares of the picture's largest sample, whatever the tone. */
export function tryOut(job: Job, survey: Survey, field: KernelField, tone: Tone, window: TrialWindow): Promise<Trial> {
  const { region, trusted = blankPlane(Float32Array, region.width, region.height) } = window;
  if (!window.trusted) trusted.data.fill(1);
  const { problem } = poseTask(job, survey, field, 1, { tone });
  return job.quiet.run('tryByLucy', { problem, region, trusted, scale: problem.picture.unit / survey.picture.unit });
}

/** The logarithm of a ratio of two measures, either of which may be 0. */
export const logRatio = (upper: number, lower: number): number => Math.log((upper + 1e-12) / (lower + 1e-12));
