// A small network takes the ringing, the dark outlines and the blotches out of a restored photograph.
import { blankLike, type CheckedImage, colourCount, endsInBand } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Restoration } from '../core/operations.js';
import { isFloats, type Pixels, type Samples } from '../core/samples.js';
import { isCurved } from '../core/tone.js';
import type { KernelField } from '../psf/types.js';
import type { Survey } from '../survey/survey.js';
import { conditionsOf, focusOf, readClues, restorationOf } from './clues.js';
import dampings from './damping.json';
import { isFromInstrument } from './light.js';
import { finisherLayers, finisherTiles } from './network.js';
import { isSky } from './sky.js';
import type { Task } from './task.js';

/** By its kind of samples and its file. */
export const isMeasured = (image: CheckedImage & { slices?: number }): boolean =>
  isFloats(image.data) ||
  (image.data.BYTES_PER_ELEMENT > 1 && colourCount(image) === 1) ||
  endsInBand(image) ||
  isFromInstrument(image);

/** Whether a picture under this blur is finished by default. The network knows photographs, and keeps no count of light. */
export const suitsFinish = async (job: Job, survey: Survey, field: KernelField): Promise<boolean> =>
  !isMeasured({ ...survey.original, slices: survey.picture.slices }) && !(await isSky(job, survey, field));

/**
 * In shares of white. What a camera does is known only roughly, so the true scene leaves more misfit there than where the blur was made
 * in the samples as they are stored.
 */
const bounds = {
  ofCamera: { outlier: 0.02, factor: 2, floor: 0.02 },
  asStored: { outlier: 0.02, factor: 1.3, floor: 0.003 },
};

const hasCurve = ({ problem, encoding }: Restoration): boolean => isCurved(problem.picture.tone) || isCurved(encoding);
export const kindOf = (restoration: Restoration): keyof typeof bounds =>
  hasCurve(restoration) ? 'ofCamera' : 'asStored';

/** `damping` is a share of the blur's focus. bench/fit/damping.ts fits it. */
export function holdToCapture(
  job: Job,
  restoration: Restoration,
  finished: Pixels,
  result: Pixels,
  damping = dampings[kindOf(restoration)],
): Promise<void> {
  const tolerance = { ...bounds[kindOf(restoration)], damping: damping * focusOf(restoration.problem.field) };
  return job.run('holdToCapture', { restoration, finished, tolerance, result });
}

/** The network's own picture. */
export async function runNetwork(
  job: Job,
  restoration: Restoration,
  confidence: number,
  finished: Pixels,
): Promise<void> {
  const clues = await readClues(job.part(0, 0.2), restoration);
  const layers = await finisherLayers();
  const conditions = conditionsOf(restoration.problem.field, hasCurve(restoration), confidence);
  const tiles = finisherTiles(finished, job.workspace);
  await job.part(0.2, 1).run('runFinisher', { restoration, layers, conditions, clues, tiles, finished });
}

/** The share of the time that finishing takes, beside restoring. It only paces the progress. */
export const finishShare = 0.25;

/** `restored` is what a solver made of the task.  */
export async function finishPhotograph<T extends Samples>(
  job: Job,
  task: Task,
  restored: CheckedImage<T>,
): Promise<CheckedImage<T>> {
  const restoration = restorationOf(job, task, restored);
  const [finished, result] = [blankLike(restored), blankLike(restored)];
  await runNetwork(job.part(0, 0.8), restoration, task.plan.found?.confidence ?? 1, finished);
  await holdToCapture(job.part(0.8, 1), restoration, finished, result);
  if (colourCount(restored) < restored.channels) await job.quiet.run('keepAlpha', { image: restored, result });
  return result;
}
