import { allocate } from '../core/allocate.js';
import type { Image } from '../core/image.js';
import { checkLimit } from '../core/limits.js';
import { checkOptions, number } from '../core/options.js';
import { fftSync } from '../numeric/fft.js';
import { drawPsf } from './canvas.js';
import { termsRule, type Wavefront, wavefrontOf } from './wavefront.js';

export interface ZernikeOptions {
  /**
   * The wavefront's error in radians, root mean square, by Fringe index from 1 to 36: 2 and 3 are tilt, 4 defocus, 5
   * and 6 astigmatism, 7 and 8 coma, 9 spherical aberration. One wave is 2π. Default: none, which gives Airy's pattern.
   */
  coefficients?: Readonly<Record<number, number>>;
  /** Wavelength × f-number, in pixels, from 1 to 16. The PSF grows in proportion, and 2 is Nyquist's rate. Default 1. */
  sampling?: number;
}

/** How far the PSF reaches past its outermost ray, in rings of Airy's pattern. These hold 97.5% of its light. */
const ringsKept = 8;

/** The fewest points across the transform, and across the pupil inside it. */
const leastGrid = 256;
const leastPupil = 64;

/** The wavefront's steepest slope, in radians for each radius of the pupil. */
function steepestSlope(wavefront: Wavefront): number {
  const [circles, spokes, step] = [8, 64, 1e-5];
  let steepest = 0;
  for (let i = 0; i < circles * spokes; i++) {
    const radius = (1 + Math.floor(i / spokes)) / circles;
    const [x, y] = [radius * Math.cos((2 * Math.PI * i) / spokes), radius * Math.sin((2 * Math.PI * i) / spokes)];
    const here = wavefront(x, y);
    steepest = Math.max(steepest, Math.hypot(wavefront(x + step, y) - here, wavefront(x, y + step) - here) / step);
  }
  return steepest;
}

/**
 * The PSF of a round lens with aberrations, in light of one wavelength: the squared Fourier transform of its pupil,
 * taken at the centre of each pixel. The pupil's x points right and its y up, and a positive tilt moves the picture
 * that way. The terms are those of Enokuchi and Nakasuka's lenses.
 */
export function zernike(options?: ZernikeOptions): Image<Float64Array> {
  const { coefficients = {}, sampling = 1 } = checkOptions(options, {
    coefficients: termsRule(1e6),
    sampling: number({ min: 1, max: 16 }),
  });
  const wavefront = wavefrontOf(coefficients);
  const reach = Math.ceil(sampling * (steepestSlope(wavefront) / Math.PI + ringsKept));
  checkLimit('psfSize', 2 * reach + 1, 'The size of this PSF');
  // The transform wraps round, so it leaves the PSF's faint skirt half as much room again.
  const grid = 2 ** Math.ceil(Math.log2(Math.max(leastGrid, leastPupil * sampling, 3 * reach)));
  checkLimit('pixels', grid * grid, 'The size of the transform for this PSF');
  const field = allocate(Float64Array, 2 * grid * grid);
  const place = (index: number): number => ((2 * index + 1 - grid) * sampling) / grid;
  for (let i = 0; i < grid * grid; i++) {
    const [x, y] = [place(i % grid), -place(Math.floor(i / grid))];
    if (x * x + y * y > 1) continue;
    const phase = wavefront(x, y);
    field[2 * i] = Math.cos(phase);
    field[2 * i + 1] = Math.sin(phase);
  }
  fftSync(field, [grid, grid], { out: field, threads: 1 });
  return drawPsf(reach, reach, (x, y) => {
    const at = 2 * (((y + grid) % grid) * grid + ((x + grid) % grid));
    return field[at] ** 2 + field[at + 1] ** 2;
  });
}
