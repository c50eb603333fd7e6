// Fits lib/blind/score.json: what a candidate gains, whether that is at least 1 dB, how much of the change to keep,
// and at what strength.
// The candidates are those that the judge hears under its present weights, so a second fit sees slightly other ones.
import { blurOf } from '../../lib/blind/estimate-blur.js';
import { defaultConfidence, inOrder, rank, steps } from '../../lib/blind/judge.js';
import type { Signs } from '../../lib/blind/measure.js';
import { frameOf } from '../../lib/blind/request.js';
import { gainScale, inputsOf, scoresOf, shareOf, strengthOf, strengths } from '../../lib/blind/score.js';
import { clamp } from '../../lib/core/helpers.js';
import { logistic } from '../../lib/core/perceptron.js';
import { deconvolve, type Image } from '../../lib/index.js';
import { type Capture, smallFrom } from '../support/captures.js';
import {
  greenOf,
  type Measured,
  measureAll,
  onSurvey,
  realPairs,
  saveWeights,
  scoreOf,
  scorerOf,
  simulated,
} from '../support/examples.js';
import { mean, printTable } from '../support/table.js';
import { type Lesson, train } from '../support/training.js';

/** A candidate's squared error with all of its change, and with half, over that of the input. */
interface Outcome {
  signs: Signs;
  whole: number;
  half: number;
  /** For the judge's leader: the dB that the least and the most strength gain over the middle one, which the rest is for. */
  byStrength?: number[];
}

const realWeight = 3;
/** What the order of a picture's candidates counts for beside their own gains. */
const orderWeight = 6;

/** Ringing costs the eye more than the PSNR shows. So the most strength must gain twice this many dB over the least to draw level. */
const ringingCost = 0.06;

/** The error is a parabola in the share. */
function gainAt({ whole, half }: Outcome, share: number): number {
  const bend = 2 * (whole + 1 - 2 * half);
  const error = 1 + (whole - 1 - bend) * share + bend * share ** 2;
  return clamp(-10 * Math.log10(Math.max(error, 0.6 * Math.min(whole, half, 1))), -6, 30);
}

/** So is the gain in the logarithm of the strength. */
function bonusAt({ byStrength }: Outcome, output: number): number {
  if (!byStrength) return 0;
  const [least, most] = byStrength;
  const along = 2 * logistic(output) - 1;
  return ((most - least) * along + (most + least) * along ** 2) / 2 - ringingCost * along;
}

async function tryCandidates({ kind, blurred, sharp, size, isHeldOut }: Capture): Promise<{ outcomes: Outcome[] }> {
  // The benchmark `pairs` reports on these.
  if (isHeldOut && Number.isNaN(size)) return { outcomes: [] };
  // Retries double the time, and propose candidates of the same kinds. So few of the simulated pictures get them.
  const course = steps.filter(({ isRetry }) => !isRetry || Number.isNaN(size) || blurred.width % 8 === 0);
  const found = await onSurvey(blurred, async (job, survey) => {
    const { frame } = await frameOf(job, survey, {});
    return frame
      ? (await rank(job, frame, course)).map((each) => ({ signs: each.signs, blur: blurOf(frame, each) }))
      : [];
  });
  const [input, truth] = [greenOf(blurred), { kind, sharp: greenOf(sharp) }];
  // A picture that equals its truth has at least the error of its rounding.
  const before = found.length > 0 ? Math.min(await scoreOf(input, truth), 55) : 0;
  const outcomes: Outcome[] = [];
  for (const { signs, blur } of found) {
    const restored = (strength: number): Promise<Image> =>
      deconvolve(input, { ...blur, share: 1, strength }, { threads: 1 });
    const result = await restored(strengthOf(0));
    const blend = { ...result, data: Float32Array.from(result.data).map((value, i) => (value + input.data[i]) / 2) };
    const scoreAlike = scorerOf(result, truth);
    const scores = [await scoreAlike(result), await scoreAlike(blend)];
    const [whole, half] = scores.map((score) => 10 ** ((before - score) / 10));
    const outcome: Outcome = { signs, whole, half };
    if (outcomes.length === 0 && scores[0] > before + 1) {
      outcome.byStrength = [];
      for (const strength of Object.values(strengths))
        outcome.byStrength.push((await scoreAlike(await restored(strength))) - scores[0]);
    }
    outcomes.push(outcome);
  }
  return { outcomes };
}

const lessonOf = (outcomes: Outcome[]): Lesson => ({
  inputs: inputsOf(outcomes.map(({ signs }) => signs)),
  slopes(outputs) {
    const gains = outputs.map(([, , share], i) => gainAt(outcomes[i], shareOf(share)));
    const errors = outputs.map(([gain], i) => gain - gainScale.toModel(gains[i]));
    const weight = 1 / Math.sqrt(outputs.length);
    return outputs.map(([, logOdds, share, strength], i) => [
      weight * (clamp(errors[i], -0.5, 0.5) + orderWeight * clamp(errors[i] - mean(errors), -0.2, 0.2)),
      weight * (logistic(logOdds) - logistic(4 * (gains[i] - 1))),
      // The share matters only where the candidate may be used.
      weight *
        logistic(logOdds) *
        clamp(gainAt(outcomes[i], shareOf(share - 0.5)) - gainAt(outcomes[i], shareOf(share + 0.5)), -1, 1),
      2 * (bonusAt(outcomes[i], strength - 0.5) - bonusAt(outcomes[i], strength + 0.5)),
    ]);
  },
});

function report(held: Measured<{ outcomes: Outcome[] }>[], model: Parameters<typeof scoresOf>[1]): void {
  const results = held.map(({ kind, outcomes }) => {
    const scored = scoresOf(
      outcomes.map(({ signs }) => signs),
      model,
    ).map((score, i) => ({ ...score, signs: outcomes[i].signs, got: gainAt(outcomes[i], score.share) }));
    const chosen = inOrder(scored).find(({ confidence }) => confidence >= defaultConfidence);
    return {
      kind,
      isChanged: Boolean(chosen),
      gain: chosen?.got ?? 0,
      best: Math.max(0, ...scored.map(({ got }) => got)),
    };
  });
  const rows = ['all', ...new Set(results.map(({ kind }) => kind))].map((name) => {
    const own = results.filter(({ kind }) => name === 'all' || kind === name);
    const changed = own.filter(({ isChanged }) => isChanged);
    const counts = [own, changed, changed.filter(({ gain }) => gain < 1), changed.filter(({ gain }) => gain < -0.3)];
    return [
      name,
      ...counts.map(({ length }) => String(length)),
      mean(own.map(({ gain }) => gain)),
      mean(own.map(({ best }) => best)),
    ];
  });
  printTable(
    ['held out', 'pictures', 'changed', 'of those under 1 dB', 'under −0.3', 'gain, dB', 'the best candidate'],
    rows,
  );
}

export async function run(data: string): Promise<void> {
  const all = (
    await measureAll(
      'score',
      [...realPairs(data), ...simulated(data, 1000, smallFrom), ...simulated(data, 1000)],
      tryCandidates,
    )
  ).filter(({ outcomes }) => outcomes.length > 0);
  const lessons = all
    .filter(({ isHeldOut }) => !isHeldOut)
    .flatMap(({ name, outcomes }) => Array<Lesson>(name.includes('/') ? realWeight : 1).fill(lessonOf(outcomes)));
  const model = train(lessons, { outputs: 4, members: 4, units: 12, epochs: 50, decay: 1e-3, jitter: 0.2 });
  saveWeights('blind/score.json', model);
  report(
    all.filter(({ isHeldOut }) => isHeldOut),
    model,
  );
}
