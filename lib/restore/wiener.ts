import { DeblurError, invalid, messageOf } from '../core/errors.js';
import { clamp } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import type { Pixels } from '../core/samples.js';
import { asStored, isCurved } from '../core/tone.js';
import type { Choices } from './choices.js';
import type { Snr } from './options.js';
import type { Plan } from './plan.js';
import type { Task } from './task.js';

/** Maeda and Murata's inverse filter is the Wiener filter at this SNR. */
const inverseSnr = 100_000;
/** A function of frequency is sampled this often, and is linear in between. */
const tableLength = 4097;
const mostPixelsAtOnce = 2 ** 27;

function callSnr(snr: (frequency: number) => number, frequency: number): number {
  let value: unknown;
  try {
    value = snr(frequency);
  } catch (cause) {
    throw new DeblurError('INVALID_OPTION', `snr(${frequency}) threw: ${messageOf(cause)}`, { cause });
  }
  if (typeof value === 'number' && value >= 0) return value;
  throw invalid('INVALID_OPTION', `snr(${frequency})`, 'a number of at least 0', value);
}

function noiseToSignal(snr: Snr, strength: number): Float64Array {
  const invert = (value: number): number => clamp(1 / Math.abs(value) / strength ** 2, 1e-30, 1e30);
  if (typeof snr === 'number') return Float64Array.of(invert(snr));
  return Float64Array.from({ length: tableLength }, (_, i) =>
    invert(callSnr(snr, (Math.SQRT1_2 * i) / (tableLength - 1))),
  );
}

type PowerLaw = NonNullable<Choices['powerLaw']>;

const anchor = 0.1;
const powerOf = ({ level, exponent }: PowerLaw, contrast: number, frequency: number): number =>
  contrast ** 2 * level * (anchor / frequency) ** exponent;

/**
 * Takes the sharp picture's power to be a power law of frequency, as that of most scenes is, and finds the one that
 * best explains the blurred picture's spectrum through the PSF.
 */
async function fitPowerLaw(job: Job, task: Task, noisePower: number): Promise<PowerLaw> {
  const count = 64;
  const spectra = await task.spectra();
  const picturePower = await job.quiet.run('ringMeans', { power: spectra.power, count });
  const transferPower = await job.quiet.run('ringMeans', { power: spectra.transfer, count });
  // The first two rings hold what leaks from the mean.
  const rings = Array.from(picturePower, (power, ring) => ({
    power: power * task.colours,
    gain: transferPower[ring],
    frequency: (ring + 0.5) / (2 * count),
  })).filter(({ power, gain }, ring) => ring >= 2 && power > 0 && gain > 0);

  let best = { cost: Infinity, law: { level: 1, exponent: 2 } };
  for (let exponent = 1; rings.length >= 4 && exponent <= 3.2; exponent += 0.2) {
    for (let decades = -4; decades <= 3; decades += 0.1) {
      const law = { level: 10 ** decades, exponent };
      let cost = 0;
      for (const { power, gain, frequency } of rings)
        cost += Math.abs(Math.log((powerOf(law, task.contrast, frequency) * gain + noisePower) / power));
      if (cost < best.cost) best = { cost, law };
    }
  }
  return best.law;
}

async function estimateSnr(job: Job, task: Task): Promise<Snr> {
  const noisePower = (await task.noise()) ** 2;
  const powerLaw = task.plan.chosen?.powerLaw ?? (await fitPowerLaw(job, task, noisePower));
  task.plan.onChoice?.({ powerLaw });
  return (frequency) => powerOf(powerLaw, task.contrast, frequency) / noisePower;
}

/** Whether the textbook filter serves, on the whole picture and in place. It needs one spectrum's worth of memory. */
export function filtersWhole({ width, height }: Pixels, plan: Plan): boolean {
  const { method, boundary, tone = asStored, tileSize, mask } = plan;
  const plain = !isCurved(tone) && !tileSize && !mask && width * height <= mostPixelsAtOnce;
  return (method === 'wiener' || method === 'inverse') && boundary === 'periodic' && plain;
}

export async function restoreLinearly(job: Job, task: Task, result: Pixels): Promise<void> {
  const { method, cutoff = 1, strength, snr = method === 'inverse' ? inverseSnr : undefined } = task.plan;
  const table = snr ? noiseToSignal(snr, strength) : noiseToSignal(await estimateSnr(job, task), 1);
  if (task.plan.choosesOnly) return;
  const filter = { noiseToSignal: table, cutoff: Math.min(cutoff, 1) };
  await job.run(filtersWhole(result, task.plan) ? 'periodicWiener' : 'wiener', {
    problem: task.problem,
    filter,
    result,
  });
}
