import type { Boundary, CheckedImage } from '../core/image.js';
import type { Job } from '../core/job.js';
import { typeMaximum } from '../core/samples.js';
import type { KernelField } from '../psf/types.js';
import { measureNoise, measureStatistics } from './noise.js';
import type { RestoreSettings } from './options.js';

/** What every native restoration takes. Solvers see the samples divided by `unit`. */
interface NativeProblem {
  image: CheckedImage;
  mask: CheckedImage | undefined;
  field: KernelField;
  /** The sum that the PSF had before it was scaled to 1. The result is divided by it. */
  gain: number;
  boundary: Boundary;
  unit: number;
  clip: number;
  linearLight: boolean;
  tileSize: number;
  result: CheckedImage;
}

/** A picture to restore, and the two measures from which every weight is set, both as solvers see them. */
export interface Problem {
  native: NativeProblem;
  /** The standard deviation of the picture. */
  contrast: number;
  /** The noise, with `strength` taken into account. Measured only when asked for. */
  noise(): Promise<number>;
}

// Noise and JPEG scatter the samples of a clipped highlight a little under white.
const clippedShare = 0.985;
// No PSF is exact, and single precision has limits: the noise is never taken as less than this share of the contrast.
const leastNoise = 1e-3;
const leastContrast = 1e-4;

/** The slope of linear light against its sRGB value. */
const srgbSlope = (value: number): number => (2.4 / 1.055) * ((Math.max(value, 0.1) + 0.055) / 1.055) ** 1.4;

export async function poseProblem(
  job: Job,
  parts: Pick<NativeProblem, 'image' | 'mask' | 'field' | 'gain' | 'result'>,
  settings: RestoreSettings,
): Promise<Problem> {
  const { image, mask } = parts;
  const { boundary = 'unknown', linearLight = false, tileSize = 0, strength = 1 } = settings;
  const white = settings.white ?? typeMaximum(image.data);
  const statistics = await measureStatistics(job, image);
  const unit = linearLight ? (white ?? Math.max(1, statistics.unit)) : statistics.unit;
  const shrink = statistics.unit / unit;
  const slope = linearLight ? srgbSlope((statistics.mean + statistics.deviation) * shrink) : 1;
  const contrast = Math.max(statistics.deviation * shrink * slope, leastContrast);
  const clip = Math.min(white === undefined ? Infinity : (clippedShare * white) / unit, 1e6);
  return {
    native: {
      ...parts,
      boundary,
      unit,
      clip,
      linearLight,
      tileSize,
      ...{ tuning: (globalThis as unknown as { tuning: Float32Array }).tuning ?? defaultTuning },
    },
    contrast,
    async noise() {
      const noise =
        settings.noise ??
        Math.hypot(await measureNoise(job, image, { white, mask, unit: statistics.unit }), 0.018 * contrast * unit);
      return Math.min(Math.max(((noise / unit) * slope) / strength, leastNoise * contrast), 100 * contrast);
    },
  };
}
export const defaultTuning = Float32Array.from([
  0.3, 1, 0.5, 0, 0, 1, 0.3, 0, 1, 0.5, 1, 0, 6, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0.1, 6, 8, 0.4, 1, 0.3, 1, 0.005, -3, 0, 1,
  2, 12, 0.25, 1, 0.2, 1.5, 0.25, 0, 0, 0, 0, 0, 0, 0, 0,
]);
