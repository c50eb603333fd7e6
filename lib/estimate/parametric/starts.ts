import type { Plane } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import { type Fit, fitSpectrum, type Guess, type Spectrum } from './fit.js';

/** How many sets of stripes are tried. Each costs a fit. */
const stripeCount = 6;

/** Motions whose stripes stand out in what a fit with no blur left over. */
export async function motionStarts(job: Job, ripple: Plane, longest: number): Promise<Guess[]> {
  const found = new Float64Array(2 * stripeCount);
  await job.run('findStripes', { ripple, longest, found });
  return Array.from({ length: stripeCount }, (_, i): Guess => {
    return { model: 'motion', size: found[2 * i], angle: found[2 * i + 1] };
  }).filter(({ size }) => size > 0);
}

/** Each scan begins at `from` and grows by `ratio`, finely enough that some start lies in the valley of the truth. */
const scans = {
  defocus: { from: 1.2, ratio: 1.1, keep: 2 },
  gaussian: { from: 0.6, ratio: 1.6, keep: 1 },
};

export type RoundModel = keyof typeof scans;

/** The round blurs that best explain the mean of each circle of the spectrum, given the largest size of each model. */
export async function roundStarts(job: Job, spectrum: Spectrum, limits: [RoundModel, number][]): Promise<Guess[]> {
  const starts: Guess[] = [];
  for (const [model, largest] of limits) {
    for (let size = scans[model].from; size <= largest; size *= scans[model].ratio)
      starts.push({ model, size, angle: 0 });
  }
  if (starts.length === 0) return [];
  const fits = await fitSpectrum(job, spectrum, starts, { sectors: 1, steps: 8 });
  return limits.flatMap(([model, largest]) =>
    distinct(fits.filter((fit) => fit.model === model && fit.size <= largest)).slice(0, scans[model].keep),
  );
}

/** Fits whose ends lie closer than this share of their size found the same blur. */
const sameWithin = 0.08;

/** The fits of one model, best first, without those that repeat a better one. */
export function distinct(fits: Fit[]): Fit[] {
  const same = (a: Fit, b: Fit): boolean =>
    Math.hypot(Math.log(a.size / b.size), Math.sin(a.angle - b.angle)) < sameWithin;
  const sorted = [...fits].sort((a, b) => a.cost - b.cost);
  return sorted.filter((fit, i) => !sorted.slice(0, i).some((better) => same(better, fit)));
}
