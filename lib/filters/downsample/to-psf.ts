import { clamp } from '../../core/helpers.js';
import type { Image } from '../../core/image.js';
import { checkLimit } from '../../core/limits.js';
import { checkOptions, type Rule } from '../../core/options.js';
import { identity } from '../../psf/canvas.js';
import { takePsf } from '../../psf/check.js';
import type { Kernel, Psf } from '../../psf/types.js';
import { type Aperture, apertureRule, reachOf, runningIntegral } from './aperture.js';

export interface AperturePsfOptions {
  /** The PSF of the lens in front of the aperture. The result is then the blur of both. */
  lens?: Psf;
}

/** The share of the aperture that falls in each pixel along one axis. */
function pixelShares(aperture: Aperture): Float64Array {
  const reach = reachOf(aperture, 1);
  const pixels = Math.max(0, Math.ceil(reach - 0.5));
  checkLimit('psfSize', 2 * pixels + 1, 'The size of this PSF');
  const sums = runningIntegral(aperture, reach);
  const cells = sums.length - 1;
  const upTo = (x: number): number => {
    const position = (clamp(x / reach, -1, 1) + 1) * (cells / 2);
    const cell = Math.min(Math.floor(position), cells - 1);
    return sums[cell] + (position - cell) * (sums[cell + 1] - sums[cell]);
  };
  return new Float64Array(2 * pixels + 1).map((_, i) => upTo(i - pixels + 0.5) - upTo(i - pixels - 0.5));
}

/** Convolves each row in full, and turns rows into columns, so that two calls treat both axes. */
function spreadAndTranspose({ data, width, height }: Kernel, shares: Float64Array): Kernel {
  const length = width + shares.length - 1;
  const spread = new Float64Array(length * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      for (let i = 0; i < shares.length; i++) spread[(x + i) * height + y] += data[y * width + x] * shares[i];
    }
  }
  return { data: spread, width: height, height: length };
}

/**
 * The blur of an aperture along both axes as a PSF, so that `deconvolve` can undo a sensor's pixel or a scanner's spot
 * together with the lens. Lengths are in pixels of the picture, and each tap is the weight inside its pixel: a
 * rectangle one pixel wide adds no blur, since a sharp picture's pixels are already such means.
 */
export function aperturePsf(aperture: Aperture, options?: AperturePsfOptions): Image<Float64Array> {
  const lensRule: Rule<Kernel> = (value, name) => takePsf(value as Psf, true, name);
  const { lens = identity() } = checkOptions(options, { lens: lensRule });
  const shares = pixelShares(apertureRule(aperture, 'aperture'));
  checkLimit('psfSize', Math.max(lens.width, lens.height) + shares.length - 1, 'The size of this PSF');
  return { ...spreadAndTranspose(spreadAndTranspose(lens, shares), shares), channels: 1 };
}
