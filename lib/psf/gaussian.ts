import type { Image } from '../core/image.js';
import { checkLimit } from '../core/limits.js';
import { checkOptions, number } from '../core/options.js';
import { drawPsf, identity } from './canvas.js';

export interface GaussianOptions {
  /** The standard deviation in pixels, before the Gaussian is integrated over each pixel. */
  sigma: number;
}

/** The error function, by a series whose terms are all positive, so nothing cancels. */
function erf(x: number): number {
  if (Math.abs(x) > 6) return Math.sign(x);
  let sum = 0;
  for (let term = x, n = 3; sum + term !== sum; term *= (2 * x * x) / n, n += 2) sum += term;
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** The share of a Gaussian that falls in each pixel along one axis, from −`reach` to `reach`. */
export function gaussianProfile(sigma: number, reach: number): Float64Array {
  const edge = (x: number): number => erf(x / (sigma * Math.SQRT2)) / 2;
  return Float64Array.from({ length: 2 * reach + 1 }, (_, i) => {
    const offset = Math.abs(i - reach);
    return Math.max(0, edge(offset + 0.5) - edge(offset - 0.5));
  });
}

/** Gaussian softness, integrated over each pixel as in Kobayashi's paper, and cut no nearer than 4 sigma. */
export function gaussian(options: GaussianOptions): Image<Float64Array> {
  const { sigma } = checkOptions(options, {}, { sigma: number({ min: 0 }) });
  if (sigma === 0) return identity();
  const reach = Math.ceil(4 * sigma);
  checkLimit('psfSize', 2 * reach + 1, 'The size of this PSF');
  const profile = gaussianProfile(sigma, reach);
  return drawPsf(reach, reach, (x, y) => profile[x + reach] * profile[y + reach]);
}
