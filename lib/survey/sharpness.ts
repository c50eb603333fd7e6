// How blurred a picture is, from how steep its edges are at each scale. bench/fit/sharpness.ts makes the weights.
import type { Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import { logistic, predict } from '../core/perceptron.js';
import model from './sharpness.json';
import type { Survey } from './survey.js';

export interface Sharpness {
  /** The pixels across of the blur in the sharpest part. It is 0 if there is nothing to measure. */
  size: number;
  /** The probability that this part is sharp. */
  probability: number;
}

export const looksSharp = ({ probability }: Sharpness): boolean => probability > 0.5;

export const steepnessOf = async (job: Job, { picture }: Survey, region: Region): Promise<number[]> =>
  Array.from(await job.run('measureSteepness', { picture, region }));

export async function sharpnessOf(job: Job, survey: Survey, region: Region): Promise<Sharpness> {
  const steepness = await steepnessOf(job, survey, region);
  if (steepness.length === 0) return { size: 0, probability: 0 };
  const [logSize, logOdds] = predict(model, steepness);
  return { size: Math.exp(logSize), probability: logistic(logOdds) };
}
