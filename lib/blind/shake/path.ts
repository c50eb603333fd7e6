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
import type { Frame } from '../frame.js';
import type { Pyramid } from '../pyramid.js';
import { windowsOver } from './across.js';
import { reduced } from './evidence.js';
import type { Recipe } from './recipes.js';
import { coarseToFine, type Levels, topHat, under } from './refine.js';

/** In millimetres on 35 mm film. The fit starts from EXIF's focal length, which a crop lengthens, or from one between a wide lens and a long one. */
const [filmWidth, usualFocalLength, shortestLens] = [36, 51, 24];
/** The nodes of a field are this many pixels apart, or further if there would be more than so many along a side. */
const nodes = { spacing: 64, most: 13 };

/** Of the softness that a fit finds, this share is the camera's. The rest is the change of the blur within each window. */
const ownSoftness = 0.4;

/** The whole region, in whose pixels a path is given, and the pixels across that its blur is expected to be. */
export interface Stage {
  pyramid: Pyramid;
  size: number;
}

/** Levels of a stage, and how each is refined. */
type Course = Levels & { recipe: Recipe };

/** The picture, in the pixels of its stage. */
function boundsIn({ region, reduction, survey: { original } }: Frame): Region {
  const [left, top, width, height] = [-region.left, -region.top, original.width, original.height].map((length) =>
    Math.round(length / reduction),
  );
  return { left, top, width, height };
}

/** The path of a camera that does not roll, and makes this kernel. */
export function startPath(frame: Frame, kernel: Kernel): Path {
  const { focalLength = usualFocalLength } = frame.survey.original.metadata ?? {};
  const lens = { frame: boundsIn(frame), perspective: (filmWidth / Math.max(focalLength, shortestLens)) ** 2 };
  return runSync('pathOfKernel', { kernel: reduced(kernel, frame.reduction), lens });
}

/** A path of the same picture at another size, in the pixels of this one. */
export function pathFor(frame: Frame, path: Path | Trajectory): Path | Trajectory {
  const lens = { ...path.lens, frame: boundsIn(frame) };
  const zoom = lens.frame.width / path.lens.frame.width;
  const poses = path.poses.map((pose) => ({ ...pose, x: zoom * pose.x, y: zoom * pose.y }));
  return 'softness' in path
    ? { poses, lens, softness: zoom ** 2 * path.softness }
    : { ...path, poses, lens, spacing: zoom * path.spacing };
}

/** The arguments of a native step at one level. */
async function levelOf(job: Job, { pyramid, size }: Stage, recipe: Recipe, level: number) {
  const factor = Math.SQRT2 ** level;
  const plain = await pyramid.at(level);
  const picture = under(recipe, recipe.points ? await topHat(job, plain, Math.ceil(size / 2 / factor), false) : plain);
  const windows = await windowsOver(
    job,
    recipe.points ? { ...picture, valid: picture.visible } : picture,
    size / factor,
  );
  return { picture, windows, settings: recipe, factor };
}

export const refinePath = (job: Job, stage: Stage, course: Course, first: Path): Promise<Path> =>
  coarseToFine(job, course, first, async (step, level, start) =>
    step.run('refinePath', { ...(await levelOf(step, stage, course.recipe, level)), start }),
  );

export const refineTrajectory = (job: Job, stage: Stage, course: Course, first: Trajectory): Promise<Trajectory> =>
  coarseToFine(job, course, first, async (step, level, start) =>
    step.run('refineTrajectory', { ...(await levelOf(step, stage, course.recipe, level)), start }),
  );

/** The standard deviation of the pixels that roll moves the corners by. */
export function rollOf({ poses, lens: { frame } }: Path | Trajectory): number {
  const mean = sum(poses.map(({ roll, weight }) => weight * roll));
  const variance = sum(poses.map(({ roll, weight }) => weight * (roll - mean) ** 2));
  return (Math.sqrt(variance) * Math.hypot(frame.width, frame.height)) / 2;
}

/** The picture's field. Its sides have odd numbers of nodes, so that one is at the centre. */
export function fieldOf({ reduction }: Frame, path: Path | Trajectory): KernelField {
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
