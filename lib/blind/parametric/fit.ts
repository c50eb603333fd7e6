import type { Plane } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import type { Prior } from './prior.js';

/** A blur as the spectrum shows it. `size` is the length, the radius or sigma, and `angle` is in radians. */
export interface Guess {
  model: 'none' | 'motion' | 'defocus' | 'gaussian';
  size: number;
  angle: number;
}

export interface Fit extends Guess {
  /** How full the first zeros are, as odds: 0 is empty, and 1 is half way to the mean level around them. */
  fill: number;
  /** The negative log probability of the spectrum, less a constant. */
  cost: number;
}

/** A picture's power spectrum, as half of a square tile's, and the deviation of its noise, or 0 if that is unknown. */
export interface Spectrum {
  power: Plane;
  noise: number;
}

/** Past this, a larger tile costs more than its finer bins tell. */
const largestTile = 256;

/** How deeply uneven noise is drowned. Less lets JPEG's blocks pass for motion, and more hides faint zeros. */
const drowning = 4;

export const halfSpectrum = (size: number): Plane => ({
  data: new Float32Array((size / 2 + 1) * size),
  width: size / 2 + 1,
  height: size,
});

export async function measureSpectrum(job: Job, grey: Plane, noise: number): Promise<Spectrum> {
  const power = halfSpectrum(Math.min(largestTile, 2 ** Math.ceil(Math.log2(Math.min(grey.width, grey.height)))));
  await job.run('averagePower', { grey, power, drowning });
  return { power, noise };
}

export const noRival = Number.MAX_VALUE;

export interface FitSettings {
  prior: Prior;
  /** The directions in which the scene may differ. With 1, only the mean of each circle is fitted. */
  sectors: number;
  steps: number;
  /** A fit with no hope of a lower cost than this stops early. */
  rivalCost: number;
  /** Gets what the first fit leaves unexplained, in the shape of the spectrum. */
  ripple?: Float32Array;
}

/** Moves each start to the nearest blur that best explains the spectrum. The fits are in the order of the starts. */
export async function fitSpectrum(
  job: Job,
  spectrum: Spectrum,
  starts: Guess[],
  settings: FitSettings,
): Promise<Fit[]> {
  if (starts.length === 0) return [];
  const fits = new Float64Array(4 * starts.length);
  await job.run('fitSpectrum', { ...spectrum, ...settings, starts, fits });
  return starts.map(({ model }, i) => {
    const [size, angle, fill, cost] = fits.subarray(4 * i);
    return { model, size, angle, fill, cost };
  });
}

/** A fit with no blur: its cost, which scores are measured from, and what it leaves unexplained. */
export interface Baseline {
  cost: number;
  ripple: Plane;
}

export async function fitBaseline(job: Job, spectrum: Spectrum, settings: FitSettings): Promise<Baseline> {
  const ripple = halfSpectrum(spectrum.power.height);
  // Were it left unsettled, every blur would seem to gain.
  const patient = { ...settings, steps: 2 * settings.steps, ripple: ripple.data };
  const [{ cost }] = await fitSpectrum(job, spectrum, [{ model: 'none', size: 1, angle: 0 }], patient);
  return { cost, ripple };
}

/** How far apart the ends of two blurs of one model lie, as a share of their size. */
export const distance = (a: Guess, b: Guess): number =>
  Math.hypot(Math.log(a.size / b.size), Math.sin(a.angle - b.angle));

/** Fits closer than this found the same blur. */
const sameWithin = 0.08;

/** The fits of one model, best first, without those that repeat a better one. */
export function distinct(fits: Fit[]): Fit[] {
  const sorted = [...fits].sort((a, b) => a.cost - b.cost);
  return sorted.filter((fit, i) => !sorted.slice(0, i).some((better) => distance(better, fit) < sameWithin));
}
