// With the PSF known, the spectrum tells noise from texture: the picture falls into the PSF's valleys and the noise
// does not. The same reading catches noise that a camera or JPEG has smoothed, and a PSF that is not quite right.
import type { Job } from '../core/job.js';
import type { Plane } from '../core/samples.js';
import type { Noise } from '../survey/noise.js';

/** The power of the mean of a picture's colours, and its PSF's |H|² at the same frequencies. */
export interface Spectra {
  power: Plane;
  transfer: Plane;
  colours: number;
  pixels: number;
}

/** The middle band, in cycles per pixel, where noise harms a restoration most. The high band is all above it. */
const middleBand = { lowest: 0.1, highest: 0.3 };
/** Levels whose log-likelihood for each frequency is this near the best cannot be told from it. It is chance's share. */
const toleranceFor = (pixels: number): number => 60 / Math.min(pixels, 120_000);
/** Both readings err on the low side now and then, so the valleys overrule the blocks only by this much. */
const clearlyLess = 0.85;
/** Noise that is stronger in the middle band than in the high one is stronger still below. This carries its rise on. */
const colouring = { exponent: 0.5, most: 1.7 };

/** The range of the levels that fit a band, between the points at which the misfit passes its tolerance. */
function fittingRange(levels: number[], misfits: Float64Array, tolerance: number): [number, number] {
  const bound = Math.min(...misfits) + tolerance;
  const crossing = (inside: number, outside: number): number => {
    if (misfits[outside] === undefined) return outside < 0 ? 0 : Infinity;
    const share = (bound - misfits[inside]) / (misfits[outside] - misfits[inside]);
    return levels[inside] * (levels[outside] / levels[inside]) ** share;
  };
  const first = misfits.findIndex((misfit) => misfit <= bound);
  const last = misfits.findLastIndex((misfit) => misfit <= bound);
  return first < 0 ? [0, Infinity] : [crossing(first, first - 1), crossing(last, last + 1)];
}

/**
 * The white noise that disturbs a restoration as much as this picture's noise and this PSF's error do, in the units of
 * the samples, which times `scale` are those of the spectra. Without `extrapolate` it is the level of the middle band.
 */
export async function effectiveNoise(
  job: Job,
  { fine, coarse, compression, rounding }: Noise,
  spectra: Spectra,
  { scale, least, extrapolate }: { scale: number; least: number; extrapolate: boolean },
): Promise<number> {
  const floor = Math.max(least, rounding);
  const top = 4 * Math.max(fine, coarse, compression, floor);
  const levels = Array.from({ length: 24 }, (_, i) => top * 2 ** ((i - 23) / 3));
  const variances = Float64Array.from(levels, (level) => (scale * level) ** 2 / spectra.colours);
  const middle = await job.run('fitNoise', { ...spectra, ...middleBand, variances });
  const high = await job.run('fitNoise', { ...spectra, lowest: middleBand.highest, highest: 1, variances });

  const tolerance = toleranceFor(spectra.pixels);
  const [, atMost] = fittingRange(levels, high, tolerance);
  const known = Math.hypot(Math.max(atMost < clearlyLess * fine ? atMost : fine, floor), compression);
  const [level] = fittingRange(levels, middle, tolerance);
  if (level <= known) return known;
  return extrapolate ? level * Math.min((level / known) ** colouring.exponent, colouring.most) : level;
}
