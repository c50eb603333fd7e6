import { blankPlane } from '../../core/allocate.js';
import type { Region } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import type { RefinedKernel, WindowFit } from '../../core/operations.js';
import type { Kernel } from '../../psf/types.js';
import type { Luminance } from '../../survey/luminance.js';
import type { Recipe } from './recipes.js';

/** Levels of a pyramid, from a coarse one down to a fine one. */
export interface Levels {
  from: number;
  to: number;
}

/** The loop of every search: what is found at one level is the start of the next. */
export async function coarseToFine<T>(
  job: Job,
  { from, to }: Levels,
  start: T,
  refineAt: (job: Job, level: number, start: T) => Promise<T>,
): Promise<T> {
  let found = start;
  for (let level = from; level >= to; level--)
    found = await refineAt(job.step(from - level, from - to + 1), level, found);
  return found;
}

/** The picture with as much noise as the recipe allows for. */
export const under = ({ noiseMargin }: Recipe, picture: Luminance): Luminance => ({
  ...picture,
  noise: picture.noise * noiseMargin,
});

export const refine = (
  job: Job,
  picture: Luminance,
  windows: Region[],
  settings: Recipe,
  start: Kernel,
  fits: WindowFit[] = [],
): Promise<RefinedKernel> =>
  job.run('refineKernel', { picture: under(settings, picture), windows, settings, start, fits });

/** What stands above the picture's background, or below it if `dark`, and is no wider than the kernel. */
export async function topHat(job: Job, picture: Luminance, reach: number, dark: boolean): Promise<Luminance> {
  const result = blankPlane(Float32Array, picture.grey.width, picture.grey.height);
  await job.quiet.run('topHat', { grey: picture.grey, reach, dark, result });
  return { ...picture, grey: result, valid: dark ? picture.visible : picture.valid };
}
