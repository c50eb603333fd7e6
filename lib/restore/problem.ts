import type { Boundary, CheckedImage } from '../core/image.js';
import type { Job } from '../core/job.js';
import { isFloats, typeMaximum } from '../core/samples.js';
import type { KernelField } from '../psf/types.js';
import { measureStatistics, readNoise } from '../survey/noise.js';
import { measureDisturbance } from './effective-noise.js';
import type { RestoreSettings } from './options.js';

/** What every native restoration takes. Solvers see the samples divided by `unit`. */
export interface NativeProblem {
  image: CheckedImage;
  mask: CheckedImage | undefined;
  field: KernelField;
  /** The sum that the PSF had before it was scaled to 1. The result is divided by it. */
  gain: number;
  boundary: Boundary;
  unit: number;
  clip: number;
  /** The most that a result may be, so that 12-bit data in 16-bit samples stays 12-bit. */
  ceiling: number;
  linearLight: boolean;
  tileSize: number;
  overlap: number;
  result: CheckedImage;
}

/** A picture to restore, and the two measures from which every weight is set, both as solvers see them. */
export interface Problem {
  native: NativeProblem;
  /** The standard deviation of the picture. */
  contrast: number;
  /** The noise, with `strength` taken into account. Measured only when asked for; see `measureDisturbance`. */
  noise(extrapolate?: boolean): Promise<number>;
}

// Noise and JPEG scatter the samples of a clipped highlight a little under white.
const clippedShare = 0.985;
// No PSF is exact, and single precision has limits: the noise is never taken as less than this share of the contrast.
const leastNoise = 1e-3;
const mostNoise = 100;
const leastContrast = 1e-4;

/** How many PSF widths a tile's edge disturbs each method for. What a PSF with zeros cannot see rings furthest. */
const overlapOf = { auto: 5, tv: 5, 'richardson-lucy': 1.5, wiener: 8, inverse: 8, direct: 0 };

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
  const unit = linearLight ? Math.max(white ?? 1, statistics.unit) : statistics.unit;
  const shrink = statistics.unit / unit;
  const slope = linearLight ? srgbSlope((statistics.mean + statistics.deviation) * shrink) : 1;
  const contrast = Math.max(statistics.deviation * shrink * slope, leastContrast);
  const clip = Math.min(white === undefined ? Infinity : (clippedShare * white) / unit, 1e6);
  const ceiling =
    isFloats(image.data) || !settings.white || parts.gain < 0
      ? 1e30
      : Math.min((settings.white * parts.gain) / unit, 1e30);
  const native = {
    ...parts,
    boundary,
    unit,
    clip,
    ceiling,
    linearLight,
    overlap: overlapOf[settings.method ?? 'auto'],
    tileSize: Math.min(tileSize, Math.max(image.width, image.height)),
  };

  const scaled = (level: number): number => (level / unit) * slope;
  const least = leastNoise * contrast;
  const measure = async (extrapolate: boolean): Promise<number> => {
    if (settings.noise !== undefined) return scaled(settings.noise);
    const { fine, coarse, compression, rounding } = await readNoise(job, image, { white, mask, unit: statistics.unit });
    const readings = {
      fine: scaled(fine),
      coarse: scaled(coarse),
      compression: scaled(compression),
      rounding: scaled(rounding),
    };
    return measureDisturbance(job, native, readings, least, extrapolate);
  };
  const noise = async (extrapolate = true): Promise<number> =>
    Math.min(Math.max((await measure(extrapolate)) / strength, least), mostNoise * contrast);
  return { native, contrast, noise };
}
