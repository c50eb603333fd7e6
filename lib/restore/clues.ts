// What the finishing network is told of a restoration. Its training is told the same.
import { blankPlane } from '../core/allocate.js';
import { sum } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import type { Restoration } from '../core/operations.js';
import type { Pixels, Plane } from '../core/samples.js';
import { asStored, isCurved, srgb } from '../core/tone.js';
import type { KernelField } from '../psf/types.js';
import { subjectOf, type Task } from './task.js';
import { tiledFor, works } from './tiling.js';

/** As in native/finish/finish.h. */
export const clueCount = 5;

/** The mean of |H|²: one over the number of pixels that a blur spreads its light over. */
export const focusOf = ({ data, columns, rows }: KernelField): number =>
  sum(data.map((tap) => tap * tap)) / (columns * rows);

/** What holds for the whole picture: the size of its blur, whether it has a camera's curve, and how far the blur is trusted. */
export const conditionsOf = (field: KernelField, isCamera: boolean, confidence: number): Float32Array =>
  Float32Array.of(
    Math.log(focusOf(field)) / 3 + 1.25,
    Number(isCamera) - 0.5,
    Math.log((confidence + 0.2) / (1.002 - confidence)) / 3 - 1,
  );

/** The network knows photographs as they are seen: in shares of white, and under a curve. */
export function restorationOf(job: Job, task: Task, restored: Pixels): Restoration {
  const {
    problem,
    survey: { original, white },
  } = task;
  const { picture } = problem;
  return {
    problem: {
      ...problem,
      ...tiledFor({ ...subjectOf(task), boundary: 'unknown' }, works.reblur, job.workspace),
      picture: { ...picture, unit: Math.max(white ?? 0, picture.unit) },
      boundary: 'unknown',
    },
    restored,
    encoding: original.metadata?.linear && !isCurved(picture.tone) ? srgb : asStored,
  };
}

export async function readClues(job: Job, restoration: Restoration): Promise<Plane<Uint8Array>> {
  const { restored, problem } = restoration;
  const clues = blankPlane(Uint8Array, restored.width, clueCount * restored.height);
  await job.run('readClues', { restoration, focus: focusOf(problem.field), clues });
  return clues;
}
