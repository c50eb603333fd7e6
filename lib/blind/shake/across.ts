// Windows all over the frame, and how well a blur explains each.
import { clamp } from '../../core/helpers.js';
import type { Region } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import type { Tone } from '../../core/tone.js';
import { sampleField } from '../../psf/field.js';
import { trimmed } from '../../psf/kernel.js';
import type { KernelField } from '../../psf/types.js';
import { findWindow, type Luminance } from '../../survey/luminance.js';
import type { Frame } from '../frame.js';
import { reduced, weighOn } from './evidence.js';

/** The grid has about `cells` cells. A window's side is so many of them, up to `most` pixels. But it always holds some kernels. */
const forFitting = { cells: 20, inCells: 1.3, most: 208 };
const forWeighing = { cells: 12, inCells: 1, most: 96 };
const windowSide = { inKernels: 2.2, least: 48 };

/** The most detailed window in each cell of a grid. `kernelSize` is in the picture's pixels. */
export async function windowsOver(
  job: Job,
  picture: Luminance,
  kernelSize: number,
  { cells, most, inCells } = forFitting,
): Promise<Region[]> {
  const { width, height } = picture.grey;
  const wanted = Math.max(Math.sqrt((width * height) / cells), 2 * kernelSize);
  const [columns, rows] = [width, height].map((side) => clamp(Math.round(side / wanted), 2, 6));
  const overlapping = Math.min(inCells * Math.sqrt((width * height) / columns / rows), most);
  const side = Math.round(
    Math.min(Math.max(overlapping, windowSide.inKernels * kernelSize, windowSide.least), 0.7 * Math.max(width, height)),
  );
  const span = (index: number, count: number, length: number): [number, number] => {
    const size = Math.min(length, Math.max(side, Math.floor(length / count)));
    return [Math.round((index * (length - size)) / (count - 1)), size];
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

/** The evidence of the picture's field in each window of the whole region, at one level. */
export async function weighAcross(
  job: Job,
  frame: Frame,
  tone: Tone,
  level: number,
  field: KernelField,
): Promise<number[]> {
  const { region, reduction, survey } = frame;
  const picture = await (await frame.whole(tone)).at(level);
  const factor = reduction * Math.SQRT2 ** level;
  const windows = await windowsOver(job, picture, Math.max(field.width, field.height) / factor, forWeighing);
  return job.map(windows, async (window, step) => {
    const [left, top, width, height] = [window.left, window.top, window.width, window.height].map(
      (length) => factor * length,
    );
    const [kernel] = sampleField(
      field,
      survey.original,
      { left: region.left + left, top: region.top + top, width, height },
      1,
      1,
    );
    return (await weighOn(step, picture, window, [trimmed(reduced(kernel, factor), 1, field.width + field.height)]))[0];
  });
}
