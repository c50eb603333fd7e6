import { allocateLike, blankPlane } from '../../core/allocate.js';
import { DeblurError } from '../../core/errors.js';
import { type CheckedImage, checkImage, colourCount, endsInBand, type Image, whiteRule } from '../../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../../core/job.js';
import { checkLimit } from '../../core/limits.js';
import { mebibyte } from '../../core/memory.js';
import { boolean, checkOptions, number } from '../../core/options.js';
import { type Samples, typeMaximum } from '../../core/samples.js';
import { pickChannels } from '../../core/volume.js';
import { fillHidden } from '../../survey/hidden.js';
import { missingOf, takeOutMissing, takeSamples } from '../../survey/missing.js';
import { type Aperture, apertureRule, reachOf, runningIntegral } from './aperture.js';
import { notch } from './apertures.js';
import { reduced, rescaled } from './coordinates.js';
import { equalizerFor } from './equalizer.js';

export interface DownsampleOptions extends JobOptions {
  /** Input pixels to each output pixel, along both axes: any number above 1. */
  factor: number;
  /**
   * What each output pixel is integrated over, in pixels of the input. Default: a notch that keeps the aliasing of the
   * lower half of the band under 2%.
   */
  aperture?: Aperture;
  /** Undoes the aperture's blur, so that the lower half of the band keeps its amplitude within 3%. Default true. */
  equalize?: boolean;
  /** The level at which samples clip, and of full alpha. Default: an integer type's maximum. */
  white?: number;
}

/**
 * The default notch, in cycles per output pixel. Its width guards the lowest frequencies, so its zeros go near the top
 * of the flat band, where they make the worst aliasing least.
 */
const defaultNotch = 0.22;
/** The most input pixels under one output pixel along an axis, so that the core can count them. */
const longestRun = 2 ** 27;

function samplerFor(factor: number, given: Aperture | undefined, equalize: boolean) {
  const aperture = given ?? notch({ spacing: factor, frequency: defaultNotch / factor, width: factor });
  const reach = reachOf(aperture, factor);
  const equalizer = equalize ? equalizerFor(aperture, factor) : Float64Array.of(1);
  checkLimit('psfSize', Math.ceil((2 * reach) / factor), 'The width of the aperture in output pixels');
  return { spacing: factor, reach, runningIntegral: runningIntegral(aperture, reach), equalizer };
}

/** What the core is handed when the whole picture becomes one pixel, which is its mean. */
const unusedSampler = { spacing: 1, reach: 1, runningIntegral: Float64Array.of(0, 1), equalizer: Float64Array.of(1) };

type Reduce = <T extends Samples>(job: Job, image: CheckedImage<T>) => Promise<CheckedImage<T>>;

/** Each band by itself, around its missing samples. A pixel is missing if most of what it covers was. */
async function reduceApart<T extends Samples>(
  job: Job,
  from: CheckedImage<T>,
  missing: number | undefined,
  reduce: Reduce,
): Promise<CheckedImage<T>> {
  const count = endsInBand(from) ? from.channels : colourCount(from);
  const alpha = count < from.channels ? [count] : [];
  const parts: CheckedImage<T>[] = [];
  for (let channel = 0; channel < count; channel++) {
    const one = await pickChannels(job, from, [channel, ...alpha]);
    const { mask } = await takeOutMissing(job, one, missing, undefined);
    const small = await reduce(job.step(channel, count), await fillHidden(job, one, mask));
    if (mask) {
      const [channels, known] = [0, 1].map(() => blankPlane(Uint8Array, small.width, small.height));
      await job.quiet.run('takeOutMissing', { image: await reduce(job.quiet, mask), level: 0, channels, known });
      await job.quiet.run('putBackMissing', {
        image: small,
        level: Number.isNaN(missing) ? undefined : missing,
        channels,
      });
    }
    parts.push(small);
  }
  const [{ width, height }] = parts;
  const to = { data: allocateLike(from.data, width * height * from.channels), width, height, channels: from.channels };
  for (let toChannel = 0; toChannel < to.channels; toChannel++)
    await job.quiet.run('copyChannel', {
      from: parts[toChannel] ?? parts[0],
      fromChannel: Number(toChannel === count),
      to,
      toChannel,
    });
  return to;
}

/**
 * Makes a picture smaller by integral sampling, with little aliasing. Each side becomes `round(side / factor)`, and at
 * least 1; the two pictures share their top left corner. Colours are weighted by alpha, and the density, the voxel size
 * and any coordinates on the sky or on a map are rescaled. With `aperture.notch({ spacing: factor, frequency, width })` a pattern of that frequency leaves
 * no moiré. Equalising an aperture whose response has a zero under the new Nyquist limit is refused with
 * `ILL_CONDITIONED`.
 *
 * Tanaka, Watanabe, Hashimoto, Kato and Ohteru, "Window functions in image processing and their effect on aliasing
 * noise".
 */
export async function downsample<T extends Samples>(image: Image<T>, options: DownsampleOptions): Promise<Image<T>> {
  const optional = { aperture: apertureRule, equalize: boolean, white: whiteRule, ...jobRules };
  const checked = checkOptions(options, optional, { factor: number({ above: 1 }) });
  const { factor, aperture, equalize = true, white } = checked;
  return runJob(checked, async (job) => {
    const source = checkImage(image);
    const missing = missingOf(source, undefined);
    const from = takeSamples({ image: source }, missing);
    const [width, height] = [from.width, from.height].map((side) => reduced(side, factor));
    const sampler = width * height === 1 ? unusedSampler : samplerFor(factor, aperture, equalize);
    const run = 2 * sampler.reach + sampler.equalizer.length * sampler.spacing;
    if (run > longestRun) {
      const message = `Each output pixel would span ${Math.ceil(run)} input pixels, past the limit of ${longestRun}`;
      throw new DeblurError('LIMIT_EXCEEDED', `${message}; downsample in two steps`);
    }
    await job.reserve({ bytes: from.data.byteLength / factor ** 2 + 8 * mebibyte });
    const fullAlpha = white ?? typeMaximum(from.data) ?? 1;
    const reduce: Reduce = async (part, one) => {
      const to = { ...one, data: allocateLike(one.data, width * height * one.channels), width, height };
      await part.run('downsample', { from: one, to, sampler, fullAlpha, white: white ?? Infinity });
      return to;
    };
    const to = await (missing === undefined && !endsInBand(from)
      ? reduce(job, from)
      : reduceApart(job, from, missing, reduce));
    return { ...to, ...(from.metadata && { metadata: rescaled(from.metadata, factor) }) };
  });
}
