// Whether a picture shows stars on a sky. All values are as solvers see the samples.
import { clamp } from '../core/helpers.js';
import { boundsOf } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { KernelField } from '../core/operations.js';
import { middleOf } from '../core/region.js';
import type { Pixels } from '../core/samples.js';
import type { Survey } from '../survey/survey.js';
import { backgroundOf } from './background.js';
import type { Task } from './task.js';

/** The side of the even square that holds a PSF's light as closely: 1.5 to 2 times a star's width at half its height. */
function spreadOf({ data, columns, rows }: KernelField): number {
  const [total, power] = data.reduce(([total, power], tap) => [total + tap, power + tap * tap], [0, 0]);
  return Math.abs(total) / Math.sqrt(power * columns * rows);
}

/** The reach within which a sky must be smooth. */
export const skyReachOf = (field: KernelField): number => Math.ceil(3 * spreadOf(field)) + 2;

/** The picture's deviation is under this share of its highest peak. */
const mostDeviation = 0.07;
/** This share of it is within so many deviations of the noise of a smooth sky. A night photograph has more in it. */
const empty = { share: 0.6, tolerance: 2.5 };
/** Or, in front of a nebula, so many stars stand so many of its deviations high. */
const bright = { count: 3, height: 4 };

async function isMostlyEmpty(job: Job, { picture, statistics, noise }: Survey, field: KernelField): Promise<boolean> {
  const tolerance = Math.max((empty.tolerance * (await noise()).level) / picture.unit, 1e-4 * (1 - statistics.mean));
  const region = middleOf(boundsOf(picture.image), 1024);
  return (await job.quiet.run('emptyShare', { picture, region, reach: skyReachOf(field), tolerance })) > empty.share;
}

/** A lamp is clipped or wider than the PSF, and a hot pixel is narrower. */
async function hasBrightStars(job: Job, { picture, statistics }: Survey, field: KernelField): Promise<boolean> {
  const spots = await job.quiet.run('findSpots', { picture, least: bright.height * statistics.deviation, most: 200 });
  const spread = spreadOf(field);
  const fits = (width: number): boolean => width > Math.max(1.3, 0.3 * spread) && width < 0.9 * spread;
  const stars = spots.filter(({ isWhole, width }) => isWhole && fits(width.x) && fits(width.y));
  return stars.length >= Math.max(bright.count, spots.length / 4);
}

export async function isSky(job: Job, survey: Survey, field: KernelField): Promise<boolean> {
  const { picture, statistics } = survey;
  if (picture.slices || !(statistics.deviation < mostDeviation * (1 - statistics.mean))) return false;
  return (await isMostlyEmpty(job, survey, field)) || hasBrightStars(job, survey, field);
}

/** Stars narrow by the same factor in so many rounds whatever their width, and no misfit shows when they have. */
const stepsForSky = 30;

/** Light of eight deviations of the noise is half restored. */
const faintInPedestals = 2;

export async function restoreSky(job: Job, task: Task, result: Pixels): Promise<void> {
  const { problem } = task;
  const { accelerate = true, tv: smoothing = 0, chosen, iterations = chosen?.rounds, strength = 1 } = task.settings;
  const level = await backgroundOf(job, task, skyReachOf(problem.field));
  const settings = {
    accelerate,
    smoothing,
    faint: faintInPedestals * level.pedestal,
    ...level,
    flatStart: 0,
    leastSeen: 0.5,
  };
  const usual = stepsForSky * strength;
  const steps = iterations ?? clamp(Math.round(accelerate ? usual : usual ** 2 / 8), 1, 1000);
  task.settings.onChoice?.({ rounds: steps });
  if (!task.settings.choosesOnly) await job.run('restoreByLucy', { problem, settings, steps, result });
}
