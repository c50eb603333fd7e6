import type { Plane } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import { bestDirections } from './directions.js';
import {
  type Baseline,
  distance,
  distinct,
  type Fit,
  type FitSettings,
  fitSpectrum,
  type Guess,
  noRival,
  type Spectrum,
} from './fit.js';
import { loosened } from './prior.js';

/** How many sets of stripes are tried. Each costs a fit. */
const stripeCount = 6;

/** Motions with too few stripes to stand out. Fits from these lengths reach all from 2 to 7 px. */
const shortLengths = [2.8, 5];

/** A short motion darkens the spectrum gently, so the band that finds its direction is wide: this share of the tile. */
const shortBand = 1 / 8;

/** The last fit follows a lens more closely with more sectors. */
const polishSectors = 24;

/** A polish that moves the ends further than this share of the length had no zeros to hold it, and is dropped. */
const furthestPolish = 0.2;

async function stripeStarts(job: Job, ripple: Plane, longest: number): Promise<Guess[]> {
  const found = new Float64Array(2 * stripeCount);
  await job.run('findStripes', { ripple, longest, found });
  return Array.from(
    { length: stripeCount },
    (_, i): Guess => ({ model: 'motion', size: found[2 * i], angle: found[2 * i + 1] }),
  ).filter(({ size }) => size > 0);
}

async function shortStarts(job: Job, { power }: Spectrum, longest: number): Promise<Guess[]> {
  const least = power.data.reduce((a, b) => Math.min(a, b));
  const positiveLog = { ...power, data: power.data.map((value) => 1 + Math.log(value / least)) };
  const [angle] = await bestDirections(job, positiveLog, shortBand * power.height, 1);
  return shortLengths.filter((size) => size <= longest).map((size) => ({ model: 'motion', size, angle }));
}

/** The motions up to `longest` that explain a spectrum, best first. */
export async function fitMotion(
  job: Job,
  spectrum: Spectrum,
  { ripple }: Baseline,
  longest: number,
  settings: FitSettings,
): Promise<Fit[]> {
  const starts = [
    ...(await stripeStarts(job.part(0, 0.05), ripple, longest)),
    ...(await shortStarts(job.part(0.05, 0.1), spectrum, longest)),
  ];
  const [first] = await fitSpectrum(job.part(0.1, 0.25), spectrum, starts.slice(0, 1), settings);
  if (!first) return [];
  const rivalCost = Math.min(settings.rivalCost, first.size <= longest ? first.cost : Infinity);
  const others = await fitSpectrum(job.part(0.25, 0.8), spectrum, starts.slice(1), { ...settings, rivalCost });
  const [best, ...rest] = distinct([first, ...others].filter(({ size }) => size <= longest));
  if (!best) return [];
  if (best.cost > settings.rivalCost) return [best, ...rest];
  const [polished] = await fitSpectrum(job.part(0.8, 1), spectrum, [best], {
    ...settings,
    prior: loosened(settings.prior),
    sectors: polishSectors,
    rivalCost: noRival,
  });
  const holds = distance(polished, best) < furthestPolish && polished.size <= longest;
  return [holds ? { ...best, size: polished.size, angle: polished.angle } : best, ...rest];
}
