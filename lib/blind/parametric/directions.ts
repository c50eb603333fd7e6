import type { Job } from '../../core/job.js';
import type { Plane } from '../../core/samples.js';

/** An angle in radians as a direction in degrees, in [0, 180). */
export const toDegrees = (radians: number): number => ((((radians * 180) / Math.PI) % 180) + 180) % 180;

/**
 * The `count` highest peaks of Enokuchi and Nakasuka's J, in radians: the directions in which a positive log spectrum
 * is weakest, by a band `width` bins wide. There is always at least one.
 */
export async function bestDirections(job: Job, spectrum: Plane, width: number, count: number): Promise<number[]> {
  const scores = await job.run('directionScores', { spectrum, width });
  const around = (i: number): number => scores[(i + scores.length) % scores.length];
  return [...scores.keys()]
    .filter((i) => scores[i] >= around(i - 1) && scores[i] >= around(i + 1))
    .sort((a, b) => scores[b] - scores[a])
    .slice(0, count)
    .map((i) => (i * Math.PI) / 180);
}
