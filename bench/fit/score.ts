// Fits lib/blind/score.json: what a candidate gains, whether that is at least 1 dB, how much of the change to keep,
// and at what strength.
// The candidates are those that the judge hears under its present weights, so a second fit sees slightly other ones.
import { blurOf } from '../../lib/blind/estimate-blur.js';
import { defaultConfidence, inOrder, rank, type Step, steps } from '../../lib/blind/judge.js';
import type { Signs } from '../../lib/blind/measure.js';
import { frameOf } from '../../lib/blind/request.js';
import { gainScale, inputsOf, scoresOf, shareOf, strengthOf, strengths } from '../../lib/blind/score.js';
import { clamp, sum } from '../../lib/core/helpers.js';
import { logistic, type Perceptron } from '../../lib/core/perceptron.js';
import { deconvolve, type Image } from '../../lib/index.js';
import { joinNodes, nodesOf } from '../../lib/psf/field.js';
import { padded, resized } from '../../lib/psf/kernel.js';
import { type Capture, smallFrom } from '../support/captures.js';
import {
  greenOf,
  type Measured,
  measureAll,
  onSurvey,
  realPairs,
  saveWeights,
  scorerOf,
  simulated,
} from '../support/examples.js';
import { smoothnessOf, smoothWeight } from '../support/smoothness.js';
import { mean, printTable } from '../support/table.js';
import { type Lesson, train } from '../support/training.js';

/** What restoring with a candidate does, by one measure of error. */
interface Errors {
  /** The squared error with all of the change, and with half, over that of the input. */
  whole: number;
  half: number;
  /** For the judge's leader: the dB that the least and the most strength gain over the middle one, which the rest is for. */
  byStrength?: number[];
}

/** `smooth` counts the parts where the truth has no detail. Ringing shows there, though it adds little to the rest. */
interface Outcome {
  signs: Signs;
  isSpoilt: boolean;
  all: Errors;
  smooth: Errors;
}

const realWeight = 3;
/** What the order of a picture's candidates counts for beside their own gains. */
const orderWeight = 6;

/** The error is a parabola in the share. */
function gainAt({ whole, half }: Errors, share: number): number {
  const bend = 2 * (whole + 1 - 2 * half);
  const error = 1 + (whole - 1 - bend) * share + bend * share ** 2;
  return clamp(-10 * Math.log10(Math.max(error, 0.6 * Math.min(whole, half, 1))), -6, 30);
}

/** So is the gain in the logarithm of the strength. */
function bonusAt({ byStrength }: Errors, output: number): number {
  if (!byStrength) return 0;
  const [least, most] = byStrength;
  const along = 2 * logistic(output) - 1;
  return ((most - least) * along + (most + least) * along ** 2) / 2;
}

/** No search errs by the size alone often enough to be learnt from. */
const spoiling = (factor: number): Step => ({
  effort: 1,
  when: (_, { confidence }) => confidence > defaultConfidence,
  propose: async (_, __, [best]) => {
    const nodes = nodesOf(best.field).map((node) => resized(padded(node, 1), factor));
    return [{ ...best, field: joinNodes(nodes, best.field.columns), isSpoilt: true }];
  },
});

async function tryCandidates({ kind, blurred, sharp, size, isHeldOut }: Capture): Promise<{ outcomes: Outcome[] }> {
  // The benchmark `pairs` reports on these.
  if (isHeldOut && Number.isNaN(size)) return { outcomes: [] };
  // Retries double the time, and propose candidates of the same kinds. So few of the simulated pictures get them.
  const course = steps.filter(({ isRetry }) => !isRetry || blurred.width % 8 === 0);
  if (blurred.height % 3 === 0) course.push(spoiling([0.7, 1.25, 1.45, 1.7][blurred.width % 4]));
  const found = await onSurvey(blurred, async (job, survey) => {
    const { frame } = await frameOf(job, survey, {});
    return frame ? (await rank(job, frame, course)).map((each) => ({ ...each, recipe: blurOf(frame, each) })) : [];
  });
  if (found.length === 0) return { outcomes: [] };
  const [input, truth] = [greenOf(blurred), { kind, sharp: greenOf(sharp) }];
  const smoothness = await smoothnessOf(truth.sharp);
  const scorerLike = (image: Image): ((like: Image) => Promise<number[]>) => {
    const score = scorerOf(image, truth);
    return async (like) => [await score(like), await score(like, smoothness)];
  };
  // A picture that equals its truth has at least the error of its rounding.
  const before = (await scorerLike(input)(input)).map((score) => Math.min(score, 55));
  const outcomes: Outcome[] = [];
  for (const each of found) {
    const restored = (strength: number): Promise<Image> =>
      deconvolve(input, { ...each.recipe, share: 1, strength }, { threads: 1 });
    const result = await restored(strengthOf(0));
    const blend = { ...result, data: Float32Array.from(result.data).map((value, i) => (value + input.data[i]) / 2) };
    const scoreAlike = scorerLike(result);
    const [whole, half] = [await scoreAlike(result), await scoreAlike(blend)];
    const others: number[][] = [];
    for (const strength of outcomes.length === 0 && whole[0] > before[0] + 1 ? Object.values(strengths) : [])
      others.push(await scoreAlike(await restored(strength)));
    const [all, smooth] = before.map((start, i) => ({
      whole: 10 ** ((start - whole[i]) / 10),
      half: 10 ** ((start - half[i]) / 10),
      byStrength: others.length > 0 ? others.map((scores) => scores[i] - whole[i]) : undefined,
    }));
    outcomes.push({ signs: each.signs, isSpoilt: 'isSpoilt' in each, all, smooth });
  }
  return { outcomes };
}

/** A candidate is worth using if it gains 1 dB, and leaves the smooth parts no worse. The edges are soft, as the measures are. */
const worthOf = ({ all, smooth }: Outcome, share: number): number =>
  logistic(4 * (gainAt(all, share) - 1)) * logistic(4 * gainAt(smooth, share));

/** What a setting is chosen by. */
const meritOf = ({ all, smooth }: Outcome, gainOf: (errors: Errors) => number): number =>
  (1 - smoothWeight) * gainOf(all) + smoothWeight * gainOf(smooth);

const lessonOf = (outcomes: Outcome[]): Lesson => ({
  inputs: inputsOf(outcomes.map(({ signs }) => signs)),
  slopes(outputs) {
    const errors = outputs.map(
      ([gain, , share], i) => gain - gainScale.toModel(meritOf(outcomes[i], (each) => gainAt(each, shareOf(share)))),
    );
    const weight = 1 / Math.sqrt(outputs.length);
    return outputs.map(([, logOdds, share, strength], i) => {
      const fall = (gainOf: (each: Errors, output: number) => number, output: number): number =>
        meritOf(outcomes[i], (each) => gainOf(each, output - 0.5) - gainOf(each, output + 0.5));
      return [
        weight * (clamp(errors[i], -0.5, 0.5) + orderWeight * clamp(errors[i] - mean(errors), -0.2, 0.2)),
        weight * (logistic(logOdds) - worthOf(outcomes[i], shareOf(share))),
        // The share matters only where the candidate may be used.
        weight *
          logistic(logOdds) *
          clamp(
            fall((each, output) => gainAt(each, shareOf(output)), share),
            -1,
            1,
          ),
        2 * fall(bonusAt, strength),
      ];
    });
  },
});

const heard = (outcomes: Outcome[]): Outcome[] => outcomes.filter(({ isSpoilt }) => !isSpoilt);

/** A spoilt candidate is shown as if the search had found nothing better. */
function lessonsOf({ name, outcomes }: Measured<{ outcomes: Outcome[] }>): Lesson[] {
  const spoilt = outcomes.find(({ isSpoilt }) => isSpoilt);
  const own = Array<Lesson>(name.includes('/') ? realWeight : 1).fill(lessonOf(heard(outcomes)));
  return spoilt ? [...own, lessonOf(outcomes.filter(({ all }) => all.whole >= spoilt.all.whole))] : own;
}

function report(held: Measured<{ outcomes: Outcome[] }>[], model: Perceptron): void {
  const rankings = held.map(({ kind, outcomes }) => {
    const own = heard(outcomes);
    const scored = scoresOf(
      own.map(({ signs }) => signs),
      model,
    );
    return {
      kind,
      ranking: inOrder(
        scored.map((score, i) => ({ ...score, signs: own[i].signs, got: gainAt(own[i].all, score.share) })),
      ),
    };
  });
  const rowOf = (name: string, least: number): (string | number)[] => {
    const own = rankings.filter(({ kind }) => name === 'all' || kind === name).map(({ ranking }) => ranking);
    const gains = own.flatMap((ranking) => ranking.find(({ confidence }) => confidence >= least)?.got ?? []);
    const counts = [own, gains, gains.filter((gain) => gain < 1), gains.filter((gain) => gain < -0.3)];
    const best = mean(own.map((ranking) => Math.max(0, ...ranking.map(({ got }) => got))));
    return [name, least, ...counts.map(({ length }) => String(length)), sum(gains) / own.length, best];
  };
  printTable(
    [
      'held out',
      'minConfidence',
      'pictures',
      'changed',
      'of those under 1 dB',
      'under −0.3',
      'gain, dB',
      'the best candidate',
    ],
    [
      ...[0.5, 0.6, 0.7, 0.8, 0.9].map((least) => rowOf('all', least)),
      ...[...new Set(held.map(({ kind }) => kind))].map((kind) => rowOf(kind, defaultConfidence)),
    ],
  );
}

export async function run(data: string): Promise<void> {
  const all = (
    await measureAll(
      'score',
      [
        ...realPairs(data),
        ...simulated(data, 200, 7000, 'developed'),
        ...simulated(data, 1000),
        ...simulated(data, 800, smallFrom),
      ],
      tryCandidates,
    )
  ).filter(({ outcomes }) => outcomes.length > 0);
  const lessons = all.filter(({ isHeldOut }) => !isHeldOut).flatMap(lessonsOf);
  const model = train(lessons, { outputs: 4, members: 4, units: 12, epochs: 50, decay: 1e-3, jitter: 0.2 });
  saveWeights('blind/score.json', model);
  report(
    all.filter(({ isHeldOut }) => isHeldOut),
    model,
  );
}
