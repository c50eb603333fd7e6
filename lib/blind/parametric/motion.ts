import type { Job } from '../../core/job.js';
import type { BlurFit, BlurGuess } from '../../core/operations.js';
import type { Plane } from '../../core/samples.js';
import { bestDirections } from './directions.js';
import { distance, distinct, type Fitting, fitSpectrum } from './fit.js';

/** How many sets of stripes are tried. Each costs a fit. */
const stripeCount = 6;

/** Motions with too few stripes to stand out. Fits from these lengths reach all from 2 to 7 px. */
const shortLengths = [2.8, 5];

/** A short motion darkens the spectrum gently, so the band that finds its direction is wide: this share of the tile. */
const shortBand = 1 / 8;

/** The last fit has a scene so free that only the zeros place the blur, and no lens or texture can pull it aside. */
const freeScene = { slope: 0.05, bend: 0.01, anisotropy: 0.001, twist: 0.001 };
const polishSectors = 24;

/** A polish that moves the ends further than this share of the length had no zeros to hold it, and is dropped. */
const furthestPolish = 0.2;

/** The motion up to `longest` that best explains a spectrum. `ripple` is what no blur leaves unexplained. */
export async function fitMotion(
  job: Job,
  fitting: Fitting,
  ripple: Plane,
  longest: number,
): Promise<BlurFit | undefined> {
  const logs = await job.quiet.run('logSpectrum', { power: fitting.power });
  const [angle] = await bestDirections(job.quiet, logs, shortBand * logs.height, 1);
  const starts = [
    ...(await job.quiet.run('findStripes', { ripple, longest, count: stripeCount })),
    ...shortLengths.filter((size) => size <= longest).map((size): BlurGuess => ({ model: 'motion', size, angle })),
  ];
  const first = distinct(await fitSpectrum(job.part(0, 0.2), fitting, starts.slice(0, 1)), longest);
  const rivalCost = Math.min(fitting.rivalCost, first[0]?.cost ?? Infinity);
  const others = await fitSpectrum(job.part(0.2, 0.8), { ...fitting, rivalCost }, starts.slice(1));
  const [best] = distinct([...first, ...others], longest);
  if (!best || best.cost > fitting.rivalCost) return best;
  const free = { ...fitting, prior: { ...fitting.prior, ...freeScene }, sectors: polishSectors, rivalCost: Infinity };
  const [polished] = await fitSpectrum(job.part(0.8, 1), free, [best.blur]);
  const holds = distance(polished, best) < furthestPolish && polished.blur.size <= longest;
  return holds ? { ...best, blur: polished.blur } : best;
}
