// A small network takes the ringing, the dark outlines and the blotches out of a restored photograph.
import { blankLike, type CheckedImage, colourCount, endsInBand } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Restoration, Tolerance } from '../core/operations.js';
import { isFloats, type Pixels, type Samples } from '../core/samples.js';
import { isCurved } from '../core/tone.js';
import type { KernelField } from '../psf/types.js';
import type { Survey } from '../survey/survey.js';
import { conditionsOf, focusOf, readClues, restorationOf } from './clues.js';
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
 * `damping` is a share of the blur's focus, and the others are shares of white. What a camera does is known only roughly, so the
 * true scene leaves more misfit there than where the blur was made in the samples as they are stored.
 */
const tolerances: Record<'ofCamera' | 'asStored', Tolerance> = {
  ofCamera: { damping: 1, outlier: 0.02, factor: 2, floor: 0.02 },
  asStored: { damping: 0.1, outlier: 0.02, factor: 1.3, floor: 0.003 },
};

const hasCurve = ({ problem, encoding }: Restoration): boolean => isCurved(problem.picture.tone) || isCurved(encoding);

export function holdToCapture(job: Job, restoration: Restoration, finished: Pixels, result: Pixels): Promise<void> {
  const usual = hasCurve(restoration) ? tolerances.ofCamera : tolerances.asStored;
  const tolerance = { ...usual, damping: usual.damping * focusOf(restoration.problem.field) };
  return job.run('holdToCapture', { restoration, finished, tolerance, result });
}

/** The share of the time that finishing takes, beside restoring. It only paces the progress. */
export const finishShare = 0.25;

/** `restored` is what a solver made of the task.  */
export async function finishPhotograph<T extends Samples>(
  job: Job,
  task: Task,
  restored: CheckedImage<T>,
): Promise<CheckedImage<T>> {
  const { problem, plan } = task;
  const restoration = restorationOf(job, task, restored);
  const clues = await readClues(job.part(0, 0.15), restoration);
  const [finished, result] = [blankLike(restored), blankLike(restored)];
  const layers = await finisherLayers();
  const conditions = conditionsOf(problem.field, hasCurve(restoration), plan.found?.confidence ?? 1);
  const tiles = finisherTiles(restored, job.workspace);
  await job.part(0.15, 0.8).run('runFinisher', { restoration, layers, conditions, clues, tiles, finished });
  await holdToCapture(job.part(0.8, 1), restoration, finished, result);
  if (colourCount(restored) < restored.channels) await job.quiet.run('keepAlpha', { image: restored, result });
  return result;
}
