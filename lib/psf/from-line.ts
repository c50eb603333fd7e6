import { invalid } from '../core/errors.js';
import { clamp } from '../core/helpers.js';
import { type Image, takeImage } from '../core/image.js';
import { checkLimit } from '../core/limits.js';
import { checkOptions, number } from '../core/options.js';
import { drawPsf } from './canvas.js';
import { disk } from './disk.js';
import { type LineProfile, lineProfile } from './line-profile.js';

export interface FromLineOptions {
  /** The width of the line itself in pixels, which is taken out of the blur. Default 0: far thinner than the blur. */
  lineWidth?: number;
}

/** The PSF is built of even rings this wide, or wider where there would be more than `mostRings`. */
const ringWidth = 0.5;
const mostRings = 48;
/** The penalty on steps between rings. More quiets the centre, which few pixels speak for, and rounds a disk's edge. */
const smoothing = 0.002;
const sweeps = 2000;
const lineSteps = 8;

/** The area of a disk on one side of a line at `distance` from its centre, less half the disk. */
function areaUpTo(radius: number, distance: number): number {
  if (radius === 0) return 0;
  const sine = clamp(distance / radius, -1, 1);
  return radius * radius * (Math.asin(sine) + sine * Math.sqrt(1 - sine * sine));
}

/** The light that a line blurred by an even disk leaves in a pixel at `distance`. */
function diskProfile(radius: number, distance: number, lineWidth: number): number {
  let sum = 0;
  for (let step = 0; step < lineSteps; step++) {
    const offset = distance + lineWidth * ((step + 0.5) / lineSteps - 0.5);
    sum += areaUpTo(radius, offset + 0.5) - areaUpTo(radius, offset - 0.5);
  }
  return sum / lineSteps;
}

/** The brightness of each ring that best explains the profile: non-negative least squares, a ring at a time. */
function fitRings({ points }: LineProfile, radii: number[], lineWidth: number): number[] {
  const disks = [0, ...radii].map((radius) => points.map(({ distance }) => diskProfile(radius, distance, lineWidth)));
  const rings = radii.map((_, ring) => disks[ring + 1].map((light, i) => light - disks[ring][i]));
  const inner = (a: number[], b: number[]): number =>
    points.reduce((sum, { count }, i) => sum + count * a[i] * b[i], 0);
  const values = points.map(({ value }) => value);
  const matrix = rings.map((a) => rings.map((b) => inner(a, b)));
  const pulls = rings.map((ring) => inner(ring, values));
  const penalty = smoothing * matrix[rings.length - 1][rings.length - 1];
  for (let ring = 1; ring < rings.length; ring++) {
    matrix[ring][ring] += penalty;
    matrix[ring - 1][ring - 1] += penalty;
    matrix[ring][ring - 1] -= penalty;
    matrix[ring - 1][ring] -= penalty;
  }
  const levels = rings.map(() => 0);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (let ring = rings.length - 1; ring >= 0; ring--) {
      let misfit = pulls[ring];
      for (let other = 0; other < levels.length; other++) misfit -= matrix[ring][other] * levels[other];
      levels[ring] = Math.max(0, levels[ring] + misfit / matrix[ring][ring]);
    }
  }
  return levels;
}

/**
 * Measures a round PSF from a picture of one thin straight line, such as a hair or a slit, as Maeda and Murata did for
 * "Restoration of defocused images using a digital computer". Crop the picture to the line, with at least the blur's
 * width of even background on each side. The line may be bright or dark and lie at any angle, but must not be clipped.
 * The profile across it is the PSF's projection, which decides a PSF that is the same in every direction: defocus and
 * softness, but not motion.
 */
export function fromLine(image: Image, options?: FromLineOptions): Image<Float64Array> {
  const { lineWidth = 0 } = checkOptions(options, { lineWidth: number({ min: 0 }) });
  const profile = lineProfile(takeImage(image));
  const outermost = profile.reach - lineWidth / 2;
  if (outermost <= 0) {
    throw invalid(
      'INVALID_OPTION',
      'lineWidth',
      `under the ${(2 * profile.reach).toFixed(1)} pixels that the line covers`,
      lineWidth,
    );
  }
  const count = Math.min(mostRings, Math.ceil(outermost / ringWidth));
  const radii = Array.from({ length: count }, (_, ring) => (ring + 1) * Math.max(ringWidth, outermost / count));
  const reach = Math.ceil(radii[count - 1] - 0.5);
  const size = 2 * reach + 1;
  checkLimit('psfSize', size, 'The size of this PSF');

  const levels = fitRings(profile, radii, lineWidth);
  const taps = new Float64Array(size * size);
  radii.forEach((radius, ring) => {
    const { data, width } = disk({ radius });
    const light = (levels[ring] - (levels[ring + 1] ?? 0)) * radius * radius;
    const corner = (reach - (width >> 1)) * (size + 1);
    for (let i = 0; i < data.length; i++) taps[corner + Math.floor(i / width) * size + (i % width)] += light * data[i];
  });
  return drawPsf(reach, reach, (x, y) => Math.max(0, taps[(y + reach) * size + x + reach]));
}
