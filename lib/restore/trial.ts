// A blur is tried out on a window of the picture, to see what restoring would do.
import { blankPlane } from '../core/allocate.js';
import type { Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Trial } from '../core/operations.js';
import type { Plane } from '../core/samples.js';
import type { Tone } from '../core/tone.js';
import type { KernelField } from '../psf/types.js';
import type { Survey } from '../survey/survey.js';
import { planOf } from './plan.js';
import { fullSchedule } from './schedule.js';
import { poseTask, subjectOf, type Task } from './task.js';
import { narrowMarginOf } from './tiling.js';

export interface TrialWindow {
  region: Region;
  /** 0 where a pixel of it is to be left out. */
  trusted?: Plane;
}

function trialOf(task: Task, window: TrialWindow) {
  const { region, trusted = blankPlane(Float32Array, region.width, region.height) } = window;
  if (!window.trusted) trusted.data.fill(1);
  const problem = { ...task.problem, margin: narrowMarginOf(subjectOf(task)) };
  return { problem, region, trusted, scale: problem.picture.unit / task.survey.picture.unit };
}

/** By Richardson–Lucy, which has no weight to set. The measures are in shares of the picture's largest sample, whatever the tone. */
export function tryOut(job: Job, survey: Survey, field: KernelField, tone: Tone, window: TrialWindow): Promise<Trial> {
  return job.quiet.run('tryByLucy', trialOf(poseTask(job, survey, field, 1, planOf({ tone })), window));
}

/** The strength of a rehearsal, and the share of its window that is taken to be border. */
const [usualStrength, borderShare] = [0.7, 0.12];

/** The same by the solver that would restore the picture. `noise` is what that takes the noise to be, over the contrast. */
export async function rehearse(
  job: Job,
  survey: Survey,
  field: KernelField,
  tone: Tone,
  window: TrialWindow,
): Promise<Trial & { noise: number }> {
  // Under 'auto' the noise would be measured without the glare of lamps, which costs more than the rehearsal.
  const task = poseTask(job, survey, field, 1, planOf({ tone, method: 'tv', strength: usualStrength }));
  const { contrast } = task;
  const noise = await task.noise();
  const schedule = fullSchedule({ noise, contrast, colours: 1 }, borderShare, 1, 'normal');
  const trial = await job.quiet.run('tryByAdmm', { ...trialOf(task, window), schedule, lampNoise: noise });
  return { ...trial, noise: noise / contrast };
}

/** The logarithm of a ratio of two measures, either of which may be 0. */
export const logRatio = (upper: number, lower: number): number => Math.log((upper + 1e-12) / (lower + 1e-12));
