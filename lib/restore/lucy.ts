import type { Job } from '../core/job.js';
import type { LucySettings } from '../core/operations.js';
import type { Pixels } from '../core/samples.js';
import { isCurved } from '../core/tone.js';
import { findRegion } from '../survey/luminance.js';
import { backgroundOf } from './background.js';
import { isSky, restoreSky } from './sky.js';
import { restoreStack } from './stack.js';
import type { Task } from './task.js';

/** With momentum. Plain rounds get ten times as many. */
const mostSteps = 100;
const mostStepsFor = ({ accelerate }: LucySettings): number => (accelerate ? 1 : 10) * mostSteps;

/** When to stop is decided on the most detailed window of this side. Flat sky would stop it at once. */
const probeSide = 400;

async function stepsForPicture(job: Job, task: Task, settings: LucySettings): Promise<number> {
  const { problem } = task;
  // Low frequencies are fitted in the first rounds, so their noise has no say in when to stop.
  const [noise, probe] = [await task.noise(false), await findRegion(job, problem.picture, probeSide)];
  return job.quiet.run('countLucySteps', {
    problem,
    settings,
    probe,
    noise,
    mostSteps: mostStepsFor(settings),
  });
}

export async function restoreByLucy(job: Job, task: Task, result: Pixels): Promise<void> {
  const { problem, survey } = task;
  const { accelerate, tv: smoothing = 0, chosen, iterations = chosen?.rounds } = task.plan;
  if (problem.picture.slices) return restoreStack(job, task, result);
  if (chosen ? chosen.sky : !isCurved(problem.picture.tone) && (await isSky(job, survey, problem.field))) {
    task.plan.onChoice?.({ sky: true });
    return restoreSky(job, task, result);
  }
  const settings = { accelerate, smoothing, ...(await backgroundOf(job, task)), flatStart: 0, leastSeen: 0.5 };
  const steps = iterations ?? (await stepsForPicture(job, task, settings));
  task.plan.onChoice?.({ rounds: steps });
  if (task.plan.choosesOnly) return;
  await job.run('restoreByLucy', { problem, settings, steps, result });
}
