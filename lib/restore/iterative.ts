import { colourCount } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { RestoreSettings } from './options.js';
import type { Problem } from './problem.js';
import { autoSchedule, type Conditions, type PriorStep, tvSchedule, tvWeightFor } from './schedule.js';

const isBound = ({ native }: Problem): boolean => native.boundary === 'reflect' || native.boundary === 'zero';

async function conditionsOf(problem: Problem): Promise<Conditions> {
  const { image, field } = problem.native;
  const inside = Math.max(0, 1 - (2 * field.width) / image.width) * Math.max(0, 1 - (2 * field.height) / image.height);
  const { contrast } = problem;
  return {
    noise: await problem.noise(),
    contrast,
    colour: colourCount(image) > 1,
    borderShare: 1 - inside,
    bound: isBound(problem),
  };
}

function runSchedule(job: Job, problem: Problem, schedule: PriorStep[]): Promise<void> {
  return job.run('patchPrior', { ...problem.native, schedule, steps: schedule.length - 1 });
}

export async function restoreByPatches(job: Job, problem: Problem): Promise<void> {
  await runSchedule(job, problem, autoSchedule(await conditionsOf(problem)));
}

export async function restoreByTv(job: Job, problem: Problem, settings: RestoreSettings): Promise<void> {
  const { weight, iterations = isBound(problem) ? 120 : 60, strength = 1 } = settings;
  const scaled = weight
    ? Math.min(Math.max(weight / problem.native.unit / strength, 1e-9), 1e4)
    : tvWeightFor(await conditionsOf(problem));
  await runSchedule(job, problem, tvSchedule(scaled, problem.contrast, iterations));
}

const mostRounds = { accelerated: 100, plain: 1000 };

export async function restoreByLucy(job: Job, problem: Problem, settings: RestoreSettings): Promise<void> {
  const { accelerate = true, tv: smoothing = 0, iterations = 0 } = settings;
  const args = { ...problem.native, accelerate, smoothing };
  const count = Int32Array.of(iterations);
  if (!iterations) {
    // Low frequencies are fitted in the first rounds, so their noise has no say in when to stop.
    const noise = await problem.noise(false);
    const mostSteps = accelerate ? mostRounds.accelerated : mostRounds.plain;
    await job.part(0, 0).run('countLucySteps', { ...args, noise, mostSteps, count });
  }
  await job.run('richardsonLucy', { ...args, steps: count[0] });
}
