// Windows all over the frame, and how well a blur explains each.
import { clamp } from '../../core/helpers.js';
import type { Region } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import { sampleField } from '../../psf/field.js';
import { trimmed } from '../../psf/kernel.js';
import type { KernelField } from '../../psf/types.js';
import { findWindow, type Luminance } from '../../survey/luminance.js';
import type { Subject, View } from '../subject.js';
import { reduced, weighOn } from './evidence.js';

const mostWindows = 20;
/** A window's side is so many cells of the grid, up to `most` pixels. But it always holds some kernels. */
const forFitting = { inCells: 1.3, most: 208 };
const forWeighing = { inCells: 1, most: 96 };
const windowSide = { inKernels: 2.2, least: 48 };

/** The most detailed window in each cell of a grid. `kernelSize` is in the picture's pixels. */
export async function windowsOver(
  job: Job,
  picture: Luminance,
  kernelSize: number,
  { most, inCells } = forFitting,
): Promise<Region[]> {
  const { width, height } = picture.grey;
  const wanted = Math.max(Math.sqrt((width * height) / mostWindows), 2 * kernelSize);
  const [columns, rows] = [width, height].map((side) => clamp(Math.round(side / wanted), 2, 6));
  const overlapping = Math.min(inCells * Math.sqrt((width * height) / columns / rows), most);
  const side = Math.round(
    Math.min(Math.max(overlapping, windowSide.inKernels * kernelSize, windowSide.least), 0.7 * Math.max(width, height)),
  );
  const span = (index: number, cells: number, length: number): [number, number] => {
    const size = Math.min(length, Math.max(side, Math.floor(length / cells)));
    return [Math.round((index * (length - size)) / (cells - 1)), size];
  };
  const windows: Region[] = [];
  for (let node = 0; node < columns * rows; node++) {
    const [[left, across], [top, down]] = [
      span(node % columns, columns, width),
      span(Math.floor(node / columns), rows, height),
    ];
    windows.push(await findWindow(job, picture, side, { left, top, width: across, height: down }));
  }
  return windows;
}

/** For each of the picture's fields, its evidence in each window of the whole region, at one level of `view`'s tone. */
export async function weighAcross(
  job: Job,
  subject: Subject,
  view: View,
  level: number,
  fields: KernelField[],
): Promise<number[][]> {
  const { region, reduction, survey } = subject;
  const picture = await (await subject.whole(view)).at(level);
  const factor = reduction * Math.SQRT2 ** level;
  const windows = await windowsOver(job, picture, Math.max(fields[0].width, fields[0].height) / factor, forWeighing);
  const evidence = fields.map((): number[] => []);
  for (const [index, window] of windows.entries()) {
    const part = {
      left: region.left + factor * window.left,
      top: region.top + factor * window.top,
      width: factor * window.width,
      height: factor * window.height,
    };
    const kernels = fields.map((field) =>
      trimmed(reduced(sampleField(field, survey.original, part, 1, 1)[0], factor), 1, field.width + field.height),
    );
    const weighed = await weighOn(job.step(index, windows.length), picture, [window], kernels);
    for (const [i, [own]] of weighed.entries()) evidence[i].push(own);
  }
  return evidence;
}
