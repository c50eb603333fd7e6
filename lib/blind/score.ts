// What restoring with a candidate is expected to gain. bench/fit/score.ts makes the weights.
import { logistic, type Perceptron, predict } from '../core/perceptron.js';
import type { Score } from './candidate.js';
import type { Signs } from './measure.js';
import model from './score.json';

/** The model sees gains through this, since an error of 1 dB matters less at 15 than at 1. */
export const gainScale = {
  toModel: (gain: number): number => Math.asinh(gain / 3),
  fromModel: (value: number): number => 3 * Math.sinh(value),
};

/** For each of a picture's candidates, its signs and how far it trails the best of them in those that tell rivals apart. */
export function inputsOf(rivals: Signs[]): number[][] {
  const trailing: ((signs: Signs) => number)[] = [
    ({ evidence }) => evidence,
    ({ crispEvidence }) => crispEvidence,
    ({ reversedRoughness }) => reversedRoughness,
    ({ misfit }) => -misfit,
    ({ roughening }) => -roughening,
    ({ concentration }) => concentration,
  ];
  return rivals.map((signs) => [
    ...Object.values(signs),
    ...trailing.map((sign) => Math.asinh(10 * (Math.max(...rivals.map(sign)) - sign(signs)))),
  ]);
}

/** Less of the change than this is the blurred picture again. */
const leastShare = 0.4;
/** Past its ends the share is flat, so that a sure result is kept whole. */
export const shareOf = (output: number): number => Math.min(1, leastShare + 1.1 * (1 - leastShare) * logistic(output));

/** The range of `strength`. A blur that was found errs by more than the picture's spectrum shows, so it is mostly under 1. */
export const strengths = { least: 0.4, most: 1.2 };
export const strengthOf = (output: number): number =>
  strengths.least * (strengths.most / strengths.least) ** logistic(output);

export const scoresOf = (rivals: Signs[], fitted: Perceptron = model): Score[] =>
  inputsOf(rivals).map((inputs) => {
    const [gain, logOdds, share, strength] = predict(fitted, inputs);
    return {
      gain: gainScale.fromModel(gain),
      confidence: logistic(logOdds),
      share: shareOf(share),
      strength: strengthOf(strength),
    };
  });
