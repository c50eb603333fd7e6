// Propose, measure, score, choose. Each step may add candidates, and is taken only if it could still change the answer.
import { bestOf, sum } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import { looksSharp } from '../survey/sharpness.js';
import type { Candidate, Proposer, Score } from './candidate.js';
import { type Frame, readFrame } from './frame.js';
import { measure, type Signs } from './measure.js';
import { fromSpectrum } from './parametric/estimator.js';
import { scoresOf } from './score.js';
import { fromEdges, fromLine, fromOtherPart, fromOtherSize } from './shake/from-edges.js';
import { fromLongStreaks, fromPoints } from './shake/from-points.js';
import { pathFromEdges, pathFromFewEdges } from './shake/path-from-edges.js';
import { pathFromLights } from './shake/path-from-lights.js';

export type Judged = Candidate & Score & { signs: Signs };

export interface Step {
  propose: Proposer;
  /** `best` is the leader so far. Left out, the step is always taken. */
  when?(frame: Frame, best: Judged): boolean;
  /** Its usual time against the others'. It only paces the progress. */
  effort: number;
  /** Whether it searches again, when the best so far is poor. */
  isRetry?: boolean;
}

/** The reversal test of a kernel that is plainly the right one, and plainly no line or disk. */
const isPlainlyRight = ({ confidence, signs }: Judged, least: number): boolean =>
  confidence > 0.9 && signs.reversedRoughness > least;
/** Under this confidence, a picture that does not look sharp is searched again. */
export const poorConfidence = 0.8;
const isPoor = ({ sharpness }: Frame, best: Judged): boolean =>
  best.confidence < poorConfidence && !looksSharp(sharpness);

export const steps: Step[] = [
  { propose: fromEdges, effort: 8 },
  { propose: fromPoints, effort: 2, when: ({ content }) => content !== 'ordinary' },
  {
    propose: fromLongStreaks,
    effort: 1,
    when: ({ content }, best) => content !== 'ordinary' && !isPlainlyRight(best, 2),
  },
  { propose: fromSpectrum, effort: 2, when: ({ model }, best) => model === 'auto' && !isPlainlyRight(best, 1) },
  { propose: fromLine, effort: 1 },
  {
    propose: pathFromLights,
    effort: 2,
    when: ({ mayVary, content }, best) => mayVary && content === 'lights' && !isPlainlyRight(best, 2.5),
  },
  {
    propose: pathFromEdges,
    effort: 4,
    when: (frame, best) =>
      frame.mayVary &&
      !looksSharp(frame.sharpness) &&
      (best.source === 'edges' || isPoor(frame, best) || (frame.content === 'lights' && !isPlainlyRight(best, 1))),
  },
  { propose: fromOtherSize, effort: 1, isRetry: true },
  { propose: fromOtherPart, effort: 1, isRetry: true },
  { propose: pathFromFewEdges, effort: 1, isRetry: true, when: ({ mayVary }) => mayVary },
];

/** bench/fit/score.ts prints what this trades. More leaves fewer poor results on tiny pictures, but passes over good ones on real pairs. */
export const defaultConfidence = 0.6;

/**
 * A line, a disk or a Gaussian fits no noise, and tells the user more. So it is the better bet between near equals, unless it
 * has so much less spread than the leader that it is another blur.
 */
const shape = { bonus: 1.35, leastSpread: 0.6 };
/** The score hardly tells a kernel from points apart from its own polish, which is the truer one. */
const roughShare = 0.8;

/** Best first. */
export function inOrder<T extends Pick<Judged, 'signs' | 'gain'>>(candidates: T[]): T[] {
  const leader = bestOf(candidates, ({ gain }) => gain);
  const meritOf = ({ signs, gain }: T): number => {
    if (signs.isFromPoints && !signs.isPolished) return roughShare * gain;
    const isShape = signs.isLine || signs.isDisk || signs.isGaussian;
    return isShape && signs.spread - leader.signs.spread > Math.log(shape.leastSpread) ? shape.bonus * gain : gain;
  };
  return candidates.toSorted((a, b) => meritOf(b) - meritOf(a));
}

/** The candidates of some steps, best first. */
export async function rank(job: Job, frame: Frame, course: Step[]): Promise<Judged[]> {
  let ranking: Judged[] = [];
  const total = sum(course.map(({ effort }) => effort));
  let done = 0;
  for (const { propose, when, effort, isRetry } of course) {
    const part = job.part(done / total, (done + effort) / total);
    done += effort;
    if ((when && !when(frame, ranking[0])) || (isRetry && !isPoor(frame, ranking[0]))) continue;
    const proposed = await propose(part.part(0, 0.8), frame, ranking);
    const measured = await part
      .part(0.8, 1)
      .map(proposed, async (candidate, step) => ({ ...candidate, signs: await measure(step, frame, candidate) }));
    const all = [...ranking, ...measured];
    const scores = scoresOf(all.map(({ signs }) => signs));
    ranking = inOrder(all.map((each, i) => ({ ...each, ...scores[i] })));
  }
  return ranking;
}

/** The same for all the steps that the model which is asked for allows. */
export async function judge(job: Job, frame: Frame): Promise<Judged[]> {
  if (frame.model !== 'auto' && frame.model !== 'shake')
    return rank(job, frame, [{ propose: fromSpectrum, effort: 1 }]);
  const ranking = await rank(job.part(0, 0.95), frame, steps);
  if (frame.content !== 'lights' || !isPoor(frame, ranking[0])) return ranking;
  // A bright caption passes for lights, and no kernel explains it.
  const ordinary = await readFrame(job, frame.survey, frame, 'ordinary');
  const again = await rank(job.part(0.95, 1), ordinary, [{ propose: fromEdges, effort: 1 }]);
  return inOrder([...ranking, ...again]);
}
