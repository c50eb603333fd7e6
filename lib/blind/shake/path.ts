// The path of a turning camera. It is sought as free weights on a lattice of poses (native/blind/shake/path.h), which
// can take any shape, and is then drawn together into a trajectory (trajectory.h), which is what a camera can do.
import { runSync } from '../../core/addon.js';
import { sum } from '../../core/helpers.js';
import type { Region } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import type { Path, Trajectory } from '../../core/operations.js';
import { joinNodes } from '../../psf/field.js';
import { resized } from '../../psf/kernel.js';
import type { Kernel, KernelField } from '../../psf/types.js';
import type { Luminance } from '../../survey/luminance.js';
import type { Subject, View } from '../subject.js';
import { windowsOver } from './across.js';
import { reduced } from './evidence.js';
import type { Recipe } from './recipes.js';
import { lift, under } from './refine.js';

/** That of a focal length of 1.4 times the longer side, between a wide lens and a long one. */
const firstPerspective = 0.5;
/** The nodes of a field are this many pixels apart, or further if there would be more than so many along a side. */
const nodes = { spacing: 64, most: 13 };

/** Of the softness that a fit finds, this share is the camera's. The rest is the change of the blur within each window. */
const ownSoftness = 0.4;

/** A view of the whole region, in whose pixels a path is given, and the pixels across that its blur is expected to be. */
export interface Stage {
  view: View;
  size: number;
}

/** Levels of a stage from `from` down to `to`, and how each is refined. */
export interface Course {
  from: number;
  to: number;
  recipe: Recipe;
}

/** The path of a camera that does not roll, and makes this kernel. */
export function startPath({ region, reduction, survey: { original } }: Subject, kernel: Kernel): Path {
  const [left, top, width, height] = [-region.left, -region.top, original.width, original.height].map((length) =>
    Math.round(length / reduction),
  );
  const lens = { frame: { left, top, width, height }, perspective: firstPerspective };
  return runSync('pathOfKernel', { kernel: reduced(kernel, reduction), lens });
}

interface Level {
  picture: Luminance;
  windows: Region[];
  settings: Recipe;
  factor: number;
}

async function descend<T>(
  job: Job,
  { view, size }: Stage,
  { from, to, recipe }: Course,
  start: T,
  refine: (job: Job, level: Level & { start: T }) => Promise<T>,
): Promise<T> {
  let found = start;
  for (let level = from; level >= to; level--) {
    const factor = Math.SQRT2 ** level;
    const plain = await view.at(level);
    const picture = under(recipe, recipe.points ? await lift(job, plain, Math.ceil(size / 2 / factor), false) : plain);
    const windows = await windowsOver(
      job,
      recipe.points ? { ...picture, valid: picture.visible } : picture,
      size / factor,
    );
    found = await refine(job.step(from - level, from - to + 1), {
      picture,
      windows,
      settings: recipe,
      factor,
      start: found,
    });
  }
  return found;
}

export const refinePath = (job: Job, stage: Stage, course: Course, start: Path): Promise<Path> =>
  descend(job, stage, course, start, (part, level) => part.run('refinePath', level));

export const refineTrajectory = (job: Job, stage: Stage, course: Course, start: Trajectory): Promise<Trajectory> =>
  descend(job, stage, course, start, (part, level) => part.run('refineTrajectory', level));

/** The standard deviation of the pixels that roll moves the corners by. */
export function rollOf({ poses, lens: { frame } }: Path | Trajectory): number {
  const mean = sum(poses.map(({ roll, weight }) => weight * roll));
  const variance = sum(poses.map(({ roll, weight }) => weight * (roll - mean) ** 2));
  return (Math.sqrt(variance) * Math.hypot(frame.width, frame.height)) / 2;
}

/** The picture's field. Its sides have odd numbers of nodes, so that one is at the centre. */
export function fieldOf({ reduction }: Subject, path: Path | Trajectory): KernelField {
  const { width, height } = path.lens.frame;
  const spacing = Math.max(nodes.spacing, Math.max(width, height) / nodes.most);
  const [columns, rows] = [width, height].map((side) => Math.max(3, 2 * Math.floor(side / spacing / 2) + 1));
  if ('softness' in path) {
    const trajectory = { ...path, softness: ownSoftness * path.softness };
    return joinNodes(runSync('traceTrajectory', { trajectory, columns, rows, zoom: reduction }), columns);
  }
  const kernels = runSync('tracePath', { path, columns, rows });
  return joinNodes(reduction === 1 ? kernels : kernels.map((kernel) => resized(kernel, reduction)), columns);
}
