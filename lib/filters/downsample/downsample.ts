import { allocateLike } from '../../core/allocate.js';
import { DeblurError } from '../../core/errors.js';
import { type CheckedImage, endsInBand, type Image, takeImage, whiteRule } from '../../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../../core/job.js';
import { checkLimit } from '../../core/limits.js';
import { mebibyte } from '../../core/memory.js';
import { boolean, checkOptions, number } from '../../core/options.js';
import { type Samples, typeMaximum } from '../../core/samples.js';
import { pickChannels } from '../../core/volume.js';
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
    const from = takeImage(image);
    const [width, height] = [from.width, from.height].map((side) => reduced(side, factor));
    const sampler = width * height === 1 ? unusedSampler : samplerFor(factor, aperture, equalize);
    const run = 2 * sampler.reach + sampler.equalizer.length * sampler.spacing;
    if (run > longestRun) {
      const message = `Each output pixel would span ${Math.ceil(run)} input pixels, past the limit of ${longestRun}`;
      throw new DeblurError('LIMIT_EXCEEDED', `${message}; downsample in two steps`);
    }
    await job.reserve({ bytes: from.data.byteLength / factor ** 2 + 8 * mebibyte });
    const to = { ...from, data: allocateLike(from.data, width * height * from.channels), width, height };
    if (from.metadata) to.metadata = rescaled(from.metadata, factor);
    const fullAlpha = white ?? typeMaximum(from.data) ?? 1;
    const reduce = (part: Job, one: CheckedImage, into: CheckedImage) =>
      part.run('downsample', { from: one, to: into, sampler, fullAlpha, white: white ?? Infinity });
    if (!endsInBand(from)) await reduce(job, from, to);
    for (let channel = 0; endsInBand(from) && channel < from.channels; channel++) {
      const band = { data: allocateLike(from.data, width * height), width, height, channels: 1 };
      await reduce(job.step(channel, from.channels), await pickChannels(job, from, [channel]), band);
      await job.quiet.run('copyChannel', { from: band, fromChannel: 0, to, toChannel: channel });
    }
    return to;
  });
}
