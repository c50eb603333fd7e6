import { DeblurError, type ErrorDetails } from './errors.js';

/** The most that an exact inverse may amplify white noise. At this, 8-bit rounding alone becomes 29 levels. */
const mostAmplification = 100;
/** Past this the figure is itself lost in rounding. */
const mostStated = 1e12;

/** Refuses an exact inverse that would return noise. `subject` starts a sentence, and so does `advice` in words. */
export function checkAmplification(amplification: number, subject: string, advice: string | ErrorDetails): void {
  if (amplification <= mostAmplification) return;
  const figure = (value: number): string =>
    value.toLocaleString('en-US', { maximumSignificantDigits: value < 1000 ? 3 : 2 });
  const times = amplification < mostStated ? figure(amplification) : `more than ${figure(mostStated)}`;
  const reason = `${subject} would amplify noise ${times} times, past the limit of ${mostAmplification}`;
  if (typeof advice !== 'string') throw new DeblurError('ILL_CONDITIONED', reason, advice);
  throw new DeblurError('ILL_CONDITIONED', `${reason}. ${advice}`);
}
