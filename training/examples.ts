// An example as Python reads it: planes of bytes in a .npy file, whose name ends in the conditions.
import { onSurvey } from '../bench/support/examples.js';
import { takeImage } from '../lib/core/image.js';
import type { Image } from '../lib/index.js';
import { takeField } from '../lib/psf/check.js';
import { readClues, restorationOf } from '../lib/restore/clues.js';
import { planOf } from '../lib/restore/plan.js';
import { poseTask } from '../lib/restore/task.js';
import type { Restored } from './restorations.js';

/** Red, green and blue, which are alike in a grey picture. */
function planesOf({ data, width, height }: Image): Uint8Array {
  const area = width * height;
  const channels = data.length / area;
  const planes = new Uint8Array(3 * area);
  for (let colour = 0; colour < 3; colour++)
    for (let i = 0; i < area; i++) planes[colour * area + i] = data[i * channels + Math.min(colour, channels - 1)];
  return planes;
}

/** The truth, the restoration, the capture and the clues. */
export function exampleOf({ captured, restored, truth, psf, tone }: Restored): Promise<Buffer> {
  return onSurvey(captured, async (job, survey) => {
    const task = poseTask(job, survey, takeField(psf), 1, planOf({ tone }));
    const clues = await readClues(job, restorationOf(job, task, takeImage(restored)));
    return Buffer.concat([...[truth, restored, captured].map(planesOf), clues.data]);
  });
}
