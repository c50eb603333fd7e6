import { checkAmplification } from '../core/amplification.js';
import { DeblurError } from '../core/errors.js';
import type { Boundary, CheckedImage } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Picture } from '../core/operations.js';
import type { KernelField } from '../psf/types.js';

/** A blur is first tried on a frame this much larger than its kernel, so that most refusals come at once. */
const trialMargin = 96;
/** Past this the solver has only inverted its own rounding. */
const singularAmplification = 1e10;
const advice = "Use deconvolve with its default method, or 'wiener', which hold the noise back";

const unsolvable = (): DeblurError =>
  new DeblurError(
    'ILL_CONDITIONED',
    `The system of method 'direct' is singular for this blur, or nearly so, and would return noise. ${advice}`,
  );

async function checkConditioning(job: Job, field: KernelField, boundary: Boundary, width: number, height: number) {
  const amplification = await job.run('directAmplification', { field, width, height, boundary });
  if (!(amplification < singularAmplification)) throw unsolvable();
  checkAmplification(amplification, "Method 'direct' with this blur", advice);
}

/**
 * Kobayashi's matrix method: the picture whose blur is exactly `image`, with no regard for noise. The system is square,
 * so the boundary must say what lies past the frame; `'unknown'` is read as `'reflect'`.
 */
export async function solveDirect(
  job: Job,
  picture: Picture,
  field: KernelField,
  result: CheckedImage,
  boundary: Boundary = 'zero',
): Promise<void> {
  const { width, height } = result;
  const trialWidth = Math.min(width, Math.max(field.width, field.columns) + trialMargin);
  const trialHeight = Math.min(height, Math.max(field.height, field.rows) + trialMargin);
  if (4 * trialWidth * trialHeight < width * height) {
    await checkConditioning(job.part(0, 0.02), field, boundary, trialWidth, trialHeight);
  }
  await checkConditioning(job.part(0.02, 0.3), field, boundary, width, height);
  if (!(await job.part(0.3, 1).run('solveDirect', { picture, field, boundary, result }))) throw unsolvable();
}
