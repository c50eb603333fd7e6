// Luminance at every scale. Its masks are the same in every tone, so they are made, and reduced, once.
import { memoize } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import { copyImage } from '../core/region.js';
import type { Plane } from '../core/samples.js';
import { type Content, dataOf, leastMark } from '../survey/content.js';
import { fillHidden } from '../survey/hidden.js';
import { type Luminance, shrinkPlane } from '../survey/luminance.js';

/** Luminance in one tone. `grey` has a smooth guess where it is not visible. */
export interface Pyramid extends Luminance {
  /** Made √2 times smaller, `level` times over. Each level is made once. */
  at(level: number): Promise<Luminance>;
}

type Masks = Pick<Luminance, 'valid' | 'visible'>;
type Levels = (level: number) => Promise<Plane>;

const madeLevels = new WeakMap<Plane, Levels>();

function levelsOf(job: Job, plane: Plane): Levels {
  const levels: Levels =
    madeLevels.get(plane) ??
    memoize(async (level) =>
      level < 2 ? shrinkPlane(job, plane, Math.SQRT2 ** level) : shrinkPlane(job, await levels(level - 2), 2),
    );
  madeLevels.set(plane, levels);
  return levels;
}

export const pyramidOf = (job: Job, { grey, valid, visible, noise }: Luminance): Pyramid => ({
  grey,
  valid,
  visible,
  noise,
  at: async (level) => ({
    grey: await levelsOf(job, grey)(level),
    valid: await levelsOf(job, valid)(level),
    visible: await levelsOf(job, visible)(level),
    noise: noise / Math.SQRT2 ** level,
  }),
});

export const pyramidUnder = async (job: Job, masks: Masks, grey: Plane, noise: number): Promise<Pyramid> =>
  pyramidOf(job, { ...masks, grey: await fillHidden(job, { ...grey, channels: 1 }, masks.visible), noise });

/** Without what is far sharper than the rest, such as a time stamp. */
export async function withoutOverlays(job: Job, stored: Luminance, content: Content): Promise<Masks> {
  const valid = await copyImage(job, dataOf(stored, content));
  const visible = await copyImage(job, stored.visible);
  await job.quiet.run('hideSharpest', { grey: stored.grey, least: leastMark(content === 'lights'), valid, visible });
  return { valid, visible };
}
