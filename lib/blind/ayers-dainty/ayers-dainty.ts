import { checkImage, colourCount, type Image, takeImage } from '../../core/image.js';
import { type JobOptions, jobRules, runJob } from '../../core/job.js';
import { checkLimit } from '../../core/limits.js';
import { checkOptions, integer } from '../../core/options.js';
import { allocateLike, type Samples } from '../../core/samples.js';
import type { Psf } from '../../psf/types.js';
import { gaugeOf } from '../matrix/model.js';
import { divide, peakOf, stack, startingPsf, takeSupport, unstack } from '../matrix/stack.js';

export interface AyersDaintyOptions extends JobOptions {
  /** The width and height of the PSF. The closer it fits the blur, the better. */
  psfSize: number;
  /** Above zero where the object may be bright. It is black elsewhere. Default: the whole frame. */
  support?: Image;
  /** Default 300. */
  iterations?: number;
}

export interface AyersDaintyResult<T extends Samples = Samples> {
  image: Image<T>;
  /** Non-negative, with sum 1. */
  psf: Psf;
  /** ‖g − h ∗ f‖ / ‖g‖ after each round. The result is that of the round where it is least. */
  history: number[];
}

const rules = { ...jobRules, support: (value: unknown) => value, iterations: integer({ min: 1 }) };

/**
 * Blind deconvolution of one picture after Ayers and Dainty, "Iterative blind deconvolution method and its
 * applications": it alternates F = G / H and H = G / F, and imposes non-negativity and the supports in between.
 *
 * Those constraints are all that it knows, so it suits a bright object on black with a tight `support`, and it can
 * settle on a wrong pair. For photographs use `deblur`.
 */
export async function ayersDainty<T extends Samples>(
  image: Image<T>,
  options: AyersDaintyOptions,
): Promise<AyersDaintyResult<T>> {
  const shape = checkImage(image);
  const needed = { psfSize: integer({ min: 1, max: Math.min(shape.width, shape.height) }) };
  const { psfSize, support, iterations = 300, ...jobOptions } = checkOptions(options, rules, needed);
  const [width, height] = [shape.width * shape.height, colourCount(shape)];
  checkLimit('psfSize', psfSize, 'psfSize');
  checkLimit('iterations', iterations, 'iterations');
  checkLimit('matrixElements', width * height, 'The number of colour samples');
  return runJob(jobOptions, async (job) => {
    const taken = takeImage(shape);
    const blurred = stack([taken]);
    const unit = peakOf(blurred);
    const sharp = allocateLike(blurred);
    const start = startingPsf(psfSize);
    const psf = { data: divide(start, gaugeOf(start, psfSize, 'sum')), width: psfSize, height: psfSize, channels: 1 };
    const history = new Float64Array(iterations);
    await job.run('ayersDainty', {
      blurred: { data: divide(blurred, unit), width, height },
      image: { data: sharp, width, height },
      support: takeSupport(support, taken, 'image'),
      psf,
      history,
    });
    return { image: unstack(sharp, unit, [taken])[0], psf, history: [...history] };
  });
}
