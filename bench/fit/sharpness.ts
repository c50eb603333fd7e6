// Fits lib/survey/sharpness.json: the size of the blur, and whether there is any, from the steepness of a picture's edges.
import { placeOf } from '../../lib/blind/request.js';
import { clamp, median } from '../../lib/core/helpers.js';
import { logistic, predict } from '../../lib/core/perceptron.js';
import type { Image } from '../../lib/index.js';
import { steepnessOf } from '../../lib/survey/sharpness.js';
import { filesOf, measureAll, onSurvey, realPairs, saveWeights, simulated } from '../support/examples.js';
import { printTable } from '../support/table.js';
import { areaUnderCurve, type Lesson, train } from '../support/training.js';

/** In pixels across. A sharp picture is given the first, and a blur between the other two is neither sharp nor blurred. */
const sizes = { ofSharp: 1.2, mostSharp: 2.5, leastBlurred: 4 };
/** A real picture counts as so many simulated ones. */
const realWeight = 4;

const signsOf = (image: Image): Promise<number[]> =>
  onSurvey(image, async (job, given) => {
    const { survey, region } = await placeOf(job, given, {});
    return steepnessOf(job, survey, region);
  });

export async function run(data: string): Promise<void> {
  const photographs = ['sharp', 'untouched', 'real'].flatMap((kind) =>
    filesOf(data, kind, (file) => (file.includes('_S.') ? undefined : file)),
  );
  // Some frames of a burst are sharp, and so is a part of each picture out of focus.
  const pairs = realPairs(data).filter(({ name }) => !/^(bursts|defocus)/.test(name));
  const measured = await measureAll(
    'sharpness',
    [
      ...photographs,
      ...pairs,
      ...simulated(data),
      ...simulated(data, 200, 4000, 'streaks'),
      ...simulated(data, 500, 5000, 'small drawing'),
    ],
    async ({ kind, size, blurred, sharp }) => {
      const own = {
        signs: await signsOf(blurred),
        size: ['sharp', 'untouched'].includes(kind) && Number.isNaN(size) ? 0 : size,
      };
      // The truth of a simulated picture is one more that is sharp.
      return {
        isReal: Number.isNaN(size),
        rows: size > 0 && kind !== 'enlarged' ? [own, { signs: await signsOf(sharp), size: 0 }] : [own],
      };
    },
  );
  const rows = measured
    .flatMap(({ rows: own, ...picture }) => own.map((row) => ({ ...picture, ...row })))
    .filter(({ signs }) => signs.length > 0);
  const lessons = rows
    .filter(({ isHeldOut }) => !isHeldOut)
    .flatMap(({ signs, size, isReal }): Lesson[] => {
      const sharpness = clamp((sizes.leastBlurred - size) / (sizes.leastBlurred - sizes.mostSharp), 0, 1) || 0;
      const slopes = ([[logSize, logOdds]]: number[][]): number[][] => [
        [clamp(logSize - Math.log(Math.max(size, sizes.ofSharp)), -0.4, 0.4) || 0, logistic(logOdds) - sharpness],
      ];
      return Array(isReal ? realWeight : 1).fill({ inputs: [signs], slopes });
    });
  const model = train(lessons, { outputs: 2, members: 6, units: 12, epochs: 150, decay: 2e-4, jitter: 0.05 });
  saveWeights('survey/sharpness.json', model);

  const table = [false, true].map((real) => {
    const held = rows
      .filter(({ isHeldOut, isReal }) => isHeldOut && isReal === real)
      .map((row) => ({ ...row, outputs: predict(model, row.signs) }));
    const [sharp, blurred] = [
      held.filter(({ size }) => size <= sizes.mostSharp),
      held.filter(({ size }) => !(size < sizes.leastBlurred)),
    ];
    const [ofSharp, ofBlurred] = [sharp, blurred].map((some) => some.map(({ outputs }) => outputs[1]));
    const errors = blurred.map(({ size, outputs }) => Math.abs(outputs[0] - Math.log(size)));
    return [
      real ? 'real' : 'simulated',
      areaUnderCurve(ofSharp, ofBlurred).toFixed(3),
      `${ofBlurred.filter((logOdds) => logOdds > 0).length} of ${blurred.length}`,
      `${ofSharp.filter((logOdds) => logOdds <= 0).length} of ${sharp.length}`,
      real ? '' : Math.exp(median(errors)),
    ];
  });
  printTable(
    [
      'held out',
      'area under the curve',
      'blurred, called sharp',
      'sharp, called blurred',
      'median factor of error in the size',
    ],
    table,
  );
}
