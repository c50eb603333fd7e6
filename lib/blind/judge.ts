// Picks one kernel. The first candidate is free-form, and holds the floor until a later one explains the picture nearly
// as well.
import { sum } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import { type Candidate, type Estimator, isLesser } from './estimator.js';
import { weighLike } from './shake/evidence.js';
import type { Subject } from './subject.js';

/** A free-form kernel can mimic any model, and some noise besides. So a rival wins with this share of its evidence. */
const usualShare = 0.9;

/** The first of the rivals with enough evidence beside the holder's. */
async function challenge(
  job: Job,
  subject: Subject,
  holder: Candidate,
  rivals: Candidate[],
): Promise<Candidate | undefined> {
  const kernels = [holder, ...rivals].map(({ kernel }) => kernel);
  const [own, ...theirs] = await weighLike(job, subject, holder, kernels);
  return rivals.find(({ winningShare = usualShare }, i) => theirs[i] > 0 && theirs[i] >= winningShare * own);
}

export async function judge(job: Job, subject: Subject, estimators: Estimator[]): Promise<Candidate | undefined> {
  const named = estimators.find(({ models }) => models.includes(subject.model));
  if (named) return (await named.propose(job, subject, []))[0];

  const losers: Candidate[] = [];
  const total = sum(estimators.map(({ effort }) => effort));
  let done = 0;
  for (const { effort, propose } of estimators) {
    const part = job.part(done / total, (done + effort) / total);
    done += effort;
    const isCrisp = losers[0] && (losers[0].isGathered || subject.kind === 'page');
    const proposed = (await propose(part.part(0, 0.8), subject, losers)).filter(
      ({ kernel }) => !(isCrisp && isLesser(kernel, losers[0].kernel)),
    );
    if (proposed[0]?.conclusive) return proposed[0];
    const winner = losers[0] && proposed[0] && (await challenge(part.part(0.8, 1), subject, losers[0], proposed));
    if (winner) return winner;
    losers.push(...proposed);
  }
  return losers[0];
}
