// Fits a `Perceptron` by Adam (Kingma and Ba, "Adam: a method for stochastic optimization"), from a seed.
import { type Perceptron, standardised } from '../../lib/core/perceptron.js';
import { seeded } from '../../test/support/scenes.js';
import { mean } from './table.js';

/** The rows of inputs of one picture, and the derivatives of its loss by the outputs of each row. */
export interface Lesson {
  inputs: number[][];
  slopes(outputs: number[][]): number[][];
}

export interface Course {
  outputs: number;
  /** So many small networks are fitted apart, and averaged into one. That errs less on a new kind of picture. */
  members: number;
  units: number;
  epochs: number;
  decay: number;
  /** Noise on the inputs, in their deviations, so that no one of them is leaned on. */
  jitter: number;
}

const [batchSize, firstRate] = [16, 0.01];

function fitMember(
  lessons: Lesson[],
  { outputs, units, epochs, decay, jitter }: Course,
  random: () => number,
): number[][][] {
  const width = lessons[0].inputs[0].length + 1;
  const split = units * width;
  const weights = Float64Array.from({ length: split + outputs * (units + 1) }, () => 0.3 * (random() - 0.5));
  const [slopes, speeds, powers] = [0, 1, 2].map(() => new Float64Array(weights.length));
  const forward = (row: number[]) => {
    const [values, activity] = [new Float64Array(width).fill(1), new Float64Array(units + 1).fill(1)];
    for (let i = 0; i < row.length; i++) values[i] = row[i] + jitter * 3.46 * (random() - 0.5);
    const through = (from: Float64Array, at: number): number => {
      let total = 0;
      for (let i = 0; i < from.length; i++) total += weights[at + i] * from[i];
      return total;
    };
    for (let unit = 0; unit < units; unit++) activity[unit] = Math.tanh(through(values, unit * width));
    return {
      values,
      activity,
      result: Array.from({ length: outputs }, (_, k) => through(activity, split + k * (units + 1))),
    };
  };
  const steps = Math.ceil((epochs * lessons.length) / batchSize);
  for (let step = 1; step <= steps; step++) {
    slopes.fill(0);
    for (let n = 0; n < batchSize; n++) {
      const lesson = lessons[Math.floor(random() * lessons.length)];
      const passes = lesson.inputs.map(forward);
      for (const [row, errors] of lesson.slopes(passes.map(({ result }) => result)).entries()) {
        const { values, activity } = passes[row];
        for (let unit = 0; unit <= units; unit++) {
          let back = 0;
          for (let k = 0; k < outputs; k++) {
            slopes[split + k * (units + 1) + unit] += errors[k] * activity[unit];
            back += errors[k] * weights[split + k * (units + 1) + unit] * (1 - activity[unit] ** 2);
          }
          for (let i = 0; unit < units && i < width; i++) slopes[unit * width + i] += back * values[i];
        }
      }
    }
    const rate = (firstRate * (1 + Math.cos((Math.PI * step) / steps))) / 2;
    for (let i = 0; i < weights.length; i++) {
      const slope = slopes[i] / batchSize + decay * weights[i];
      speeds[i] += 0.1 * (slope - speeds[i]);
      powers[i] += 0.01 * (slope * slope - powers[i]);
      weights[i] -= (rate * speeds[i]) / Math.sqrt(powers[i] / (1 - 0.99 ** step) + 1e-12);
    }
  }
  const rows = (from: number, count: number, length: number): number[][] =>
    Array.from({ length: count }, (_, row) =>
      Array.from(weights.subarray(from + row * length, from + (row + 1) * length)),
    );
  return [rows(0, units, width), rows(split, outputs, units + 1)];
}

export function train(lessons: Lesson[], course: Course): Perceptron {
  const rows = lessons.flatMap(({ inputs }) => inputs);
  const means = rows[0].map((_, i) => mean(rows.map((row) => row[i])));
  // A rare flag has a small deviation, which would make too much of it.
  const deviations = means.map((middle, i) => {
    const isFlag = rows.every((row) => row[i] === 0 || row[i] === 1);
    return isFlag ? 0.5 : Math.sqrt(mean(rows.map((row) => (row[i] - middle) ** 2)));
  });
  const standard = lessons.map((lesson) => ({
    ...lesson,
    inputs: lesson.inputs.map((row) => standardised({ means, deviations }, row)),
  }));
  const members = Array.from({ length: course.members }, (_, seed) => fitMember(standard, course, seeded(seed + 1)));
  const outputs = Array.from({ length: course.outputs }, (_, k) => [
    ...members.flatMap(([, last]) => last[k].slice(0, -1).map((weight) => weight / members.length)),
    mean(members.map(([, last]) => last[k][course.units])),
  ]);
  return { means, deviations, hidden: members.flatMap(([first]) => first), outputs };
}

/** The area under the ROC curve: how often one of the first has a higher value than one of the second. */
export const areaUnderCurve = (higher: number[], lower: number[]): number =>
  mean(higher.map((own) => mean(lower.map((other) => Number(own > other)))));
