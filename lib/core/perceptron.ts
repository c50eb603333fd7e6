// A small fitted model: one hidden layer of tanh units. The scripts in bench/fit make the weights.
import { clamp } from './helpers.js';

export interface Perceptron {
  /** Of each input, over the examples that it was fitted on. */
  means: number[];
  deviations: number[];
  /** The weights of each unit, with its bias last. An output weighs the hidden units. */
  hidden: number[][];
  outputs: number[][];
}

/** An input is held within so many deviations of its mean, since the fit says nothing of what lies further out. */
const mostDeviations = 3.5;

export const standardised = (
  { means, deviations }: Pick<Perceptron, 'means' | 'deviations'>,
  inputs: number[],
): number[] =>
  inputs.map((value, i) => clamp((value - means[i]) / deviations[i] || 0, -mostDeviations, mostDeviations));

const weighted = (weights: number[], values: number[]): number =>
  values.reduce((total, value, i) => total + weights[i] * value, weights[values.length]);

export function predict(model: Perceptron, inputs: number[]): number[] {
  const values = standardised(model, inputs);
  const activity = model.hidden.map((weights) => Math.tanh(weighted(weights, values)));
  return model.outputs.map((weights) => weighted(weights, activity));
}

export const logistic = (logOdds: number): number => 1 / (1 + Math.exp(-logOdds));
