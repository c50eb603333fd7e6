// How hard to smooth a stack. As in Wiener's filter, the penalty should match the data at the frequencies where the signal
// sinks into the noise. Those are read from the spectrum of the busiest part.
import { clamp, sum } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import type { Band, Box, KernelField } from '../core/operations.js';
import type { Penalty } from './choices.js';
import type { Task } from './task.js';

/** roughness = scale · ratio ^ exponent at that band. bench/fit/penalty.ts fits them. */
export const roughnessLaw = { scale: 0.17, exponent: 0.75 };
/** The signal counts as sunk where it and the noise have this many times the noise's power. */
const sunk = 3;
/** This share of the frequencies, which the blur leaves least of, holds noise alone. */
const quietShare = 0.05;
/** The mean logarithm of the power of noise is this far under the logarithm of its mean. */
const eulerGamma = 0.5772;

function logNoisePower(bands: Band[]): number {
  const enough = quietShare * sum(bands.map(({ count }) => count));
  let [total, count] = [0, 0];
  for (const band of bands) {
    if (count > enough) break;
    total += band.logPower * band.count;
    count += band.count;
  }
  return total / count;
}

/** The band that best parts the frequencies over a level from those under it. Each has one vote at most. */
function crossing(bands: Band[], level: number): Band {
  let [votes, most, best] = [0, 0, bands[bands.length - 1]];
  for (const band of bands.toReversed()) {
    votes += band.count * clamp(band.logPower - level, -1, 1);
    if (votes > most) [most, best] = [votes, band];
  }
  return best;
}

/** How like itself the PSF is, so many taps on: near 1 if it is sampled finely along that axis. */
function correlationOf({ data }: KernelField, step: number): number {
  let [shifted, power] = [0, 0];
  for (let i = 0; i < data.length; i++) {
    power += data[i] ** 2;
    if (i >= step) shifted += data[i] * data[i - step];
  }
  return clamp(shifted / power, 1e-9, 1 - 1e-9);
}

export const deepProbe = { side: 128, slices: 48 };

const probeOf = (job: Job, { problem: { picture, field } }: Task): Promise<Box> =>
  job.quiet.run('findBusiestBox', {
    picture,
    ...((field.slices ?? 1) > 1 ? deepProbe : { side: 512, slices: 1 }),
  });

export async function penaltyFor(job: Job, task: Task): Promise<Omit<Penalty, 'pedestal'>> {
  const { problem, plan } = task;
  const { field, picture } = problem;
  const { noise, strength } = plan;
  const across = correlationOf(field, 1);
  const deep = (field.slices ?? 1) > 1 ? correlationOf(field, field.width * field.height) : 0;
  // The logarithms are as the inverse squares of the PSF's widths.
  const depthShare = deep && clamp((0.25 * Math.log(across)) / Math.log(deep), 0.03, 4);
  const bands = await job.quiet.run('bandsOfStack', { problem, probe: await probeOf(job, task), depthShare });
  if (bands.length === 0) return { roughness: 0, depthShare, sieve: 0 };
  const floor = noise === undefined ? logNoisePower(bands) : 2 * Math.log(noise / picture.unit) - eulerGamma;
  const { ratio, frequency } = crossing(bands, Math.log(sunk) + floor);
  // A PSF of about one voxel leaves no frequency to the noise, so the spectrum cannot tell it from the scene.
  const fineness = Math.max(across, deep);
  const roughness = Math.min(roughnessLaw.scale * ratio ** roughnessLaw.exponent, 1, 1.5 * fineness ** 2);
  const sieve = (0.18 / frequency / strength) ** 2 / 2 - 0.13;
  return {
    roughness: clamp(roughness / strength ** 2, 1e-6, 10),
    depthShare,
    sieve: clamp(sieve, 0, Math.min(0.25, fineness)),
  };
}
