import { checkAmplification } from '../../core/amplification.js';
import type { Image } from '../../core/image.js';
import { checkOptions, number } from '../../core/options.js';
import { drawPsf } from '../../psf/canvas.js';
import { gaussianProfile } from '../../psf/gaussian.js';

export interface SharpeningOperatorOptions {
  /** The standard deviation of the blur in pixels, up to 0.84. Larger sharpens more, and amplifies noise more. */
  sigma: number;
  /** The operator ends where its taps fall under this. Smaller is more exact, and wider. Default 1e-5. */
  tolerance?: number;
}

const defaultTolerance = 1e-5;
/** Passes merged into one filter are cut only where single precision could not tell. */
const mergedTolerance = 1e-9;
/** Frequencies at which the blur is inverted. No accepted operator reaches half as far. */
const frequencyCount = 256;
/** Past this the Gaussian's response is lost in rounding, and the amplification is beyond any that a message states. */
const widestSigma = 2;

const cosine = (offset: number, bin: number): number => Math.cos((Math.PI * offset * (bin + 0.5)) / frequencyCount);
const mean = (values: Float64Array): number => values.reduce((sum, value) => sum + value) / values.length;

/** The gain, from 0 to the Nyquist limit, of a symmetric filter whose taps run from its centre outwards. */
const responseOf = (taps: Float64Array): Float64Array =>
  new Float64Array(frequencyCount).map((_, bin) =>
    taps.reduce((sum, tap, offset) => sum + 2 * tap * cosine(offset, bin)),
  );

/** The reverse of {@link responseOf}, cut at `tolerance`. */
function tapsOf(response: Float64Array, tolerance: number): Float64Array {
  const taps = [mean(response)];
  for (let offset = 1; offset < frequencyCount / 2; offset++) {
    const tap = mean(response.map((gain, bin) => gain * cosine(offset, bin)));
    // In two dimensions the largest tap at an offset is the one on an axis.
    if (Math.abs(tap * taps[0]) < tolerance) break;
    taps.push(tap);
  }
  // The last tap takes over what was cut, so that brightness is kept and the other taps stay exact.
  const missing = 1 - taps.reduce((sum, tap) => sum + 2 * tap);
  taps[taps.length - 1] += taps.length === 1 ? missing : missing / 2;
  return Float64Array.from(taps);
}

/** The pixel-integrated Gaussian along one axis, from its centre outwards. */
function gaussianTaps(sigma: number): Float64Array {
  const reach = Math.ceil(9 * sigma);
  return sigma === 0 ? Float64Array.of(1) : gaussianProfile(sigma, reach).subarray(reach);
}

/** The operator along one axis, applied `passes` times, from its centre outwards. */
export function sharpeningTaps(sigma: number, passes = 1, tolerance = defaultTolerance): Float64Array {
  const inverse = responseOf(gaussianTaps(Math.min(sigma, widestSigma))).map((gain) => 1 / gain);
  // White noise grows by the root of this along each of the two axes.
  const amplification = mean(inverse.map((gain) => gain ** (2 * passes)));
  const subject = `Sharpening with sigma ${sigma}${passes > 1 ? ` and ${passes} passes` : ''}`;
  checkAmplification(amplification, subject, { remedy: 'gaussian' });
  const taps = tapsOf(inverse, tolerance);
  if (passes === 1) return taps;
  const repeated = responseOf(taps).map((gain) => gain ** passes);
  return tapsOf(repeated, mergedTolerance);
}

/**
 * The kernel that undoes a Gaussian blur: convolved with `psf.gaussian({ sigma })` it gives a unit impulse. It is
 * separable and sums to 1. It ignores noise, which it amplifies 1.24 times at sigma 0.3, 3.1 times at 0.5 and 55 times
 * at 0.8; past 100 times it is refused with `ILL_CONDITIONED`.
 *
 * Kobayashi, "A method of image sharpening by the Gaussian distribution".
 */
export function sharpeningOperator(options: SharpeningOperatorOptions): Image<Float64Array> {
  const { sigma, tolerance } = checkOptions(
    options,
    { tolerance: number({ above: 0, max: 1 }) },
    { sigma: number({ min: 0 }) },
  );
  const taps = sharpeningTaps(sigma, 1, tolerance);
  const reach = taps.length - 1;
  return drawPsf(reach, reach, (x, y) => taps[Math.abs(x)] * taps[Math.abs(y)]);
}
