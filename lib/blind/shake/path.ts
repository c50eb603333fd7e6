// A path of poses, for a blur that changes across the frame. native/blind/shake/path.h has the model.
import { runSync } from '../../core/addon.js';
import { sum } from '../../core/helpers.js';
import type { Job } from '../../core/job.js';
import type { Lens, Path, WindowFit } from '../../core/operations.js';
import { joinNodes } from '../../psf/field.js';
import { resized } from '../../psf/kernel.js';
import type { Kernel, KernelField } from '../../psf/types.js';
import type { Subject, View } from '../subject.js';
import { windowsOver } from './across.js';
import { reduced } from './evidence.js';
import type { Recipe } from './recipes.js';
import { lift, under } from './refine.js';

/** A path while it is fitted, in the pixels of the subject's whole view. */
export interface Fitting {
  path: Path;
  /** The pixels across of the kernel that it began as. */
  size: number;
  fits: WindowFit[];
}

/** That of a focal length of 1.4 times the longer side, between a wide lens and a long one. */
const firstPerspective = 0.5;
/** The nodes of a field are this many pixels apart, or further if there would be more than so many along a side. */
const nodes = { spacing: 64, most: 13 };

/** The path of a camera that does not roll, and makes this kernel. */
export function startPath({ region, reduction, survey: { original } }: Subject, found: Kernel): Fitting {
  const [left, top, width, height] = [-region.left, -region.top, original.width, original.height].map((length) =>
    Math.round(length / reduction),
  );
  const lens: Lens = { frame: { left, top, width, height }, perspective: firstPerspective };
  const kernel = reduced(found, reduction);
  return { path: runSync('pathOfKernel', { kernel, lens }), size: Math.max(kernel.width, kernel.height), fits: [] };
}

/** Refines a path on windows all over one level of a view. */
export async function advancePath(
  job: Job,
  view: View,
  level: number,
  settings: Recipe,
  { path, size, fits }: Fitting,
): Promise<Fitting> {
  const factor = Math.SQRT2 ** level;
  const plain = await view.at(level);
  const picture = under(
    settings,
    settings.points ? await lift(job, plain, Math.ceil(size / 2 / factor), false) : plain,
  );
  const windows = await windowsOver(
    job,
    settings.points ? { ...picture, valid: picture.visible } : picture,
    size / factor,
  );
  return { size, ...(await job.run('refinePath', { picture, windows, settings, start: path, factor, fits })) };
}

/** The standard deviation of the pixels that roll moves the corners by. */
export function rollOf({ poses, lens: { frame } }: Path): number {
  const mean = sum(poses.map(({ roll, weight }) => weight * roll));
  const variance = sum(poses.map(({ roll, weight }) => weight * (roll - mean) ** 2));
  return (Math.sqrt(variance) * Math.hypot(frame.width, frame.height)) / 2;
}

/** The picture's field. Its sides have odd numbers of nodes, so that one is at the centre. */
export function fieldOf({ reduction }: Subject, { path }: Fitting): KernelField {
  const { width, height } = path.lens.frame;
  const spacing = Math.max(nodes.spacing, Math.max(width, height) / nodes.most);
  const [columns, rows] = [width, height].map((side) => Math.max(3, 2 * Math.floor(side / spacing / 2) + 1));
  const kernels = runSync('tracePath', { path, columns, rows });
  if (reduction === 1) return joinNodes(kernels, columns);
  return joinNodes(
    kernels.map((kernel) => resized(kernel, reduction)),
    columns,
  );
}
