// A camera's faults in a stack, which are left out of the fit.
import { blankPlane } from '../core/allocate.js';
import type { Job } from '../core/job.js';
import type { Faults, KernelField } from '../core/operations.js';
import type { Samples } from '../core/samples.js';
import { type Survey, surveyImage } from '../survey/survey.js';

/** The survey of one channel with its faults hidden. `white` is the level that was stated. */
export async function withoutFaults<T extends Samples>(
  job: Job,
  survey: Survey<T>,
  field: KernelField,
  white: number | undefined,
): Promise<{ survey: Survey<T>; faults?: Faults }> {
  const { original, picture } = survey;
  if (!picture.slices) return { survey };
  const known = blankPlane(Uint8Array, original.width, original.height);
  const faults = await job.quiet.run('findFaults', { picture, field, known });
  if (faults.hotPixels + faults.droppedSlices.length === 0) return { survey };
  const mask = { ...known, channels: 1 };
  return { survey: await surveyImage(job, original, { white, mask, slices: picture.slices }), faults };
}
