import type { Image, Plane } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import { disk, gaussian, motion } from '../../psf/builders.js';
import { toDegrees } from './directions.js';
import {
  type Baseline,
  type Fit,
  type FitSettings,
  fitBaseline,
  measureSpectrum,
  noRival,
  type Spectrum,
} from './fit.js';
import { fitMotion } from './motion.js';
import { usualPrior } from './prior.js';
import { fitRound } from './round.js';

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

export type Candidate = Shape & {
  psf: Image<Float64Array>;
  /** How much better than no blur this explains the spectrum, as a log likelihood ratio. One scale for all models. */
  score: number;
  /** From 0 to 1: how empty the model's first zeros are. Near 1 for the true shape; a Gaussian has none, and 0. */
  depth: number;
};

/** A picture with a shorter side has too few frequencies to show a blur. */
const leastSide = 16;

/** The most candidates of one model. */
const mostCandidates = 3;

/** A model that trails another by more than this is left unfinished, so its size is only roughly right. */
const closeScore = 40;

/** A lens is suspected when a disk earns this share of the best motion's score, with rings no fuller than this. */
const lensShare = 0.8;
const fullestLens = 0.3;

const settings: FitSettings = { prior: usualPrior, sectors: 16, steps: 10, rivalCost: noRival };

function toCandidate({ model, size, angle: radians, fill }: Fit, score: number): Candidate {
  const depth = 1 / (1 + fill);
  if (model === 'defocus') return { model, radius: size, psf: disk({ radius: size }), score, depth };
  if (model === 'gaussian') return { model, sigma: size, psf: gaussian({ sigma: size }), score, depth: 0 };
  const angle = toDegrees(radians);
  return { model: 'motion', length: size, angle, psf: motion({ length: size, angle }), score, depth };
}

const toCandidates = (fits: Fit[], baseline: Baseline): Candidate[] =>
  fits.slice(0, mostCandidates).map((fit) => toCandidate(fit, baseline.cost - fit.cost));

/**
 * Two sides of a lens's dark ring can pass for a motion's stripes. So if a disk costs less than `rivalCost`, this looks
 * for motion on top of that disk, and scores it against the disk alone.
 */
async function motionUnderLens(job: Job, spectrum: Spectrum, across: number, rivalCost: number): Promise<Candidate[]> {
  const [lens] = await fitRound(job.part(0, 0.3), spectrum, 'defocus', across, { ...settings, rivalCost });
  if (!lens || lens.cost > rivalCost || lens.fill > fullestLens) return [];
  const underLens = { ...settings, prior: { ...usualPrior, lensRadius: lens.size } };
  const still = await fitBaseline(job.part(0.3, 0.4), spectrum, underLens);
  const fits = await fitMotion(job.part(0.4, 1), spectrum, still, across, underLens);
  return toCandidates(fits, still).filter(({ score }) => score > 0);
}

/**
 * The likeliest blurs of the given models, best first, from one spectrum. `grey` is scaled to about [0, 1]. A tiny or
 * flat picture has none.
 */
export async function estimateParametric(
  job: Job,
  grey: Plane,
  { maxSize, noise = 0 }: ParametricOptions,
  models: readonly ParametricModel[] = ['defocus', 'motion', 'gaussian'],
): Promise<Candidate[]> {
  const side = Math.min(grey.width, grey.height);
  if (side < leastSide) return [];
  const spectrum = await measureSpectrum(job.part(0, 0.2), grey, noise);
  const { power } = spectrum;
  if (!power.data.every((value) => value > 0 && value < Infinity)) return [];
  const across = Math.min(maxSize, side / 2, power.height / 2);

  const sharp = await fitBaseline(job.part(0.2, 0.3), spectrum, settings);
  const candidates: Candidate[] = [];
  for (const [i, model] of models.entries()) {
    const part = job.part(0.3, 0.8).part(i / models.length, (i + 1) / models.length);
    const rivalCost = sharp.cost - Math.max(-noRival, ...candidates.map(({ score }) => score - closeScore));
    const fits = await (model === 'motion'
      ? fitMotion(part, spectrum, sharp, across, { ...settings, rivalCost })
      : fitRound(part, spectrum, model, across, { ...settings, rivalCost }));
    candidates.push(...toCandidates(fits, sharp));
  }
  if (models.length === 1 && candidates[0]?.model === 'motion') {
    const underLens = await motionUnderLens(
      job.part(0.8, 1),
      spectrum,
      across,
      sharp.cost - lensShare * candidates[0].score,
    );
    if (underLens.length > 0) return underLens;
  }
  return candidates.sort((a, b) => b.score - a.score);
}
