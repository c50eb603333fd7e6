import type { Plane } from '../../core/image.js';
import type { Job } from '../../core/job.js';

/** A blur as the spectrum shows it. `size` is the length, the radius or sigma, and `angle` is in radians. */
export interface Guess {
  model: 'none' | 'motion' | 'defocus' | 'gaussian';
  size: number;
  angle: number;
}

/** `cost` is the negative log probability of the spectrum, less a constant. */
export type Fit = Guess & { cost: number };

/** A picture's power spectrum, as half of a square tile's, and the deviation of its noise, or 0 if that is unknown. */
export interface Spectrum {
  power: Plane;
  noise: number;
}

/** What is expected of a sharp scene's log spectrum and of noise. A stiffer scene leaves more for blur to explain. */
export const prior = {
  /** The scene's power falls as frequency to this power… */
  falloff: 2.5,
  /** …and these are the penalties on another slope, on a slope that changes, */
  slope: 6,
  bend: 6,
  /** on a level that depends on direction, and on a slope that does. */
  anisotropy: 0.1,
  twist: 0.3,
  /** The penalty on noise that is not white. JPEG's is not, but too free a noise explains everything. */
  noiseSlope: 0.3,
  /** The penalty on the marks of JPEG's blocks in the noise. */
  blocks: 10,
  /** Lower forgives more of the spikes that textures put in a spectrum, and learns less from each bin. */
  tail: 3,
  /** How full a blur's zeros are. Higher suits real cameras, and lower tells similar blurs apart. */
  fill: 0.03,
  /** Bins count for less past this frequency, where they are many and mostly noise. */
  fullWeightBelow: 0.1,
};

/** Past this, a larger tile costs more than its finer bins tell. */
const largestTile = 256;

export async function measureSpectrum(job: Job, grey: Plane, noise: number): Promise<Spectrum> {
  const tile = Math.min(largestTile, 2 ** Math.ceil(Math.log2(Math.max(16, Math.min(grey.width, grey.height)))));
  const width = tile / 2 + 1;
  const power = { data: new Float32Array(width * tile), width, height: tile };
  await job.run('averagePower', { grey, power });
  return { power, noise };
}

export interface FitSettings {
  /** The directions in which the scene may differ. With 1, only the mean of each circle is fitted. */
  sectors: number;
  steps: number;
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
  const fits = new Float64Array(3 * starts.length);
  await job.run('fitSpectrum', { ...spectrum, ...settings, prior, starts, fits });
  return starts.map(({ model }, i) => ({ model, size: fits[3 * i], angle: fits[3 * i + 1], cost: fits[3 * i + 2] }));
}
