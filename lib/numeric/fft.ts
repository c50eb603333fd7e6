import { runSync } from '../core/addon.js';
import { allocateLike } from '../core/allocate.js';
import { DeblurError, describe, invalid } from '../core/errors.js';
import { copyFinite } from '../core/image.js';
import { type JobOptions, jobRules, runJob } from '../core/job.js';
import { checkLimit } from '../core/limits.js';
import { checkOptions, integer, isRecord, rule } from '../core/options.js';
import { isFloats } from '../core/samples.js';

/** Single or double precision. Complex values are interleaved: real, imaginary, real, … */
export type Floats = Float32Array | Float64Array;

/** `[length]`, `[rows, columns]` or `[slices, rows, columns]` of the signal. */
export type Shape = readonly number[];

export interface BatchOptions {
  /** The number of signals of this shape that the data holds, one after another. Default 1. */
  batch?: number;
}

export interface TransformOptions<T extends Floats> extends BatchOptions {
  /** Where the result goes, so that nothing is allocated. It may be the input itself when the lengths agree. */
  out?: T;
  /** The most threads to use. Default: one for each core. */
  threads?: number;
}

interface Kind {
  domain: 'real' | 'complex';
  direction: 'forward' | 'inverse';
}

type Sides = Record<'batch' | 'slices' | 'rows' | 'columns', number>;

const batchRule = integer({ min: 1 });

function checkTransform(kind: Kind, data: Floats, shape: Shape, options: BatchOptions | undefined) {
  if (!isFloats(data)) throw invalid('INVALID_ARGUMENT', 'data', 'a Float32Array or a Float64Array', data);
  const sides = Array.isArray(shape) && shape.length <= 3 ? [...shape] : [];
  if (sides.length === 0 || !sides.every((side) => Number.isSafeInteger(side) && side > 0)) {
    throw invalid(
      'INVALID_ARGUMENT',
      'shape',
      '[length], [rows, columns] or [slices, rows, columns], in positive integers',
      shape,
    );
  }
  const [columns, rows = 1, slices = 1] = sides.reverse();
  const batch = options?.batch === undefined ? 1 : batchRule(options.batch, 'batch');
  const lines = batch * slices * rows;
  checkLimit('pixels', lines * columns, 'The size of the transform');
  const signal = lines * columns * (kind.domain === 'real' ? 1 : 2);
  const spectrum = kind.domain === 'real' ? lines * (Math.floor(columns / 2) + 1) * 2 : signal;
  const [inputLength, outputLength] = kind.direction === 'forward' ? [signal, spectrum] : [spectrum, signal];
  if (data.length !== inputLength) {
    const signals = `${batch > 1 ? `a batch of ${batch} of ` : ''}the shape ${describe(shape)}`;
    const message = `data must have length ${inputLength} for ${signals}, but has ${data.length}`;
    throw new DeblurError('INVALID_ARGUMENT', message);
  }
  return { sides: { batch, slices, rows, columns }, outputLength };
}

/** Spelt out, since spreading takes longer than a short transform. */
const argumentsOf = (
  { domain, direction }: Kind,
  { batch, slices, rows, columns }: Sides,
  input: Floats,
  output: Floats,
) => ({
  domain,
  direction,
  batch,
  slices,
  rows,
  columns,
  input,
  output,
});

/** Short transforms take a microsecond or two, so the usual options are accepted before any rule is built. */
function checkTransformOptions<T extends Floats>(
  options: TransformOptions<T> | undefined,
  data: T,
  length: number,
): TransformOptions<T> {
  const fits = (value: unknown): boolean =>
    isFloats(value) && value.BYTES_PER_ELEMENT === data.BYTES_PER_ELEMENT && value.length === length;
  if (options === undefined) return {};
  if (isRecord(options) && Object.keys(options).every((key) => key === 'out' || key === 'threads' || key === 'batch')) {
    const { out, threads }: TransformOptions<T> = options;
    if (fits(out)) return { out, threads: threads === undefined ? threads : jobRules.threads(threads, 'threads') };
  }
  return checkOptions(options, {
    out: rule<T>(`${describe(data)} of length ${length}`, fits),
    threads: jobRules.threads,
    batch: batchRule,
  });
}

function transformSync<T extends Floats>(kind: Kind, data: T, shape: Shape, options?: TransformOptions<T>): T {
  const { sides, outputLength } = checkTransform(kind, data, shape, options);
  const { out, threads } = checkTransformOptions(options, data, outputLength);
  const output = out ?? allocateLike(data, outputLength);
  runSync('transform', argumentsOf(kind, sides, data, output), threads);
  // Every input reaches its signal's first output, so only a fault there is worth a search of the input.
  let firsts = 0;
  for (let i = 0; i < outputLength; i += outputLength / sides.batch) firsts += output[i] + (output[i + 1] ?? 0);
  if (!Number.isFinite(firsts)) copyFinite(data, 'data', 'INVALID_ARGUMENT');
  return output;
}

async function transform<T extends Floats>(
  kind: Kind,
  data: T,
  shape: Shape,
  options?: JobOptions & BatchOptions,
): Promise<T> {
  const { sides, outputLength } = checkTransform(kind, data, shape, options);
  return runJob(checkOptions(options, { ...jobRules, batch: batchRule }), async (job) => {
    const input = copyFinite(data, 'data', 'INVALID_ARGUMENT');
    await job.reserve({ bytes: 3 * outputLength * data.BYTES_PER_ELEMENT });
    const output = allocateLike(data, outputLength);
    await job.run('transform', argumentsOf(kind, sides, input, output));
    return output;
  });
}

/** The discrete Fourier transform of complex data, of any length: unscaled, with exp(−2πi·jk/n), as in NumPy. */
export function fft<T extends Floats>(data: T, shape: Shape, options?: JobOptions & BatchOptions): Promise<T> {
  return transform({ domain: 'complex', direction: 'forward' }, data, shape, options);
}

/** The inverse of {@link fft}. It divides by the number of values. */
export function ifft<T extends Floats>(data: T, shape: Shape, options?: JobOptions & BatchOptions): Promise<T> {
  return transform({ domain: 'complex', direction: 'inverse' }, data, shape, options);
}

/** The transform of real data. Each row of the result holds `floor(columns / 2) + 1` complex values. */
export function rfft<T extends Floats>(data: T, shape: Shape, options?: JobOptions & BatchOptions): Promise<T> {
  return transform({ domain: 'real', direction: 'forward' }, data, shape, options);
}

/** The inverse of {@link rfft}. `shape` is that of the real result. */
export function irfft<T extends Floats>(data: T, shape: Shape, options?: JobOptions & BatchOptions): Promise<T> {
  return transform({ domain: 'real', direction: 'inverse' }, data, shape, options);
}

/** {@link fft} on the calling thread, without a copy of the input. */
export function fftSync<T extends Floats>(data: T, shape: Shape, options?: TransformOptions<T>): T {
  return transformSync({ domain: 'complex', direction: 'forward' }, data, shape, options);
}

/** {@link ifft} on the calling thread, without a copy of the input. */
export function ifftSync<T extends Floats>(data: T, shape: Shape, options?: TransformOptions<T>): T {
  return transformSync({ domain: 'complex', direction: 'inverse' }, data, shape, options);
}

/** {@link rfft} on the calling thread, without a copy of the input. */
export function rfftSync<T extends Floats>(data: T, shape: Shape, options?: TransformOptions<T>): T {
  return transformSync({ domain: 'real', direction: 'forward' }, data, shape, options);
}

/** {@link irfft} on the calling thread, without a copy of the input. */
export function irfftSync<T extends Floats>(data: T, shape: Shape, options?: TransformOptions<T>): T {
  return transformSync({ domain: 'real', direction: 'inverse' }, data, shape, options);
}
