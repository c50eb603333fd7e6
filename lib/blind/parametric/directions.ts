import type { Plane } from '../../core/image.js';
import type { Job } from '../../core/job.js';

/** Each whole degree of half a turn, in radians. */
export const allDirections = (): Float64Array => Float64Array.from({ length: 180 }, (_, i) => (i * Math.PI) / 180);

/** An angle in radians as a direction in degrees, in [0, 180). */
export const toDegrees = (radians: number): number => ((((radians * 180) / Math.PI) % 180) + 180) % 180;

/**
 * The `count` highest peaks of Enokuchi and Nakasuka's J, in radians: the directions in which a positive log spectrum
 * is weakest, by a band `width` bins wide. There is always at least one.
 */
export async function bestDirections(job: Job, spectrum: Plane, width: number, count: number): Promise<number[]> {
  const angles = allDirections();
  const scores = new Float64Array(angles.length);
  await job.run('directionScores', { spectrum, width, angles, scores });
  const around = (i: number): number => scores[(i + scores.length) % scores.length];
  return [...scores.keys()]
    .filter((i) => scores[i] >= around(i - 1) && scores[i] >= around(i + 1))
    .sort((a, b) => scores[b] - scores[a])
    .slice(0, count)
    .map((i) => angles[i]);
}
