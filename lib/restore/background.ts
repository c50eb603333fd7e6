// The level that the blur did not make. All values are as solvers see the samples.
import { invalid } from '../core/errors.js';
import { clamp } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import type { LucySettings } from '../core/operations.js';
import { isCurved, lightOf } from '../core/tone.js';
import type { Task } from './task.js';

/** In deviations of the noise. Less sharpens faint things sooner, and the noise with them. */
const pedestalInNoise = 4;
/** Even the darkest part of a picture holds haze: about this share of what its median has over it. Too low costs less. */
const hazeShare = 0.3;

export type Background = Pick<LucySettings, 'background' | 'pedestal'>;

/** A background that was given, or chosen elsewhere. */
export function levelOf(background: number, { problem, survey, plan }: Task): number {
  const level = background / problem.picture.unit;
  if (level >= 1 && !plan.chosen)
    throw invalid('INVALID_OPTION', 'background', `under the largest sample, ${survey.statistics.unit}`, background);
  return clamp(level, -1e3, 1e3);
}

export async function backgroundOf(job: Job, task: Task): Promise<Background> {
  const { problem, survey, plan } = task;
  const { picture } = problem;
  const given = plan.background ?? (plan.chosen?.background || undefined);
  const { lowest, median } = await job.quiet.run('measureLevels', { picture });
  // Noise spreads the means of 8 × 8 blocks by an eighth of itself, so a ground that is quite even has none.
  const noise = async (): Promise<number> =>
    plan.noise === undefined
      ? Math.min((await survey.noise()).fine / picture.unit, 8 * (median - lowest))
      : Math.min(plan.noise / picture.unit, 100);
  const tell = (level: number) => plan.onChoice?.({ background: given ?? level * picture.unit });
  tell(0);
  if (given !== undefined) {
    const level = levelOf(given, task);
    const background = isCurved(picture.tone) ? lightOf(picture.tone, Math.max(level, 0)) : level;
    return { background, pedestal: pedestalInNoise * (await noise()) };
  }

  const under = lowest - hazeShare * (median - lowest);
  // What is dark on a bright ground may be far darker than it looks.
  const isLightOnDark = 1 - median > 3 * (median - lowest);
  if (plan.chosen || (lowest >= 0 && (under <= 0 || !isLightOnDark))) return { background: 0, pedestal: 0 };
  const deviation = await noise();
  const background = lowest >= 0 ? Math.max(0, under - deviation / 2) : under - deviation / 2;
  tell(background);
  return { background, pedestal: pedestalInNoise * deviation };
}
