// Picks one blur. The first candidate is free-form, and holds the floor until a later one explains the picture nearly as
// well. If none does and it is in doubt, it is tried out.
import { sum } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import { identity } from '../psf/canvas.js';
import { toPsf } from '../psf/kernel.js';
import type { Kernel } from '../psf/types.js';
import { restore } from '../restore/deconvolve.js';
import { plainly } from '../survey/hidden.js';
import { findWindow, readGrey } from '../survey/luminance.js';
import { surveyImage } from '../survey/survey.js';
import { beyondDoubt, type Candidate, type Estimator, ramp, type Subject } from './estimator.js';
import { weighKernels } from './shake/evidence.js';
import type { Blur } from './types.js';

/** A free-form kernel can mimic any model, and some noise besides. So a rival wins with this share of its evidence. */
const usualShare = 0.9;
/** Large enough to hold the edges that a wrong kernel rings around, at about a tenth of a second. */
const trialSide = 640;
/** Differences over this many pixels see ringing more than noise. */
const trialStep = 4;

export const noBlur = (): Blur => ({ model: 'none', psf: identity(), confidence: 1 });

const verdictFor = ({ blur, kernel, confidence }: Candidate): Blur => ({ ...blur, psf: toPsf(kernel), confidence });

/** The first of the rivals with enough evidence beside the holder's. */
async function challenge(
  job: Job,
  subject: Subject,
  holder: Candidate,
  rivals: Candidate[],
): Promise<Candidate | undefined> {
  const [own, ...theirs] = await weighKernels(
    job,
    subject,
    [holder, ...rivals].map(({ kernel }) => kernel),
  );
  return rivals.find(({ winningShare = usualShare }, i) => theirs[i] > 0 && theirs[i] >= winningShare * own);
}

/**
 * Restores a window with the kernel, and gives the evenness of its gradients over what it was. A right kernel gathers
 * them into edges, and gives about 0.8. A wrong one adds ringing as fast as it sharpens, and gives about 1.
 */
async function tryOut(job: Job, subject: Subject, kernel: Kernel): Promise<number> {
  const { grey } = await readGrey(job, plainly(subject.plain), await findWindow(job, subject, trialSide));
  const before = await job.quiet.run('gradientEvenness', { grey, step: trialStep });
  const survey = await surveyImage(job, { ...grey, channels: 1 });
  const restored = await restore(job, survey, { ...kernel, columns: 1, rows: 1 }, { noise: subject.noise });
  return (await job.quiet.run('gradientEvenness', { grey: restored, step: trialStep })) / before;
}

export async function judge(job: Job, subject: Subject, estimators: Estimator[]): Promise<Blur> {
  const named = estimators.find(({ models }) => models.includes(subject.model));
  if (named) return (await named.propose(job, subject, [])).map(verdictFor)[0] ?? noBlur();

  const losers: Candidate[] = [];
  const total = sum(estimators.map(({ effort }) => effort));
  let done = 0;
  for (const { effort, propose } of estimators) {
    const part = job.part(done / total, (done + effort) / total);
    done += effort;
    const proposed = await propose(part.part(0, 0.8), subject, losers);
    if (proposed[0]?.conclusive) return verdictFor(proposed[0]);
    const winner = losers[0] && proposed[0] && (await challenge(part.part(0.8, 1), subject, losers[0], proposed));
    if (winner) return verdictFor(winner);
    losers.push(...proposed);
  }
  const [holder] = losers;
  if (!holder?.confidence) return noBlur();
  if (holder.confidence > beyondDoubt) return verdictFor(holder);
  const evenness = await tryOut(job.part(1, 1), subject, holder.kernel);
  const [cleared, condemned] = [ramp(evenness, 0.83, 0.78), ramp(evenness, 0.91, 0.96)];
  const lowered = holder.confidence + condemned * Math.min(0, 0.13 - holder.confidence);
  return verdictFor({ ...holder, confidence: Math.max(lowered, 0.6 * cleared) });
}
