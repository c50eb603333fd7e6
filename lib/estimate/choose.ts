import type { Plane } from '../core/image.js';
import type { Job } from '../core/job.js';
import { identity } from '../psf/canvas.js';
import { takePsf } from '../psf/check.js';
import { weighKernels } from './judge.js';
import { momentsOf } from './kernel.js';
import { type Candidate, estimateParametric } from './parametric/index.js';
import type { Picture } from './picture.js';
import { estimateKernel } from './shake.js';
import type { Blur, EstimateOptions } from './types.js';

export const noBlur = (): Blur => ({ model: 'none', psf: identity(), confidence: 1 });

function fromCandidate({ score: _score, depth: _depth, ...shape }: Candidate, confidence: number): Blur {
  return { ...shape, confidence };
}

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
    return best && best.score >= 0 ? fromCandidate(best, best.score / (best.score + 20)) : noBlur();
  }
  const [best] = model === 'auto' ? await estimateParametric(job.part(0, 0.2), picture.plain, options) : [];
  if (best && best.depth >= 0.8 && best.score >= 60 && best.psf.width + best.psf.height > 10) {
    return fromCandidate(best, 1);
  }
  const kernel = await estimateKernel(job.part(0.2, 0.85), picture, { maxSize });
  const [evidence] = await weighKernels(job.part(0.85, 1), picture, [kernel]);
  if (model === 'auto' && (momentsOf(kernel).spread < 1 || evidence < 0.01)) return noBlur();
  return {
    model: 'shake',
    psf: { ...takePsf(kernel), channels: 1 },
    confidence: Math.max(0, 1 - Math.exp(-20 * evidence)),
  };
}
