import { clamp } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import type { LucySettings } from '../core/operations.js';
import type { Pixels } from '../core/samples.js';
import { isCurved } from '../core/tone.js';
import { findRegion } from '../survey/luminance.js';
import { backgroundOf } from './background.js';
import { isSky, restoreSky } from './sky.js';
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

/** The same for a volume: its brightest part, of this side and depth. */
const volumeProbe = { side: 128, slices: 48 };
/**
 * A volume stops when samples that are held out gain less than this share of what the fitted ones do. At 0 the data would
 * be predicted best, but the scene, whose noise the blur hides, is best well before that.
 */
const leastShare = 0.75;

async function stepsForVolume(job: Job, task: Task, settings: LucySettings): Promise<number> {
  const { problem } = task;
  const { strength = 1 } = task.settings;
  const { area: probe, depth } = await job.quiet.run('findBusiestBox', { picture: problem.picture, ...volumeProbe });
  const most = mostStepsFor(settings);
  const steps = await job.run('crossValidateLucy', { problem, settings, probe, depth, leastShare, mostSteps: most });
  return scaled(steps, strength, settings);
}

const scaled = (steps: number, strength: number, { accelerate }: LucySettings): number =>
  clamp(Math.round(steps * (accelerate ? strength : strength ** 2)), 1, 10 * mostSteps);

export async function restoreByLucy(job: Job, task: Task, result: Pixels): Promise<void> {
  const { problem, survey } = task;
  const { accelerate = true, tv: smoothing = 0, chosen, iterations = chosen?.rounds } = task.settings;
  const isVolume = problem.picture.slices !== undefined;
  if (chosen ? chosen.sky : !isCurved(problem.picture.tone) && (await isSky(job, survey, problem.field))) {
    task.settings.onChoice?.({ sky: true });
    return restoreSky(job, task, result);
  }
  const level = await backgroundOf(job, task);
  // Most of what a stack shows is haze, which a start from the data would take for the specimen. Voxels past its ends
  // are hardly seen, and yet make much of that haze.
  const mean = survey.statistics.mean - level.background;
  const start = isVolume ? { flatStart: Math.max(mean, 1e-5), leastSeen: 0.05 } : { flatStart: 0, leastSeen: 0.5 };
  const settings = { accelerate, smoothing, ...level, ...start };
  const steps =
    iterations ??
    (await (isVolume ? stepsForVolume(job.part(0, 0.3), task, settings) : stepsForPicture(job, task, settings)));
  task.settings.onChoice?.({ rounds: steps });
  if (task.settings.choosesOnly) return;
  await job
    .part(isVolume && !iterations ? 0.3 : 0, 1)
    .run('restoreByLucy', { problem: { ...problem, isLocal: true }, settings, steps, result });
}
