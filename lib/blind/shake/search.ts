import { runSync } from '../../core/addon.js';
import { bestOf, clamp } from '../../core/helpers.js';
import type { Job } from '../../core/job.js';
import type { WindowFit } from '../../core/operations.js';
import { impulse, padded, resized, spreadOf, trimmed } from '../../psf/kernel.js';
import type { Kernel } from '../../psf/types.js';
import { findWindow, type Luminance } from '../../survey/luminance.js';
import type { Pyramid } from '../pyramid.js';
import { weighKernels } from './evidence.js';
import { plainSearch, type Recipe, sparseSearch, windowSideFor } from './recipes.js';
import { coarseToFine, refine } from './refine.js';

/** A kernel at full size that has not been polished. `agreement`, up to 1, is how alike two searches for it ended. */
export interface Rough {
  kernel: Kernel;
  fits?: WindowFit[];
  agreement?: number;
}

/** One line of search, between two scales. */
interface Search {
  recipe: Recipe;
  kernel: Kernel;
  fits?: WindowFit[];
}

interface Layout {
  /** The search begins at the scale where the largest kernel is this many pixels across. */
  coarsestSize: number;
  /** The pixels that a kernel may grow by on each side at each scale. More finds more trails, and more noise. */
  growth: number;
  /** A small window is cheap and is where the shape is decided, so it gets up to this many times the rounds. */
  mostPatience: number;
}

const usualLayout: Layout = { coarsestSize: 9, growth: 3, mostPatience: 4 };
/**
 * A long shake is decided on a picture of a few dozen pixels, where chance has a say. So if it has this spread when it
 * reaches this level, it is sought again in other ways, and the likeliest goes on.
 */
const long = {
  spread: 8,
  level: 2,
  layouts: [
    { ...usualLayout, coarsestSize: 15 },
    { ...usualLayout, growth: 5, mostPatience: 8 },
  ],
  judgedSpread: 6,
};
/** Once a kernel has this spread its shape is settled. The searches take one more scale alike, and the better goes on. */
const settledSpread = 2.5;

/** Searches on their way down. Their kernels are in the pixels of `level`, which is the next to be refined. */
interface Descent {
  layout: Layout;
  maxSize: number;
  level: number;
  searches: Search[];
  isSettled: boolean;
  agreement: number;
}

const reachAt = (maxSize: number, level: number): number => Math.ceil(maxSize / 2 / Math.SQRT2 ** level);

function begin(layout: Layout, maxSize: number, start?: Kernel): Descent {
  const levelsNeeded = Math.max(1, Math.ceil(2 * Math.log2(maxSize / layout.coarsestSize)));
  const level = start ? Math.min(levelsNeeded, 2) : levelsNeeded;
  const reach = reachAt(maxSize, level);
  const kernel = start
    ? trimmed(resized(padded(start, 2), Math.SQRT1_2 ** level), layout.growth, reach)
    : impulse(reach);
  const searches = (start ? [plainSearch] : [plainSearch, sparseSearch]).map((recipe) => ({ recipe, kernel }));
  return { layout, maxSize, level, searches, isSettled: false, agreement: 1 };
}

/** Refines a search's kernel at one reduced scale, and fits its frame to it. */
async function advance(
  job: Job,
  picture: Luminance,
  { layout, maxSize, level }: Descent,
  search: Search,
): Promise<Search> {
  const { recipe, kernel, fits } = search;
  const window = await findWindow(job, picture, windowSideFor(recipe, kernel));
  const patience = clamp(recipe.windowSide / Math.sqrt(window.width * window.height), 1, layout.mostPatience);
  const found = await refine(
    job,
    picture,
    [window],
    { ...recipe, rounds: Math.round(recipe.rounds * patience) },
    kernel,
    fits,
  );
  return { recipe, kernel: trimmed(found.kernel, layout.growth, reachAt(maxSize, level)), fits: found.fits };
}

/** Takes the searches down through the level `to`. */
const descend = (job: Job, pyramid: Pyramid, start: Descent, to: number): Promise<Descent> =>
  coarseToFine(job, { from: start.level, to }, start, async (step, level, descent) => {
    const picture = await pyramid.at(level);
    const isDeciding = descent.isSettled || level === 1;
    let { agreement } = descent;
    let searches = await step.map(descent.searches, (search, part) =>
      advance(part, picture, descent, isDeciding ? { ...search, recipe: plainSearch } : search),
    );
    const kernels = searches.map(({ kernel }) => kernel);
    if (searches.length > 1 && isDeciding) {
      const evidence = await weighKernels(step.quiet, picture, kernels, 1);
      agreement = await step.quiet.run('compareKernels', { first: kernels[0], second: kernels[1] });
      searches = [bestOf(searches, (_, i) => evidence[i])];
    }
    return {
      ...descent,
      level: level - 1,
      searches: searches.map((search) => ({ ...search, kernel: resized(search.kernel, Math.SQRT2) })),
      isSettled: kernels.some((kernel) => spreadOf(kernel) >= settledSpread),
      agreement,
    };
  });

/** The likeliest of a descent and its repetitions. Their agreement is its likeness to the nearest of the others. */
async function bestOfRepeats(job: Job, pyramid: Pyramid, first: Descent): Promise<Descent> {
  const repeats = await job.map(long.layouts, (layout, step) =>
    descend(step, pyramid, begin(layout, first.maxSize), long.level + 1),
  );
  const descents = [first, ...repeats];
  const kernels = descents.map(({ searches }) => searches[0].kernel);
  const evidence = await weighKernels(
    job.quiet,
    await pyramid.at(long.level),
    kernels,
    spreadOf(kernels[0]) / long.judgedSpread,
  );
  const best = evidence.indexOf(Math.max(...evidence));
  const likenesses: number[] = [];
  for (const second of kernels.filter((_, i) => i !== best))
    likenesses.push(await job.quiet.run('compareKernels', { first: kernels[best], second }));
  return { ...descents[best], agreement: Math.max(...likenesses) };
}

/**
 * A kernel of any shape, found from coarse to fine. After each scale its frame is fitted to its light with a margin, so
 * the support follows the blur and not `maxSize`. With a `start` that is roughly right, the coarse scales are skipped.
 */
export async function searchKernel(job: Job, pyramid: Pyramid, maxSize: number, start?: Kernel): Promise<Rough> {
  let descent = await descend(job.part(0, 0.5), pyramid, begin(usualLayout, maxSize, start), long.level + 1);
  if (!start && spreadOf(descent.searches[0].kernel) >= long.spread)
    descent = await bestOfRepeats(job.part(0.5, 0.6), pyramid, descent);
  descent = await descend(job.part(0.6, 1), pyramid, descent, 1);
  const [{ kernel, fits }] = descent.searches;
  return { kernel, fits, agreement: descent.agreement };
}

/** The last step, at full size. The kernel's origin is then at its centre of light. */
export async function polishKernel(
  job: Job,
  picture: Luminance,
  recipe: Recipe,
  { kernel, fits }: Rough,
  maxSize: number,
): Promise<Kernel> {
  const window = await findWindow(job, picture, windowSideFor(recipe, kernel));
  const polished = await refine(job, picture, [window], recipe, kernel, fits);
  return runSync('centreKernel', { kernel: trimmed(polished.kernel, 1, (maxSize - 1) >> 1) });
}
