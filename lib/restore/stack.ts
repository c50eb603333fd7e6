// One channel of a stack, by Richardson–Lucy. All values are as solvers see the samples.
import { clamp } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import type { PenalisedSettings } from '../core/operations.js';
import type { Pixels } from '../core/samples.js';
import { levelOf } from './background.js';
import { penaltyFor } from './penalty.js';
import type { Task } from './task.js';

/** What single precision leaves of a blur. */
const leastPedestal = 1e-6;

/** The level that the light stands on, and the light whose photon noise is that of the darkest parts. */
async function floorOf(job: Job, task: Task): Promise<Pick<PenalisedSettings, 'background' | 'pedestal'>> {
  const { problem, survey, plan } = task;
  const { picture } = problem;
  const given = plan.background ?? plan.chosen?.background;
  const { lowest, tenth, noise, noiseless } = await job.quiet.run('measureFloor', { picture });
  // Where the darkest blocks differ by more than their noise, they hold haze, and it goes on under the lowest.
  const under = lowest - 2.5 * Math.max(0, tenth - lowest - 0.35 * noise);
  const background =
    given === undefined ? clamp(noiseless, lowest >= 0 ? Math.max(0, under) : under, lowest) : levelOf(given, task);
  return { background, pedestal: Math.max(2 * noise, 0.05 * (survey.statistics.mean - background), leastPedestal) };
}

export async function settingsForStack(job: Job, task: Task): Promise<PenalisedSettings> {
  const { chosen, background = chosen?.background } = task.plan;
  if (!chosen?.penalty || background === undefined)
    return { ...(await floorOf(job, task)), ...(await penaltyFor(job, task)) };
  const pedestal = clamp(chosen.penalty.pedestal / task.problem.picture.unit, leastPedestal, 1e3);
  return { ...chosen.penalty, background: levelOf(background, task), pedestal };
}

/** The lighter the penalty, the more rounds it takes to settle. */
const roundsToSettle = (roughness: number): number => Math.round(clamp(4 / Math.sqrt(roughness), 40, 80));

/** With no penalty, stopping early smooths about as much as it would. */
function roundsToStop(roughness: number, accelerate: boolean): number {
  const rounds = clamp(0.8 / Math.sqrt(roughness), 3, 100);
  return Math.round(accelerate ? rounds : Math.max(rounds, rounds ** 2 / 8));
}

/** The iteration as it is published, for those who ask for it by its own options. */
async function restorePlainly(job: Job, task: Task, result: Pixels): Promise<void> {
  const { problem, survey } = task;
  const { accelerate, tv: smoothing = 0, chosen, iterations = chosen?.rounds } = task.plan;
  const floor = await floorOf(job, task);
  const steps = iterations ?? roundsToStop((await penaltyFor(job, task)).roughness, accelerate);
  task.plan.onChoice?.({ rounds: steps, background: floor.background * problem.picture.unit });
  if (task.plan.choosesOnly) return;
  // Most of what a stack shows is haze, which a start from the data would take for the specimen. Voxels past its ends
  // are hardly seen, and yet make much of that haze.
  const start = { flatStart: Math.max(survey.statistics.mean - floor.background, 1e-5), leastSeen: 0.05 };
  const settings = { accelerate, smoothing, ...floor, ...start };
  await job.run('restoreByLucy', { problem, settings, steps, result });
}

export async function restoreStack(job: Job, task: Task, result: Pixels): Promise<void> {
  const { problem } = task;
  const { accelerate, tv, chosen, iterations, isDefault, onChoice } = task.plan;
  if (tv || !accelerate || (iterations && !isDefault)) return restorePlainly(job, task, result);
  const settings = await settingsForStack(job, task);
  const steps = iterations ?? chosen?.rounds ?? roundsToSettle(settings.roughness);
  const { unit } = problem.picture;
  const { background, pedestal, ...weights } = settings;
  onChoice?.({
    rounds: steps,
    background: task.plan.background ?? chosen?.background ?? background * unit,
    penalty: chosen?.penalty ?? { ...weights, pedestal: pedestal * unit },
  });
  if (task.plan.choosesOnly) return;
  await job.run('restoreStack', { problem, settings, steps, result });
}
