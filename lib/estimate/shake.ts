import type { Plane, Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Kernel } from '../psf/types.js';
import { about, centred, impulse, rescale, trim } from './kernel.js';
import { findWindow, type Picture, shrinkPicture } from './picture.js';
import { evenGains, polish, type Recipe, refine, search } from './refine.js';

export interface KernelOptions {
  /** The most pixels across. */
  maxSize: number;
  /** A kernel that is roughly right. The coarse scales are then skipped. */
  start?: Kernel;
}

export const layout = {
  /** The search begins at the scale where the largest kernel is this many pixels across. */
  coarsestSize: 9,
  /** The pixels that a kernel may grow by on each side at each scale. More finds more trails, and more noise. */
  growth: 3,
  /** Each scale is estimated on one window: this many pixels each way, or this many kernels if that is more. */
  windowSide: 352,
  windowKernels: 6,
};

/** The window on which a kernel is estimated or judged. */
export const windowSideFor = ({ width, height }: Plane): number =>
  Math.max(layout.windowSide, layout.windowKernels * Math.max(width, height));

/** A small window is cheap and is where the kernel's shape is decided, so it gets up to this many times the rounds. */
const mostPatience = 4;

function searchFor({ width, height }: Region): Recipe {
  const patience = Math.min(Math.max(layout.windowSide / Math.sqrt(width * height), 1), mostPatience);
  return { ...search, rounds: Math.round(search.rounds * patience) };
}

/** The picture at each scale from its own down, each √2 times smaller than the last. */
async function buildPyramid(job: Job, picture: Picture, coarsest: number): Promise<Picture[]> {
  const pyramid = [picture];
  for (let level = 1; level <= coarsest; level++) {
    pyramid.push(await shrinkPicture(job, pyramid[Math.max(0, level - 2)], level === 1 ? Math.SQRT2 : 2));
  }
  return pyramid;
}

/**
 * A kernel of any shape, found from coarse to fine. After each scale its frame is fitted to its light with a margin, so
 * the support follows the blur and not `maxSize`. Its origin is at its centre of light.
 */
export async function estimateKernel(job: Job, picture: Picture, { maxSize, start }: KernelOptions): Promise<Plane> {
  const levelsNeeded = Math.max(0, Math.ceil(2 * Math.log2(maxSize / layout.coarsestSize)));
  const coarsest = start ? Math.min(levelsNeeded, 2) : levelsNeeded;
  const reachAt = (level: number): number =>
    level > 0 ? Math.ceil(maxSize / 2 / Math.SQRT2 ** level) : (maxSize - 1) >> 1;
  const pyramid = await buildPyramid(job.part(0, 0), picture, coarsest);
  let kernel = impulse(reachAt(coarsest));
  if (start) {
    const [x, y] = [start.width >> 1, start.height >> 1];
    kernel = trim(
      rescale(about(start, x, y, x + 2, y + 2), Math.SQRT1_2 ** coarsest),
      layout.growth,
      reachAt(coarsest),
    );
  }
  const gains = evenGains();
  for (let level = coarsest; level >= 0; level--) {
    const part = job.part(((coarsest - level) / (coarsest + 1)) ** 2, ((coarsest - level + 1) / (coarsest + 1)) ** 2);
    const window = await findWindow(part.part(0, 0), pyramid[level], windowSideFor(kernel));
    await refine(part, pyramid[level], window, level > 0 ? searchFor(window) : polish, kernel, gains);
    if (level > 0) kernel = rescale(trim(kernel, layout.growth, reachAt(level)), Math.SQRT2);
  }
  return centred(trim(kernel, 1, reachAt(0)));
}
