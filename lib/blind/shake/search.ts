import type { Plane } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import { centred, impulse, likeness, momentsOf, padded, rescale, trim } from '../../psf/kernel.js';
import type { Kernel } from '../../psf/types.js';
import { findWindow, type Picture, shrinkPicture } from '../../survey/luminance.js';
import { weighKernels } from './evidence.js';
import { boldSearch, evenGains, polish, type Recipe, refine, warySearch, windowSideFor } from './refine.js';

export interface KernelOptions {
  /** The most pixels across. */
  maxSize: number;
  /** A kernel that is roughly right. The coarse scales are then skipped. */
  start?: Kernel;
}

export interface FoundKernel extends Plane {
  /** How alike the kernels of two different searches were, up to 1. Wrong kernels seldom agree. */
  agreement: number;
}

/** One line of search, between two scales. */
interface Search {
  recipe: Recipe;
  kernel: Plane;
  gains: Float32Array;
}

const layout = {
  /** The search begins at the scale where the largest kernel is this many pixels across. */
  coarsestSize: 9,
  /** The pixels that a kernel may grow by on each side at each scale. More finds more trails, and more noise. */
  growth: 3,
  /** A small window is cheap and is where the shape is decided, so it gets up to this many times the rounds. */
  mostPatience: 4,
  /** Once a kernel has this spread its shape is settled. The searches take one more scale alike, and the better goes on. */
  settledSpread: 2.5,
};

/** The picture at each scale from its own down, each √2 times smaller than the last. */
async function buildPyramid(job: Job, picture: Picture, coarsest: number): Promise<Picture[]> {
  const pyramid = [picture];
  for (let level = 1; level <= coarsest; level++) {
    pyramid.push(await shrinkPicture(job, pyramid[Math.max(0, level - 2)], level === 1 ? Math.SQRT2 : 2));
  }
  return pyramid;
}

/** Refines a search's kernel at one reduced scale, and fits its frame to it. */
async function advance(job: Job, picture: Picture, search: Search, mostReach: number): Promise<void> {
  const { recipe, kernel, gains } = search;
  const window = await findWindow(job.part(0, 0), picture, windowSideFor(recipe, kernel));
  const patience = Math.min(
    Math.max(recipe.windowSide / Math.sqrt(window.width * window.height), 1),
    layout.mostPatience,
  );
  await refine(job, picture, window, { ...recipe, rounds: Math.round(recipe.rounds * patience) }, kernel, gains);
  search.kernel = trim(kernel, layout.growth, mostReach);
}

/**
 * A kernel of any shape, found from coarse to fine. After each scale its frame is fitted to its light with a margin, so
 * the support follows the blur and not `maxSize`. Its origin is at its centre of light.
 */
export async function estimateKernel(job: Job, picture: Picture, options: KernelOptions): Promise<FoundKernel> {
  const { maxSize, start } = options;
  const levelsNeeded = Math.max(1, Math.ceil(2 * Math.log2(maxSize / layout.coarsestSize)));
  const coarsest = start ? Math.min(levelsNeeded, 2) : levelsNeeded;
  const reachAt = (level: number): number => Math.ceil(maxSize / 2 / Math.SQRT2 ** level);
  const doneBefore = (level: number): number => ((coarsest - level) / (coarsest + 1)) ** 2;
  const pyramid = await buildPyramid(job.part(0, 0), picture, coarsest);
  const firstKernel = (): Plane =>
    start
      ? trim(rescale(padded(start, 2), Math.SQRT1_2 ** coarsest), layout.growth, reachAt(coarsest))
      : impulse(reachAt(coarsest));

  const recipes = start ? [boldSearch] : [boldSearch, warySearch];
  let searches = recipes.map((recipe) => ({ recipe, kernel: firstKernel(), gains: evenGains() }));
  let agreement = 1;
  let settled = false;
  for (let level = coarsest; level > 0; level--) {
    const part = job.part(doneBefore(level), doneBefore(level - 1));
    for (const [i, search] of searches.entries()) {
      if (settled || level === 1) search.recipe = boldSearch;
      await advance(part.part(i / searches.length, (i + 1) / searches.length), pyramid[level], search, reachAt(level));
    }
    const kernels = searches.map(({ kernel }) => kernel);
    if (searches.length > 1 && (settled || level === 1)) {
      const [bold, wary] = await weighKernels(part.part(1, 1), pyramid[level], kernels);
      agreement = likeness(kernels[0], kernels[1]);
      searches = [searches[bold >= wary ? 0 : 1]];
    }
    settled = kernels.some((kernel) => momentsOf(kernel).spread >= layout.settledSpread);
    for (const search of searches) search.kernel = rescale(search.kernel, Math.SQRT2);
  }

  const [{ kernel, gains }] = searches;
  const last = job.part(doneBefore(0), 1);
  await refine(
    last,
    picture,
    await findWindow(last.part(0, 0), picture, windowSideFor(polish, kernel)),
    polish,
    kernel,
    gains,
  );
  return { ...centred(trim(kernel, 1, (maxSize - 1) >> 1)), agreement };
}
