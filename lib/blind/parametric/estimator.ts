// Straight motion, defocus and Gaussian softness, by the fit of the power spectrum in native/blind/parametric.
import type { Job } from '../../core/job.js';
import type { BlurFit } from '../../core/operations.js';
import type { Plane } from '../../core/samples.js';
import type { BlurModel } from '../../psf/blur.js';
import { disk, gaussian, motion } from '../../psf/builders.js';
import { asField } from '../../psf/field.js';
import { spreadOf } from '../../psf/kernel.js';
import type { Kernel } from '../../psf/types.js';
import { plainly } from '../../survey/hidden.js';
import { measureSpectrum } from '../../survey/survey.js';
import type { Proposer } from '../candidate.js';
import type { Request } from '../frame.js';
import { toDegrees } from './directions.js';
import { type Fitting, fitBaseline, usualPrior } from './fit.js';
import { fitMotion } from './motion.js';
import { fitRound } from './round.js';

const families = ['defocus', 'motion', 'gaussian'] as const;

export interface SpectralFit {
  blur: BlurModel;
  kernel: Kernel;
  /** How much better than no blur this explains the spectrum, as a log likelihood ratio. One scale for all models. */
  score: number;
  /** From 0 to 1: how empty the model's first zeros are. Near 1 for the true shape. */
  depth: number;
}

/** A picture with a shorter side has too few frequencies to show a blur. */
const leastSide = 16;
/** Right models mostly score over 100. One under this is not worth the judge's time. */
const leastScore = 10;
/** A model that trails another by more than this is left unfinished, and dropped. */
const decisiveLead = 40;
/** A blur with less spread, in pixels, is the softness that every lens has. 3 px of motion has 0.87. */
const leastSpread = 0.8;
/** A lens is suspected when a disk earns this share of the best motion's score, with rings no fuller than this. */
const lensShare = 0.8;
const fullestLens = 0.3;

function toSpectralFit({ blur: { model, size, angle }, fill, cost }: BlurFit, baseline: number): SpectralFit {
  const [score, depth] = [baseline - cost, 1 / (1 + fill)];
  const shared = { score, depth };
  if (model === 'gaussian') return { ...shared, blur: { model, sigma: size }, kernel: gaussian({ sigma: size }) };
  if (model === 'defocus') return { ...shared, blur: { model, radius: size }, kernel: disk({ radius: size }) };
  const line = { length: size, angle: toDegrees(angle) };
  return { ...shared, blur: { model: 'motion', ...line }, kernel: motion(line) };
}

/**
 * Two sides of a lens's dark ring can pass for a motion's stripes. So if a disk costs less than `rivalCost`, this looks
 * for motion on top of that disk, and scores it against the disk alone.
 */
async function motionUnderLens(
  job: Job,
  fitting: Fitting,
  across: number,
  rivalCost: number,
): Promise<SpectralFit | undefined> {
  const lens = await fitRound(job.part(0, 0.3), { ...fitting, rivalCost }, 'defocus', across);
  if (!lens || lens.cost > rivalCost || lens.fill > fullestLens) return undefined;
  const underLens = { ...fitting, prior: { ...usualPrior, lensRadius: lens.blur.size } };
  const still = await fitBaseline(job.part(0.3, 0.4), underLens);
  const fit = await fitMotion(job.part(0.4, 1), underLens, still.ripple, across);
  return fit && fit.cost < still.cost ? toSpectralFit(fit, still.cost) : undefined;
}

/** The likeliest blur of each model that is asked for, best first, from one spectrum. A tiny or flat picture has none. */
export async function fitModels(
  job: Job,
  { plain, model, maxSize }: { plain: Plane } & Pick<Request, 'model' | 'maxSize'>,
): Promise<SpectralFit[]> {
  const side = Math.min(plain.width, plain.height);
  if (side < leastSide) return [];
  const power = await job.quiet.run('drownArtefacts', { power: await measureSpectrum(job, plainly(plain), side) });
  if (power.width === 0) return [];
  const across = Math.min(maxSize, side / 2, power.height / 2);
  const fitting = { power, prior: usualPrior, sectors: 16, steps: 10, rivalCost: Infinity };
  const sharp = await fitBaseline(job.part(0, 0.2), fitting);
  const found: SpectralFit[] = [];
  for (const [i, family] of families.filter((each) => model === 'auto' || each === model).entries()) {
    const part = job.part(0.2, 1).step(i, families.length);
    const rivalled = {
      ...fitting,
      rivalCost: sharp.cost + decisiveLead - Math.max(...found.map(({ score }) => score)),
    };
    const fit = await (family === 'motion'
      ? fitMotion(part, rivalled, sharp.ripple, across)
      : fitRound(part, rivalled, family, across));
    if (fit) found.push(toSpectralFit(fit, sharp.cost));
  }
  if (model !== 'motion' || !found[0]) return found.sort((a, b) => b.score - a.score);
  return [
    (await motionUnderLens(job.part(0.5, 1), fitting, across, sharp.cost - lensShare * found[0].score)) ?? found[0],
  ];
}

export const fromSpectrum: Proposer = async (job, frame) => {
  const found = await fitModels(job, { ...frame, plain: frame.plain.grey });
  const isRunning = ({ score, kernel }: SpectralFit): boolean =>
    frame.model === 'auto'
      ? score >= Math.max(leastScore, found[0].score - decisiveLead) && spreadOf(kernel) >= leastSpread
      : score >= 0;
  return job.quiet.map(found.filter(isRunning), async ({ blur, kernel, ...spectrum }, step) => {
    const field = asField(kernel);
    return { blur, field, tone: await frame.fitTone(step, field), source: 'spectrum', spectrum };
  });
};
