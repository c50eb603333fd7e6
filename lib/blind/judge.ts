import type { Plane } from '../core/image.js';
import type { Job } from '../core/job.js';
import { identity } from '../psf/canvas.js';
import { takePsf } from '../psf/check.js';
import { momentsOf, padded } from '../psf/kernel.js';
import type { Picture } from '../survey/luminance.js';
import { beyondDoubt, confidenceAfterTrial, confidenceOfKernel, confidenceOfScore } from './confidence.js';
import { type Candidate, estimateParametric } from './parametric/index.js';
import { weighKernels } from './shake/evidence.js';
import { estimateKernel } from './shake/search.js';
import { tryKernel } from './trial.js';
import type { Blur, EstimateOptions } from './types.js';

/** The spectral score that sharp pictures stay under, and the lead at which a model's rivals are dropped. */
const leastScore = 25;
const decisiveLead = 40;
/** A parametric blur with less spread, in pixels, is the softness that every lens has. 3 px of motion has 0.87. */
const leastSpread = 0.8;

/** A free-form kernel can mimic any model, and some noise besides. So a model wins with this share of its evidence. */
const winningShare = 0.9;

/** Real lenses depart from the ideal disk, and free-form kernels draw one badly, so a disk whose rings show needs less. */
const shareNeededBy = ({ model, depth }: Candidate): number =>
  model === 'defocus' && depth >= 0.45 ? 0.75 : winningShare;

/** Kernels are weighed on a picture reduced until the free-form one has this spread. */
const judgedSpread = 2.5;

/** A kernel is plainly lopsided when, turned half round, it keeps less than this share of its evidence. */
const lopsidedShare = 0.85;

export const noBlur = (): Blur => ({ model: 'none', psf: identity(), confidence: 1 });

/** Rings of deep zeros in the spectrum come from nothing but defocus. Text saved as JPEG can mimic a small one. */
const isPlainDefocus = (candidate: Candidate): boolean =>
  candidate.model === 'defocus' && candidate.radius > 2.5 && candidate.depth >= 0.8 && candidate.score >= 60;

function fromCandidate({ score, depth: _, ...shape }: Candidate): Blur {
  return { ...shape, confidence: confidenceOfScore(score) };
}

/** The best candidate of each model that is still in the running. */
function contenders(candidates: Candidate[]): Candidate[] {
  return candidates.filter(
    ({ model, score, psf }, index) =>
      candidates.findIndex((other) => other.model === model) === index &&
      score >= Math.max(leastScore, candidates[0].score - decisiveLead) &&
      momentsOf(psf).spread >= leastSpread,
  );
}

/** Deep stripes in the spectrum mean a path that is nearly straight. */
const isNearlyStraight = ({ model, depth, score }: Candidate): boolean =>
  model === 'motion' && depth >= 0.75 && score >= 50;

const fromKernel = (kernel: Plane, confidence: number): Blur => ({
  model: 'shake',
  psf: { ...takePsf(kernel), channels: 1 },
  confidence,
});

/** The blur of the given model that explains a picture best. */
export async function chooseBlur(
  job: Job,
  picture: Picture & { plain: Plane },
  model: NonNullable<EstimateOptions['model']>,
  maxSize: number,
): Promise<Blur> {
  const options = { maxSize, noise: picture.noise };
  if (model !== 'auto' && model !== 'shake') {
    const [best] = await estimateParametric(job, picture.plain, options, [model]);
    return best && best.score >= 0 ? fromCandidate(best) : noBlur();
  }
  const kernel = await estimateKernel(job.part(0, 0.65), picture, { maxSize });
  const factor = Math.max(1, momentsOf(kernel).spread / judgedSpread);
  const turned = { ...kernel, data: kernel.data.toReversed() };
  const [evidence, turnedEvidence] = await weighKernels(job.part(0.65, 0.7), picture, [kernel, turned], factor);
  const confidence = confidenceOfKernel(kernel, evidence, picture.grey);
  // The other models look the same when turned half round, so a kernel that must be one way round is none of them.
  const isLopsided = confidence > beyondDoubt && turnedEvidence < lopsidedShare * evidence;
  if (model === 'shake' || isLopsided) return fromKernel(kernel, confidence);

  const rivals = contenders(await estimateParametric(job.part(0.7, 0.8), picture.plain, options));
  if (rivals.length > 0) {
    if (isPlainDefocus(rivals[0])) return fromCandidate(rivals[0]);
    const shapes = rivals.map(({ psf }) => padded(psf));
    const [own, ...theirs] = await weighKernels(job.part(0.8, 0.85), picture, [kernel, ...shapes], factor);
    const winner = rivals.find((rival, i) => theirs[i] > 0 && theirs[i] >= shareNeededBy(rival) * own);
    if (winner) return fromCandidate(winner);
  }

  // A search from no blur can stall on a straight path, where one from the line itself does not.
  const line = rivals.find(isNearlyStraight);
  if (line) {
    const bent = await estimateKernel(job.part(0.85, 0.97), picture, { maxSize, start: line.psf });
    const [own, ofBent] = await weighKernels(job.part(0.97, 1), picture, [kernel, bent], factor);
    if (ofBent > 0 && ofBent >= winningShare * own) return fromKernel(bent, confidenceOfScore(line.score));
  }
  if (confidence === 0) return noBlur();
  if (confidence > beyondDoubt) return fromKernel(kernel, confidence);
  const evenness = await tryKernel(job.part(0.97, 1), picture, kernel);
  return fromKernel(kernel, confidenceAfterTrial(confidence, evenness));
}
