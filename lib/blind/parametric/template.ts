import { DeblurError } from '../../core/errors.js';
import { sum } from '../../core/helpers.js';
import { type Image, takeImage } from '../../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../../core/job.js';
import { checkOptions, integer, number, rule } from '../../core/options.js';
import { motion } from '../../psf/motion.js';
import { surveyImage } from '../../survey/survey.js';
import { bestDirections, toDegrees } from './directions.js';

export interface MotionTemplateOptions extends JobOptions {
  /** The side of the picture in pixels, from 32 to 512. Default 256. */
  size?: number;
  /** The shortest motion expected, in pixels. It also sets the worst defocus allowed for. Default 6. */
  shortest?: number;
  /** The mean and the standard deviation of the lengths expected, in pixels. Defaults 30 and 45. */
  meanLength?: number;
  lengthDeviation?: number;
  /** The scene's amplitude falls as frequency to this power. Default 1.2, as in photographs of nature. */
  falloff?: number;
}

export interface MotionTemplate {
  /** The best width of the band, in bins of the spectrum. */
  width: number;
  /** The expected merit of each width that was tried. */
  merits: { width: number; merit: number }[];
}

export interface TemplateSearchOptions extends JobOptions {
  /** The band's width in bins. Default: what {@link designMotionTemplate} gives for this picture's size. */
  templateWidth?: number;
  /** How many of the best directions go on to the search for the length. `'all'` is a joint search. Default 1. */
  directions?: number | 'all';
}

const paperModel = { size: 256, shortest: 6, meanLength: 30, lengthDeviation: 45, falloff: 1.2 };
const [smallestSize, largestSize] = [32, 512];

/** The standard deviation of a well exposed photograph, in levels of 8 bits. The model and every picture are given it. */
const deviation = 50;
/** Points of the integral over lengths. */
const lengthCount = 24;

async function design(job: Job, model: typeof paperModel): Promise<MotionTemplate> {
  const { size, shortest, meanLength, lengthDeviation, falloff } = model;
  const from = Math.max(shortest, meanLength - 3 * lengthDeviation);
  const to = Math.max(from, Math.min(size / 2, meanLength + 3 * lengthDeviation));
  const lengths = Float64Array.from({ length: lengthCount }, (_, i) => from + ((i + 0.5) * (to - from)) / lengthCount);
  const surprises = lengths.map((length) => ((length - meanLength) / lengthDeviation) ** 2 / 2);
  const chances = surprises.map((surprise) => Math.exp(Math.min(...surprises) - surprise));
  const shape = { size: size & ~1, shortest, falloff, deviation, count: size >> 3 };
  const table = await job.run('templateMerits', { ...shape, lengths });
  const merits = Array.from(table[0], (_, i) => ({
    width: 2 * i + 1,
    merit: sum(chances.map((chance, row) => chance * table[row][i])) / sum(chances),
  }));
  return { width: merits.reduce((best, next) => (next.merit > best.merit ? next : best)).width, merits };
}

/**
 * Designs the band of {@link estimateMotionByTemplate} from a model, with no picture: a fractal scene, rounded to 8
 * bits, as far out of focus as still shows the shortest motion's first stripe. The best width is the one whose peak in
 * direction stands highest against a disturbance, on average over the lengths. Longer motion asks for a narrower band.
 *
 * Enokuchi and Nakasuka, "Aberration-robust Estimation Method of Linear Motion Blur Parameters from Image".
 */
export async function designMotionTemplate(options?: MotionTemplateOptions): Promise<MotionTemplate> {
  const checked = checkOptions(options, {
    size: integer({ min: smallestSize, max: largestSize }),
    shortest: number({ min: 1, max: largestSize }),
    meanLength: number({ above: 0, max: largestSize }),
    lengthDeviation: number({ min: 0.01 }),
    falloff: number({ min: 0, max: 4 }),
    ...jobRules,
  });
  return runJob(checked, (job) => design(job, { ...paperModel, ...checked }));
}

/**
 * Enokuchi and Nakasuka's estimate of straight motion, as published. The direction is the one that most weakens a band
 * of the log spectrum, which the stripes of a lens's aberrations hardly change. The length, from 6 px to a quarter of
 * the side, is then the one whose stripes correlate best. It reads the middle square of the picture, up to 512 px, and
 * always finds a motion, even in a sharp picture. `estimateBlur` is more accurate: use this to study the method.
 */
export async function estimateMotionByTemplate(
  image: Image,
  options?: TemplateSearchOptions,
): Promise<{ length: number; angle: number; psf: Image<Float64Array> }> {
  const checked = checkOptions(options, {
    templateWidth: number({ min: 1, max: largestSize }),
    directions: rule<number | 'all'>(
      "a positive integer or 'all'",
      (value) => value === 'all' || (Number.isSafeInteger(value) && Number(value) > 0),
    ),
    ...jobRules,
  });
  return runJob(checked, async (job) => {
    const taken = takeImage(image);
    const size = Math.min(taken.width, taken.height, largestSize) & ~1;
    if (size < smallestSize) {
      const message = `image must be at least ${smallestSize} pixels on each side, but is ${taken.width} × ${taken.height}`;
      throw new DeblurError('INVALID_IMAGE', message);
    }
    const { picture, statistics } = await surveyImage(job, taken);
    const region = { left: (taken.width - size) >> 1, top: (taken.height - size) >> 1, width: size, height: size };
    const power = await job.quiet.run('powerSpectrum', { picture, region, size, mostTiles: 1 });
    // The power of an amplitude of 1 in the unscaled transform, under which the paper's logarithm would be negative.
    const floor = ((2 * statistics.deviation) / deviation / size) ** 2;
    const spectrum = await job.part(0, 0.1).run('logSpectrum', { power, floor });
    const { directions = 1 } = checked;
    let angles = Float64Array.from({ length: 180 }, (_, degrees) => (degrees * Math.PI) / 180);
    if (directions !== 'all') {
      const width = checked.templateWidth ?? (await design(job.part(0.1, 0.7), { ...paperModel, size })).width;
      angles = Float64Array.from(await bestDirections(job.part(0.7, 0.8), spectrum, width, directions));
    }
    const best = await job
      .part(0.8, 1)
      .run('matchStripes', { spectrum, angles, shortest: paperModel.shortest, longest: size >> 2 });
    const found = { length: best.size, angle: Math.round(toDegrees(best.angle)) };
    return { ...found, psf: motion(found) };
  });
}
