import { DeblurError, invalid } from '../../core/errors.js';
import { type CheckedImage, checkImage, type Image, takeImage } from '../../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../../core/job.js';
import { checkLimit } from '../../core/limits.js';
import { boolean, checkOptions, integer, oneOf, rule } from '../../core/options.js';
import { type Samples, typeMaximum } from '../../core/samples.js';
import { decompose } from '../../numeric/svd.js';
import { toPsfField } from '../../psf/check.js';
import type { PsfField } from '../../psf/types.js';
import { Estimate, gaugeOf, type Problem, supportSize } from './model.js';
import { harden, search, settle } from './search.js';
import { checkSameSize, divide, peakOf, planeCount, stack, startingPsf, takeSupport, unstack } from './stack.js';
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
  iterations: integer({ min: 1 }),
};
const checkMatrixOptions = (options: unknown) => checkOptions(options, rules, { psfSize: integer({ min: 1 }) });
type Options = ReturnType<typeof checkMatrixOptions>;

/** Stands for a range with no top. */
const unbounded = 1e100;
/** A top that is this many times what the frames suggest says nothing about the images. */
const loosestTop = 4;

function checkFrames<T extends Samples>(frames: Image<T>[], name: string): CheckedImage<T>[] {
  if (!Array.isArray(frames) || frames.length === 0) throw invalid('INVALID_IMAGE', name, 'an array of images', frames);
  const checked = Array.from(frames, (frame, index) => checkImage(frame, `${name}[${index}]`));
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
  checkLimit('iterations', iterations ?? 0, 'iterations');
}

function takeInitial(initial: Image[], frames: CheckedImage[]): Float64Array {
  const images = checkFrames(initial, 'initial');
  checkSameSize(images[0], 'initial[0]', frames[0], 'frames[0]');
  if (planeCount(images) !== planeCount(frames)) {
    throw invalid('INVALID_OPTION', 'initial', `${frames.length} images with the colours of the frames`, initial);
  }
  return stack(images.map((image, index) => takeImage(image, `initial[${index}]`)));
}

/** The problem, and the value that stands for 1 in it. */
function pose(frames: CheckedImage[], options: Options): { problem: Problem; unit: number } {
  const { psfSize, twoLevel, gauge = 'sum' } = options;
  const [low, high] = options.range ?? [0, Infinity];
  const values = stack(frames);
  const psf = startingPsf(psfSize);
  const brightest = Math.max(2 * low, (peakOf(values) * gaugeOf(psf, psfSize, gauge)) / gaugeOf(psf, psfSize, 'sum'));
  const findLevel = twoLevel && high === Infinity;
  if (findLevel && low > 0) throw invalid('INVALID_OPTION', 'range', 'finite for twoLevel', options.range);
  const unit = findLevel ? peakOf(values) : twoLevel ? high : Math.min(high, brightest);
  if (peakOf(values) / unit > 1e20)
    throw invalid('INVALID_OPTION', 'range', 'of the scale of the frames', options.range);
  const top = findLevel ? unit : high === Infinity ? (typeMaximum(frames[0].data) ?? high) : high;
  const problem: Problem = {
    frames: divide(values, unit),
    count: planeCount(frames),
    support: takeSupport(options.support, frames[0], 'frames[0]'),
    psfSize,
    low: low / unit,
    high: Math.min(Math.max(top, low) / unit, unbounded),
    gauge: findLevel ? 'free' : gauge,
  };
  return { problem, unit };
}

/** Scales PSFs that were left free so that the typical one is in the gauge. Returns what that multiplies images by. */
function fixGauge({ psfs, problem }: Estimate, gauge: Problem['gauge']): number {
  const { psfSize, support } = problem;
  const psfAt = (pixel: number) => psfs.subarray(pixel * psfSize ** 2, (pixel + 1) * psfSize ** 2);
  const sources = [...support.data.keys()].filter((pixel) => support.data[pixel]);
  const level = Float64Array.from(sources, (pixel) => gaugeOf(psfAt(pixel), psfSize, gauge)).sort()[
    sources.length >> 1
  ];
  for (const pixel of support.data.keys()) divide(psfAt(pixel), gaugeOf(psfAt(pixel), psfSize, gauge) || 1);
  return level;
}

async function iterateAsPrinted(estimate: Estimate, rounds: number): Promise<Estimate> {
  for (let round = 1; round <= rounds; round++) {
    await estimate.run('pseudoInverseRound', {});
    await estimate.record();
    estimate.job.progress(round / rounds);
  }
  return estimate;
}

async function solve(job: Job, problem: Problem, options: Options, initial?: Float64Array) {
  const { twoLevel = false, method, iterations = 20 } = options;
  const [size, pixels] = [supportSize(problem), problem.support.data.length];
  const spans = problem.count >= size && size < pixels;
  const frames = { data: problem.frames, width: pixels, height: problem.count };
  const subspace = spans ? await decompose(job.part(0, 0.1), frames) : undefined;
  const main = job.part(0.1, 0.95);
  let estimate = new Estimate(main, problem);
  if (initial) estimate.setImages(initial);
  if (method === 'pseudo-inverse') {
    await iterateAsPrinted(estimate, iterations);
    if (twoLevel) estimate.roundImages();
  } else if (initial) {
    await estimate.fitPsfs(0, 500);
    await (twoLevel ? harden : settle)(estimate);
  } else {
    estimate = await search(main, problem, { twoLevel, bounded: problem.high < loosestTop, subspace });
  }
  const determined = twoLevel
    ? await twoLevelsDecide(job.part(0.95, 1), estimate)
    : subspace !== undefined && subspaceDecides(estimate, subspace.s);
  return { estimate, determined };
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
    const taken = shapes.map((frame, index) => takeImage(frame, `frames[${index}]`));
    const { problem, unit } = pose(taken, checked);
    const initial = checked.initial && divide(takeInitial(checked.initial, taken), unit);
    const { estimate, determined } = await solve(job, problem, checked, initial);
    const level = problem.gauge === 'free' ? fixGauge(estimate, checked.gauge ?? 'sum') : 1;
    const { psfSize, support } = problem;
    const size = Math.sqrt(problem.frames.reduce((sum, value) => sum + value * value, 0) / problem.frames.length) || 1;
    return {
      images: unstack(estimate.images, unit * level, taken),
      field: toPsfField({
        data: estimate.psfs,
        width: psfSize,
        height: psfSize,
        columns: support.width,
        rows: support.height,
      }),
      history: estimate.history.map((residual) => residual / size),
      determined,
    };
  });
}
