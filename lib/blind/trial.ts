// A blur is tried out on a window of the picture, to see what restoring would do.

import type { Job } from '../core/job.js';
import type { Trial } from '../core/operations.js';
import { cropImage } from '../core/region.js';
import type { KernelField } from '../psf/types.js';
import { poseTask } from '../restore/task.js';
import { findWindow } from '../survey/luminance.js';
import type { Subject } from './subject.js';

/** Large enough to hold the edges that a wrong kernel rings around. */
const trialSide = 352;

/** What is far sharper than the rest is left out, but for streaks of light. */
export async function tryOut(job: Job, subject: Subject, field: KernelField, linearLight: boolean): Promise<Trial> {
  const { survey, area, kind, plain, views } = subject;
  const { grey, visible } = kind === 'lights' ? plain : views[0];
  const window = await findWindow(job, { grey, valid: visible }, trialSide);
  const region = { ...window, left: area.left + window.left, top: area.top + window.top };
  const trusted = await cropImage(job, { ...visible, channels: 1 }, window);
  return job.quiet.run('tryByLucy', {
    problem: poseTask(job, survey, field, 1, { linearLight }).problem,
    region,
    trusted,
  });
}

/**
 * How many times worse the kernel does when it is turned half round. That has the same power spectrum, so it is near 1
 * for a wrong kernel and for a symmetric one. Only the right way round gathers a bent streak into a point.
 */
export async function handednessOf(
  job: Job,
  subject: Subject,
  field: KernelField,
  linearLight: boolean,
  own?: Trial,
): Promise<number> {
  const { misfit, variation } = own ?? (await tryOut(job, subject, field, linearLight));
  const size = field.width * field.height;
  const data = field.data.map((_, i) => field.data[i + size - 1 - 2 * (i % size)]);
  const turned = await tryOut(job, subject, { ...field, data }, linearLight);
  return (turned.misfit * turned.variation) / (misfit * variation);
}
