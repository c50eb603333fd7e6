import { runSync } from '../../core/addon.js';
import { clamp } from '../../core/helpers.js';
import type { Job } from '../../core/job.js';
import { impulse, padded, resized, spreadOf, trimmed } from '../../psf/kernel.js';
import type { Kernel } from '../../psf/types.js';
import { findWindow, type Luminance, shrink } from '../../survey/luminance.js';
import { weighKernels } from './evidence.js';
import { plainSearch, polish, type Recipe, refine, sparseSearch, windowSideFor } from './refine.js';

/** One line of search, between two scales. */
interface Search {
  recipe: Recipe;
  kernel: Kernel;
  gains?: Float32Array;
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

/** Refines a search's kernel at one reduced scale, and fits its frame to it. */
async function advance(job: Job, picture: Luminance, search: Search, mostReach: number): Promise<void> {
  const { recipe, kernel, gains } = search;
  const window = await findWindow(job, picture, windowSideFor(recipe, kernel));
  const patience = clamp(recipe.windowSide / Math.sqrt(window.width * window.height), 1, layout.mostPatience);
  const found = await refine(
    job,
    picture,
    window,
    { ...recipe, rounds: Math.round(recipe.rounds * patience) },
    kernel,
    gains,
  );
  search.kernel = trimmed(found.kernel, layout.growth, mostReach);
  search.gains = found.gains;
}

/**
 * A kernel of any shape, found from coarse to fine. After each scale its frame is fitted to its light with a margin, so
 * the support follows the blur and not `maxSize`. Its origin is at its centre of light. With a `start` that is roughly
 * right, the coarse scales are skipped. `agreement`, up to 1, is how alike the kernels of two different searches were.
 */
export async function searchKernel(
  job: Job,
  picture: Luminance,
  maxSize: number,
  start?: Kernel,
): Promise<{ kernel: Kernel; agreement: number }> {
  const levelsNeeded = Math.max(1, Math.ceil(2 * Math.log2(maxSize / layout.coarsestSize)));
  const coarsest = start ? Math.min(levelsNeeded, 2) : levelsNeeded;
  const reachAt = (level: number): number => Math.ceil(maxSize / 2 / Math.SQRT2 ** level);
  const doneBefore = (level: number): number => ((coarsest - level) / (coarsest + 1)) ** 2;
  // Each scale is √2 times smaller than the last.
  const pyramid = [picture, await shrink(job, picture, Math.SQRT2)];
  for (let level = 2; level <= coarsest; level++) pyramid.push(await shrink(job, pyramid[level - 2], 2));
  const first = start
    ? trimmed(resized(padded(start, 2), Math.SQRT1_2 ** coarsest), layout.growth, reachAt(coarsest))
    : impulse(reachAt(coarsest));

  const recipes = start ? [plainSearch] : [plainSearch, sparseSearch];
  let searches = recipes.map((recipe): Search => ({ recipe, kernel: first }));
  let agreement = 1;
  let settled = false;
  for (let level = coarsest; level > 0; level--) {
    const part = job.part(doneBefore(level), doneBefore(level - 1));
    for (const [i, search] of searches.entries()) {
      if (settled || level === 1) search.recipe = plainSearch;
      await advance(part.step(i, searches.length), pyramid[level], search, reachAt(level));
    }
    const kernels = searches.map(({ kernel }) => kernel);
    if (searches.length > 1 && (settled || level === 1)) {
      const [plain, sparse] = await weighKernels(part.quiet, pyramid[level], kernels, 1);
      agreement = await job.quiet.run('compareKernels', { first: kernels[0], second: kernels[1] });
      searches = [searches[plain >= sparse ? 0 : 1]];
    }
    settled = kernels.some((kernel) => spreadOf(kernel) >= layout.settledSpread);
    for (const search of searches) search.kernel = resized(search.kernel, Math.SQRT2);
  }

  const [{ kernel, gains }] = searches;
  const window = await findWindow(job, picture, windowSideFor(polish, kernel));
  const polished = await refine(job.part(doneBefore(0), 1), picture, window, polish, kernel, gains);
  return { kernel: runSync('centreKernel', { kernel: trimmed(polished.kernel, 1, (maxSize - 1) >> 1) }), agreement };
}
