import type { Estimator, Subject } from '../../lib/blind/estimator.js';
import { runJob } from '../../lib/core/job.js';
import type { Image } from '../../lib/index.js';
import { asType } from './scenes.js';

/** A grey picture with nothing clipped, as estimators and the judge get it. */
export function subjectOf(image: Image, noise: number): Subject {
  const grey = asType(image, Float32Array);
  const valid = { ...grey, data: grey.data.map(() => 1) };
  return { grey, plain: grey, valid, noise, model: 'auto', maxSize: 41 };
}

export const proposalsOf = (estimator: Estimator, image: Image, noise: number) =>
  runJob({ threads: 1 }, (job) => estimator.propose(job, subjectOf(image, noise), []));
