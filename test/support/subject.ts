import type { Estimator } from '../../lib/blind/estimator.js';
import { readSubject, type Subject } from '../../lib/blind/subject.js';
import { boundsOf, takeImage } from '../../lib/core/image.js';
import { type Job, runJob } from '../../lib/core/job.js';
import type { Image } from '../../lib/index.js';
import { surveyImage } from '../../lib/survey/survey.js';

/** Runs `body` on a picture as estimators and the judge get it, in the tone that it is stored in. */
export const onSubject = <T>(image: Image, body: (job: Job, subject: Subject) => Promise<T>) =>
  runJob({ threads: 1 }, async (job) => {
    const survey = await surveyImage(job, takeImage(image));
    return body(
      job,
      await readSubject(job, survey, { region: boundsOf(image), tones: [false], model: 'auto', maxSize: 41 }),
    );
  });

export const proposalsOf = (estimator: Estimator, image: Image) =>
  onSubject(image, (job, subject) => estimator.propose(job, subject, []));
