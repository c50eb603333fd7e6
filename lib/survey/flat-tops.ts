import type { Job } from '../core/job.js';
import type { Survey } from './survey.js';

/** Of the largest sample: how far under it a clipped one may lie. */
const band = 0.02;

/**
 * The survey's picture, clipped where its stars are. Floats state no such level, and a sensor often fills up before its
 * integers do. It then shows as a pile at the largest sample.
 */
export async function withFlatTops(job: Job, { picture, statistics: { unit } }: Survey): Promise<Survey['picture']> {
  const { at, under } = await job.quiet.run('measurePile', { image: picture.image, level: unit, band: band * unit });
  return at >= 3 && at > under / 4 ? { ...picture, clip: Math.min(picture.clip, (1 - band) * unit) } : picture;
}
