import { blankPlane } from '../core/allocate.js';
import { type CheckedImage, colourCount } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Samples } from '../core/samples.js';
import { isCurved } from '../core/tone.js';
import { leastMark, mainContentOf } from '../survey/content.js';
import { type Survey, surveyImage } from '../survey/survey.js';
import { subjectOf, type Task } from './task.js';
import { tiledForMarks } from './tiling.js';

/** The least sharpness of a mark, and of its faint parts, in deviations of the noise. */
const overNoise = { plain: 7, faint: 5.5 };

/** Leaves what the blur cannot have made, such as a time stamp, out of what `solve` sees, and then puts it back. */
export async function aroundMarks<T extends Samples>(
  job: Job,
  survey: Survey<T>,
  task: Task,
  solve: (trusted: Survey<T>) => Promise<CheckedImage<T>>,
): Promise<CheckedImage<T>> {
  const { original, white } = survey;
  const problem = { ...task.problem, ...tiledForMarks(subjectOf(task), job.workspace) };
  const [kept, trusted] = [0, 1].map(() => blankPlane(Uint8Array, original.width, original.height));
  const noise = (await survey.noise()).level / problem.picture.unit / Math.sqrt(colourCount(original));
  const isAmongLights =
    task.plan.found?.lamps ?? (isCurved(problem.picture.tone) && (await mainContentOf(job, survey)) === 'lights');
  const least = Math.max(leastMark(isAmongLights), overNoise.plain * noise);
  const faintest = overNoise.faint * noise;
  if (!(await job.quiet.run('findMarks', { problem, least, faintest, kept, trusted }))) return solve(survey);
  const result = await solve(await surveyImage(job, original, { white, mask: { ...trusted, channels: 1 } }));
  await job.quiet.run('keepPixels', { original, kept, result });
  return result;
}
