import { blankPlane } from '../../core/allocate.js';
import { DeblurError, invalid } from '../../core/errors.js';
import { sum } from '../../core/helpers.js';
import {
  type CheckedImage,
  checkImages,
  checkSameSize,
  colourCount,
  type Image,
  takeImages,
} from '../../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../../core/job.js';
import { checkLimit, limited } from '../../core/limits.js';
import { boolean, checkOptions, integer, oneOf, rule } from '../../core/options.js';
import { type Plane, type Samples, typeMaximum } from '../../core/samples.js';
import { decompose } from '../../numeric/svd.js';
import { toPsfField } from '../../psf/field.js';
import type { PsfField } from '../../psf/types.js';
import { takeSupport } from '../support.js';
import { Estimate, type Problem, startingGain } from './model.js';
import { fromTwoLevels, harden, search, settle, twoLevelsFromSubspace } from './search.js';
import { subspaceDecides, twoLevelsDecide } from './verdict.js';

export interface MatrixIterationOptions extends JobOptions {
  /** The width and height of each pixel's PSF. */
  psfSize: number;
  /** Above zero where the images may be bright. They are black elsewhere. Default: the whole frame. */
  support?: Image;
  /** The least and the greatest value of the images, in the units of the samples. Default: 0, and no top. */
  range?: [number, number];
  /** The images hold only the two ends of `range`. Without a range, the upper level is estimated. */
  twoLevel?: boolean;
  /** What is 1 in every PSF: the `'sum'` (default), or the tap at its `'centre'`. */
  gauge?: 'sum' | 'centre';
  /** Images to start from, one for each frame. Default: the frames alone lead the way. */
  initial?: Image[];
  /** `'stable'` (default), or the iteration as the paper prints it, `'pseudo-inverse'`, which diverges. */
  method?: 'stable' | 'pseudo-inverse';
  /** Rounds of `'pseudo-inverse'`. Default 20. The stable method stops by itself. */
  iterations?: number;
}

export interface MatrixIterationResult<T extends Samples = Samples> {
  images: Image<T>[];
  /** One node for each pixel, in the gauge that was asked for. */
  field: PsfField;
  /** ‖G − H·F‖ / ‖G‖ after each round. */
  history: number[];
  /** False when the frames are too few, too alike or too noisy to decide. The images are then only a guess. */
  determined: boolean;
}

const isRange = (value: unknown): boolean =>
  Array.isArray(value) &&
  value.length === 2 &&
  Number.isFinite(value[0]) &&
  typeof value[1] === 'number' &&
  value[0] >= 0 &&
  value[1] > value[0];

const rules = {
  ...jobRules,
  support: (value: unknown) => value,
  range: rule<[number, number]>('[low, high], with 0 ≤ low < high', isRange),
  twoLevel: boolean,
  gauge: oneOf('sum', 'centre'),
  initial: rule<Image[]>('an array of images', Array.isArray),
  method: oneOf('stable', 'pseudo-inverse'),
  iterations: limited('iterations'),
};
const checkMatrixOptions = (options: unknown) => checkOptions(options, rules, { psfSize: integer({ min: 1 }) });
type Options = ReturnType<typeof checkMatrixOptions>;

/** Stands for a range with no top. */
const unbounded = 1e100;
/** A top that is this many times what the frames suggest says nothing about the images. */
const loosestTop = 4;

const planeCount = (images: CheckedImage[]): number => sum(images.map(colourCount));

function checkFrames<T extends Samples>(frames: Image<T>[], name: string): CheckedImage<T>[] {
  const checked = checkImages(frames, name);
  for (const [index, frame] of checked.entries()) checkSameSize(frame, `${name}[${index}]`, checked[0], `${name}[0]`);
  return checked;
}

function checkSizes(frames: CheckedImage[], { psfSize, method, iterations }: Options): void {
  const { width, height } = frames[0];
  const pixels = width * height;
  integer({ min: 1, max: Math.min(width, height) })(psfSize, 'psfSize');
  checkLimit('matrixElements', planeCount(frames) * pixels, 'The number of frames times their pixels');
  checkLimit('matrixElements', pixels * psfSize ** 4, 'The pixels of a frame times psfSize⁴');
  if (method === 'pseudo-inverse') checkLimit('matrixElements', pixels ** 2, 'The square of the pixels of a frame');
  else if (iterations) throw new DeblurError('INVALID_OPTION', "iterations is only for the method 'pseudo-inverse'");
}

function takeInitial(initial: Image[], frames: CheckedImage[]): CheckedImage[] {
  const images = checkFrames(initial, 'initial');
  checkSameSize(images[0], 'initial[0]', frames[0], 'frames[0]');
  if (planeCount(images) !== planeCount(frames)) {
    throw invalid('INVALID_OPTION', 'initial', `${frames.length} images with the colours of the frames`, initial);
  }
  return takeImages(images, 'initial');
}

/** A row for each colour of each image. */
async function stack(job: Job, images: CheckedImage[], unit: number): Promise<Plane<Float64Array>> {
  const rows = blankPlane(Float64Array, images[0].width * images[0].height, planeCount(images));
  await job.quiet.run('stackColours', { images, unit, rows });
  return rows;
}

/** The problem, and the value that stands for 1 in it. */
async function pose(job: Job, frames: CheckedImage[], options: Options): Promise<{ problem: Problem; unit: number }> {
  const { psfSize, twoLevel, gauge = 'sum' } = options;
  const [low, high] = options.range ?? [0, Infinity];
  const support = takeSupport(options.support, frames[0], 'frames[0]');
  const { unit: peak } = await job.quiet.run('measureStatistics', { image: await stack(job, frames, 1) });
  const findLevel = twoLevel && high === Infinity;
  if (findLevel && low > 0) throw invalid('INVALID_OPTION', 'range', 'finite for twoLevel', options.range);
  const brightest = Math.max(2 * low, peak * startingGain({ psfSize, gauge }));
  const unit = findLevel ? peak : twoLevel ? high : Math.min(high, brightest);
  if (peak / unit > 1e20) throw invalid('INVALID_OPTION', 'range', 'of the scale of the frames', options.range);
  const top = findLevel ? unit : high === Infinity ? (typeMaximum(frames[0].data) ?? high) : high;
  const range = { low: low / unit, high: Math.min(Math.max(top, low) / unit, unbounded) };
  const scaled = await stack(job, frames, unit);
  return { problem: { frames: scaled, ...support, psfSize, ...range, gauge: findLevel ? 'free' : gauge }, unit };
}

/** The decomposition of the frames, if there are enough of them to span the support. */
const subspaceOf = async (job: Job, { frames, supportSize }: Problem) =>
  frames.height >= supportSize && supportSize < frames.width ? decompose(job, frames, frames.data) : undefined;

/** The frames' own levels mostly decide, and the subspace is then not worth its time. */
async function solveForTwoLevels(job: Job, problem: Problem) {
  const first = await fromTwoLevels(job.part(0, 0.8), problem);
  const determined = await twoLevelsDecide(job.part(0.8, 0.85), first);
  const subspace = determined ? undefined : await subspaceOf(job.part(0.85, 0.9), problem);
  const second = subspace && (await twoLevelsFromSubspace(job.quiet, problem, subspace));
  if (!second || second.residual > first.residual) return { ...first, determined };
  return { ...second, determined: await twoLevelsDecide(job.part(0.95, 1), second) };
}

async function solve(job: Job, problem: Problem, options: Options, initial?: Plane<Float64Array>) {
  const { twoLevel = false, method, iterations = 20 } = options;
  const hasStart = initial || method === 'pseudo-inverse';
  if (twoLevel && !hasStart) return solveForTwoLevels(job, problem);
  const subspace = twoLevel ? undefined : await subspaceOf(job.part(0, 0.1), problem);
  const main = job.part(0.1, 0.95);
  const estimate = await (hasStart
    ? Estimate.start(main, problem, initial)
    : search(main, problem, { bounded: problem.high < loosestTop, subspace }));
  if (method === 'pseudo-inverse') {
    for (let round = 0; round < iterations; round++) {
      await main.step(round, iterations).run('pseudoInverseRound', { model: estimate.model });
      await estimate.record();
    }
    if (twoLevel) await estimate.roundImages();
  } else if (initial) {
    await estimate.fitPsfs(0, 500);
    await (twoLevel ? harden : settle)(estimate);
  }
  const determined = twoLevel
    ? await twoLevelsDecide(job.part(0.95, 1), estimate)
    : subspace !== undefined && subspaceDecides(estimate, subspace.s);
  return { ...estimate, determined };
}

/**
 * Recovers images and a different PSF for every pixel, blind, from many small frames that share one blur. After Koide
 * and Komatsu's matrix iteration.
 *
 * The model is G = H·F + noise, where a column of F is an image and a column of H one pixel's PSF. The two are fitted
 * in turn, each within its constraints. Something must rule out H = I: a `support` with a dark border and at least as
 * many frames as it has pixels, or `twoLevel`. Each colour counts as a frame. For photographs use `estimateField`.
 */
export async function matrixIteration<T extends Samples>(
  frames: Image<T>[],
  options: MatrixIterationOptions,
): Promise<MatrixIterationResult<T>> {
  const shapes = checkFrames(frames, 'frames');
  const checked = checkMatrixOptions(options);
  checkSizes(shapes, checked);
  return runJob(checked, async (job) => {
    const images = takeImages(shapes, 'frames');
    const initial = checked.initial && takeInitial(checked.initial, images);
    await job.reserve({ bytes: 128 * images.length * images[0].data.length });
    const { problem, unit } = await pose(job, images, checked);
    const { model, history, determined } = await solve(
      job,
      problem,
      checked,
      initial && (await stack(job, initial, unit)),
    );
    // PSFs that were left free are scaled into the gauge, and the images the other way.
    const gauged = { ...model, gauge: checked.gauge ?? 'sum' };
    const level = model.gauge === 'free' ? await job.quiet.run('fixGauge', { model: gauged }) : 1;
    await job.quiet.run('unstackColours', { rows: model.images, unit: unit * level, images });
    const size = (await new Estimate(job, problem).fitImages(0, 0)) || 1;
    const grid = { width: model.psfSize, height: model.psfSize, columns: images[0].width, rows: images[0].height };
    const field = toPsfField({ data: model.psfs.data, ...grid });
    return { images, field, history: history.map((residual) => residual / size), determined };
  });
}
