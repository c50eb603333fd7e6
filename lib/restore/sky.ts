// Whether a picture shows stars on a sky, and how one is restored. All values are as solvers see the samples.
import { clamp } from '../core/helpers.js';
import { boundsOf, type Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { KernelField } from '../core/operations.js';
import { middleOf } from '../core/region.js';
import type { Pixels } from '../core/samples.js';
import { sampleField } from '../psf/field.js';
import { withFlatTops } from '../survey/flat-tops.js';
import type { Survey } from '../survey/survey.js';
import { backgroundOf } from './background.js';
import { subjectOf, type Task } from './task.js';
import { tiledFor, works } from './tiling.js';

/** The side of the even square that holds a PSF's light as closely: 1.5 to 2 times a star's width at half its height. */
function spreadOf({ data, columns, rows }: KernelField): number {
  const [total, power] = data.reduce(([total, power], tap) => [total + tap, power + tap * tap], [0, 0]);
  return Math.abs(total) / Math.sqrt(power * columns * rows);
}

/** The picture's deviation over its highest peak: at most, where the sky is empty, and where it has been stretched. */
const mostDeviation = { empty: 0.07, stretched: 0.25 };
/** This share of it is within so many deviations of the noise of a smooth sky. A night photograph has more in it. */
const empty = { share: 0.6, tolerance: 2.5 };
/** A star is this like the PSF even when it was stretched, and a sky has so many among its highest peaks. A photograph's are mostly edges. */
const stars = { likeness: 0.85, peaks: 30, count: 3 };
/** The share of those peaks that must be stars, unless the file is a telescope's. The darker a picture, the fewer it takes. */
const starShareFor = (deviation: number): number => 0.2 + 2 * deviation;

const middleFor = ({ picture }: Survey): Region => middleOf(boundsOf(picture.image), 1024);

async function isMostlyEmpty(job: Job, survey: Survey, field: KernelField): Promise<boolean> {
  const { picture, statistics, noise } = survey;
  const tolerance = Math.max((empty.tolerance * (await noise()).level) / picture.unit, 1e-4 * (1 - statistics.mean));
  const reach = Math.ceil(3 * spreadOf(field)) + 2;
  return (await job.quiet.run('emptyShare', { picture, region: middleFor(survey), reach, tolerance })) > empty.share;
}

/** Before a galaxy or a nebula no sky is empty. */
async function showsStars(job: Job, survey: Survey, field: KernelField, share: number): Promise<boolean> {
  const [picture, region] = [survey.picture, middleFor(survey)];
  const [kernel] = sampleField(field, picture.image, region, 1, 1);
  const reach = Math.ceil(0.8 * spreadOf(field)) + 1;
  const likenesses = await job.quiet.run('likenPeaks', { picture, region, kernel, reach, most: stars.peaks });
  const count = likenesses.filter((likeness) => likeness > stars.likeness).length;
  return count >= Math.max(stars.count, share * likenesses.length);
}

export async function isSky(job: Job, survey: Survey, field: KernelField): Promise<boolean> {
  const { picture, statistics } = survey;
  const deviation = statistics.deviation / (1 - statistics.mean);
  if (picture.slices || !(deviation < mostDeviation.stretched)) return false;
  if (deviation < mostDeviation.empty && (await isMostlyEmpty(job, survey, field))) return true;
  return showsStars(job, survey, field, survey.original.metadata?.fits ? 0 : starShareFor(deviation));
}

/** Stars narrow by the same factor in so many rounds whatever their width, and no misfit shows when they have. */
const stepsForSky = 30;

/** As a share of the largest sample: what single precision leaves of a blur. */
const precision = 1e-6;

/** Its weights are all measured near the place that they serve, so the rounds are all that a series has to share. */
export async function restoreSky(job: Job, task: Task, result: Pixels): Promise<void> {
  const { problem, survey, plan } = task;
  const { accelerate, tv: variation = 0, chosen, iterations = chosen?.rounds, strength, noise } = plan;
  const { unit } = problem.picture;
  const background = plan.background === undefined ? undefined : (await backgroundOf(job, task)).background;
  const usual = stepsForSky * strength;
  const steps = iterations ?? clamp(Math.round(accelerate ? usual : usual ** 2 / 8), 1, 1000);
  const { median } = await job.quiet.run('measureLevels', { picture: problem.picture });
  plan.onChoice?.({ rounds: steps, background: plan.background ?? median * unit });
  if (plan.choosesOnly) return;
  const { rounding, compression } = await survey.noise();
  await job.run('restoreSky', {
    problem: {
      ...problem,
      ...tiledFor(subjectOf(task), works.sky, job.workspace),
      picture: await withFlatTops(job, survey),
    },
    settings: {
      accelerate,
      variation,
      strength: clamp(strength, 1e-3, 1e3),
      leastNoise: Math.max(Math.hypot(rounding, compression) / unit, precision),
      noise: noise === undefined ? undefined : Math.min(noise / unit, 100),
      background,
    },
    steps,
    result,
  });
}
