import type { Image, Plane } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import { disk, gaussian, motion } from '../../psf/builders.js';
import { type Fit, fitSpectrum, measureSpectrum } from './fit.js';
import { distinct, motionStarts, type RoundModel, roundStarts } from './starts.js';

export interface ParametricOptions {
  /** The most pixels across: a motion's length, a disk's diameter, or six sigmas. */
  maxSize: number;
  /** The deviation of the noise, if known. It is only a first guess. */
  noise?: number;
}

type Shape =
  | { model: 'motion'; length: number; angle: number }
  | { model: 'defocus'; radius: number }
  | { model: 'gaussian'; sigma: number };

export type ParametricModel = Shape['model'];

export type Candidate<Model extends ParametricModel = ParametricModel> = Extract<Shape, { model: Model }> & {
  psf: Image<Float64Array>;
  /** How much better than no blur this explains the spectrum, as a log likelihood ratio. One scale for all models. */
  score: number;
};

/** A picture with a shorter side has too few frequencies to show a blur. */
const leastSide = 16;

/** The most candidates of one model. */
const mostCandidates = 3;

export const full = { sectors: 16, steps: 10 };

function toCandidate({ model, size, angle: radians }: Fit, score: number): Candidate {
  if (model === 'defocus') return { model, radius: size, psf: disk({ radius: size }), score };
  if (model === 'gaussian') return { model, sigma: size, psf: gaussian({ sigma: size }), score };
  const angle = ((((radians * 180) / Math.PI) % 180) + 180) % 180;
  return { model: 'motion', length: size, angle, psf: motion({ length: size, angle }), score };
}

/**
 * The likeliest blurs of the given models, best first, from one spectrum. `grey` is scaled to about [0, 1]. A tiny or
 * flat picture has none.
 */
export async function estimateParametric<Model extends ParametricModel = ParametricModel>(
  job: Job,
  grey: Plane,
  { maxSize, noise = 0 }: ParametricOptions,
  wanted?: readonly Model[],
): Promise<Candidate<Model>[]> {
  const models: readonly ParametricModel[] = wanted ?? ['motion', 'defocus', 'gaussian'];
  const side = Math.min(grey.width, grey.height);
  if (side < leastSide) return [];
  const spectrum = await measureSpectrum(job.part(0, 0.2), grey, noise);
  const { power } = spectrum;
  if (!power.data.some((value) => value > 0) || !power.data.every(Number.isFinite)) return [];
  const across = Math.min(maxSize, side / 2, power.height / 2);
  const largest = { motion: across, defocus: across / 2, gaussian: across / 6 };

  const ripple = { ...power, data: new Float32Array(power.data.length) };
  const [sharp] = await fitSpectrum(job.part(0.2, 0.3), spectrum, [{ model: 'none', size: 1, angle: 0 }], {
    ...full,
    ripple: ripple.data,
  });
  const round = models
    .filter((model) => model !== 'motion')
    .map((model): [RoundModel, number] => [model, largest[model]]);
  const starts = [
    ...(models.includes('motion') ? await motionStarts(job.part(0.3, 0.35), ripple, across) : []),
    ...(await roundStarts(job.part(0.35, 0.4), spectrum, round)),
  ];
  const fits = await fitSpectrum(job.part(0.4, 1), spectrum, starts, full);
  const candidates = models.flatMap((model) =>
    distinct(fits.filter((fit) => fit.model === model))
      .slice(0, mostCandidates)
      .map((fit) => toCandidate({ ...fit, size: Math.min(fit.size, largest[model]) }, sharp.cost - fit.cost)),
  );
  return candidates.sort((a, b) => b.score - a.score) as Candidate<Model>[];
}

const estimatorOf =
  <Model extends ParametricModel>(model: Model) =>
  (job: Job, grey: Plane, options: ParametricOptions): Promise<Candidate<Model>[]> =>
    estimateParametric(job, grey, options, [model]);

export const estimateMotion = estimatorOf('motion');
export const estimateDefocus = estimatorOf('defocus');
export const estimateGaussian = estimatorOf('gaussian');
