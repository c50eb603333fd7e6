import { blankPlane } from '../core/allocate.js';
import type { Job } from '../core/job.js';
import type { Plane, Samples } from '../core/samples.js';
import { type Survey, surveyImage } from './survey.js';

/** The survey of what a fisheye's or an endoscope's frame shows. `kept` is 255 on the surround, if there is one. */
export async function insideRoundFrame<T extends Samples>(
  job: Job,
  survey: Survey<T>,
): Promise<{ survey: Survey<T>; kept?: Plane<Uint8Array> }> {
  const { original, picture, white } = survey;
  const circle = await job.quiet.run('findRoundFrame', { picture });
  if (circle.radius === 0) return { survey };
  const [kept, trusted] = [0, 1].map(() => blankPlane(Uint8Array, original.width, original.height));
  await job.quiet.run('maskRoundFrame', { picture, circle, kept, trusted });
  return { survey: await surveyImage(job, original, { white, mask: { ...trusted, channels: 1 } }), kept };
}
