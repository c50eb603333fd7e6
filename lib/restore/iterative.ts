import { clamp } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import type { Restraints } from '../core/operations.js';
import type { Pixels } from '../core/samples.js';
import { asStored, isCurved } from '../core/tone.js';
import { isUniform } from '../psf/field.js';
import { wasJpeg } from './response.js';
import { fullSchedule, quickSchedule, tvSchedule, tvWeightFor } from './schedule.js';
import type { Task } from './task.js';

/** A boundary that binds the pixels past the frame makes them take twice as long to settle. */
const patienceFor = ({ problem }: Task): number =>
  problem.boundary === 'reflect' || problem.boundary === 'zero' ? 2 : 1;

/** A field's steps are dear, and its border gains nothing from more of them than this share asks for. */
const fieldBorderShare = 0.125;

/** A picture of fewer pixels would save under a tenth of a second, and it is mostly border, which then settles less well. */
const leastToHalve = 1.5e5;

/** Of a light, what a kernel that was found throws around it. More also raises true shadows. */
const haloShare = { usual: 0.06, ofStreaks: 0.1 };

async function restraintsOf({ survey, plan: { found, tone = asStored } }: Task): Promise<Restraints> {
  if (!found) return { haloShare: 0, tiedColour: isCurved(tone) && (await wasJpeg(survey)) };
  return {
    haloShare: found.lamps ? haloShare.ofStreaks : isCurved(tone) ? haloShare.usual : 0,
    tiedColour: found.tiedColour,
  };
}

export async function restoreByPatches(job: Job, task: Task, result: Pixels): Promise<void> {
  const { problem } = task;
  const inside =
    Math.max(0, 1 - (2 * problem.field.width) / result.width) *
    Math.max(0, 1 - (2 * problem.field.height) / result.height);
  const noise = await task.noise();
  const isField = !isUniform(problem.field);
  const borderShare = Math.min(1 - inside, isField ? fieldBorderShare : 1);
  const [conditions, patience, restraints] = [{ ...task, noise }, patienceFor(task), await restraintsOf(task)];
  const { effort } = task.plan;
  const schedule =
    effort === 'normal' && patience === 1 && result.width * result.height >= leastToHalve
      ? quickSchedule(conditions, borderShare, { isField, isLumaAlone: restraints.tiedColour && task.colours > 1 })
      : fullSchedule(conditions, borderShare, patience, effort);
  task.plan.onChoice?.({ rounds: schedule.steps.length - 1 });
  if (task.plan.choosesOnly) return;
  await job.run('restoreByAdmm', { problem, schedule, lampNoise: noise, restraints, result });
}

export async function restoreByTv(job: Job, task: Task, result: Pixels): Promise<void> {
  const { problem, contrast } = task;
  const { weight, iterations = 60 * patienceFor(task), strength } = task.plan;
  const scaled = weight
    ? clamp(weight / problem.picture.unit / strength, 1e-9, 1e4)
    : tvWeightFor({ ...task, noise: await task.noise() });
  task.plan.onChoice?.({ rounds: iterations });
  if (task.plan.choosesOnly) return;
  await job.run('restoreByAdmm', {
    problem,
    schedule: tvSchedule(scaled, contrast, iterations),
    restraints: { haloShare: 0, tiedColour: false },
    result,
  });
}
