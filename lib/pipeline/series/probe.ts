// The busiest box of a stack that cannot be held: the one that its penalty would be read from if it were.
import { runJob } from '../../core/job.js';
import { checkStacked } from '../../core/volume.js';
import { type Box, boxBy, boxOf, cellsOver, type Size, sizeBy } from '../../io/box.js';
import { takeBlurs } from '../../psf/check.js';
import { withoutFaults } from '../../restore/faults.js';
import { fitMask } from '../../restore/options.js';
import { deepProbe } from '../../restore/penalty.js';
import { missingOf, takeOutMissing } from '../../survey/missing.js';
import { surveyImage } from '../../survey/survey.js';
import type { OneBlur } from '../options.js';
import type { Run } from '../run.js';
import { roomToShow } from './room.js';
import { readSubject, type View } from './subject.js';
import type { Work } from './work.js';

export const probeSize: Size = { width: deepProbe.side, height: deepProbe.side, slices: deepProbe.slices };

/** Larger blocks would overlap little less. */
const mostInBlock = 2 ** 25;

/** The core tries boxes at steps of half their size. Each of those lies whole in one of these blocks, and on its steps. */
function blocksOf(whole: Size, room: number): Box[] {
  const slices = Math.min(whole.slices, 2.5 * probeSize.slices);
  const side = Math.sqrt(room / slices);
  const size = { width: side, height: side, slices: 2.5 * probeSize.slices };
  const half = sizeBy((axis) => probeSize[axis] / 2);
  const step = sizeBy((axis) => half[axis] * Math.max(1, Math.floor(size[axis] / half[axis]) - 1));
  const starts = boxOf(sizeBy((axis) => Math.max(1, whole[axis] - half[axis])));
  return Array.from(cellsOver(starts, step), (cell) =>
    boxBy((start, length) => [
      Math.max(0, Math.min(cell[start], whole[length] - probeSize[length])),
      Math.min(whole[length], cell[start] + step[length] + half[length]),
    ]),
  );
}

/** What is missing, and a hot pixel, would seem busy. */
async function busiestIn(work: Work, psf: OneBlur, view: View, block: Box, run: Run) {
  const { source, mask } = await readSubject(work, view, block, run);
  return runJob({ signal: run.job.signal }, async (job) => {
    const { image, slices } = checkStacked(source);
    const known = fitMask(mask && { ...mask, channels: 1 }, image, slices);
    const gaps = await takeOutMissing(job, image, missingOf(image, work.restoring.missing), known);
    const { white = Infinity, normalize } = work.restoring;
    const [field] = takeBlurs(psf, { image, slices }, normalize);
    const whole = await surveyImage(job, image, { white, mask: gaps.mask, slices });
    const { survey } = mask ? { survey: whole } : await withoutFaults(job, whole, field, white);
    const picture = { ...survey.picture, unit: 1 };
    const { area, depth } = await job.run('findBusiestBox', { picture, ...deepProbe });
    const own = { ...area, ...depth };
    return {
      box: boxBy((start, length) => [block[start] + own[start], block[start] + own[start] + own[length]]),
      variation: await job.run('measureVariation', { picture, box: { area, depth } }),
    };
  });
}

export async function probeIn(work: Work, psf: OneBlur, view: View, run: Run): Promise<Box> {
  const series = work.pictures[view.picture];
  const found = [];
  for (const block of blocksOf(series, Math.min(mostInBlock, roomToShow({ ...series, channels: 1 }))))
    found.push(await busiestIn(work, psf, view, block, run));
  return found.reduce((best, one) => (one.variation > best.variation ? one : best)).box;
}
