// Camera shake: a kernel of any shape, by the marginal likelihood of native/blind/shake/scene.h.
import { spreadOf } from '../../psf/kernel.js';
import { beyondDoubt, type Estimator, ramp, saturate } from '../estimator.js';
import { weighKernels } from './evidence.js';
import { searchKernel } from './search.js';

/** A kernel is plainly lopsided when, turned half round, it keeps less than this share of its evidence. */
const lopsidedShare = 0.85;

/** The evidence that a sharp picture's own softness can give a kernel of this spread, in nats a pixel. */
const sharpEvidence = (spread: number): number => Math.max(0.02, 0.1 / Math.max(spread, 1.3));

/**
 * The confidence is 0 when the evidence is no more than a sharp picture's. Evidence says that there is blur, but a wrong
 * kernel has nearly as much of it as the right one. What marks wrong kernels is that the two searches disagreed, above
 * all on a picture that is only a few kernels wide.
 */
export const shake: Estimator = {
  models: ['shake'],
  effort: 7,
  async propose(job, subject) {
    const { kernel, agreement } = await searchKernel(job.part(0, 0.9), subject, subject.maxSize);
    const turned = { ...kernel, data: kernel.data.toReversed() };
    const [evidence, turnedEvidence] = await weighKernels(job.part(0.9, 1), subject, [kernel, turned]);
    const spread = spreadOf(kernel);
    const scarcity = ramp(Math.sqrt(subject.grey.width * subject.grey.height) / spread, 55, 30);
    const doubt = ramp(agreement, 0.99, 0.93) * (0.25 + 0.5 * scarcity);
    const confidence = saturate(evidence - sharpEvidence(spread), 0.04) * (1 - doubt);
    // The other models look the same when turned half round, so a kernel that must be one way round is none of them.
    const conclusive = confidence > beyondDoubt && turnedEvidence < lopsidedShare * evidence;
    return [{ blur: { model: 'shake' }, kernel, confidence, conclusive }];
  },
};

/** A search from no blur can stall on a straight path, where one from the line itself does not. */
export const bentLine: Estimator = {
  models: [],
  effort: 1.5,
  async propose(job, subject, losers) {
    const seed = losers.find(({ isSeed }) => isSeed);
    if (!seed) return [];
    const { kernel } = await searchKernel(job, subject, subject.maxSize, seed.kernel);
    return [{ blur: { model: 'shake' }, kernel, confidence: seed.confidence }];
  },
};
