// Fits lib/restore/response.json: which tone to restore in, from a trial in each. A tone counts by what it gains.

import { rank, steps } from '../../lib/blind/judge.js';
import { frameOf } from '../../lib/blind/request.js';
import { searchKernel } from '../../lib/blind/shake/search.js';
import { sum } from '../../lib/core/helpers.js';
import { boundsOf } from '../../lib/core/image.js';
import { middleOf } from '../../lib/core/region.js';
import { isCurved } from '../../lib/core/tone.js';
import type { Image, Psf } from '../../lib/index.js';
import { takeField } from '../../lib/psf/check.js';
import { oddsOf, toneBy, toneSigns, triedTones } from '../../lib/restore/response.js';
import { restore } from '../../lib/restore/restore.js';
import { crop } from '../../test/support/scenes.js';
import type { Capture } from '../support/captures.js';
import { greenOf, measureAll, onSurvey, realPairs, saveWeights, scoreOf, simulated } from '../support/examples.js';
import { mean, printTable } from '../support/table.js';

/** Gains are taken on the middle, of this side. A blur that gains less than this in every tone says nothing of the tone. */
const [scoredSide, leastGain] = [448, 1];
/** A tone that gains this many dB less than another is e times less worth choosing. */
const tolerance = 0.25;
const realWeight = 3;
/** A JPEG that people hand in is so many times likelier to be a camera's than one that is drawn, of which many are filtered. */
const cameraOdds = 4;

function middle(image: Image): Image {
  const { left, top, width, height } = middleOf(boundsOf(image), scoredSide);
  return greenOf(crop(image, left, top, width, height));
}

/** Every other simulated picture is tried with its true PSF, and the rest with the kernel that a search finds. */
async function tryTones({ kind, blurred, sharp, size, psf }: Capture): Promise<{ signs: number[][]; gains: number[] }> {
  const tried = await onSurvey(blurred, async (job, survey) => {
    const { frame } = await frameOf(job, survey, { model: 'shake' });
    if (!frame || size === 0 || kind === 'depth') return undefined;
    const isKnown = psf && blurred.width % 2 === 0;
    const found = async (): Promise<Psf> =>
      frame.content === 'lights'
        ? (await rank(job, { ...frame, tone: frame.firstTone }, steps.slice(0, 2)))[0].field
        : (await searchKernel(job, await frame.part(frame.firstTone), frame.maxSize)).kernel;
    const field = takeField(isKnown ? psf : await found());
    return { field, signs: await toneSigns(job, frame.survey, field, { region: frame.window }, frame.isFromCamera) };
  });
  if (!tried) return { signs: [], gains: [] };
  const truth = { kind, sharp: middle(sharp) };
  const [before, gains] = [await scoreOf(middle(blurred), truth), [] as number[]];
  for (const tone of triedTones) {
    gains.push(
      (await scoreOf(
        await onSurvey(middle(blurred), (job, survey) => restore(job, survey, tried.field, { tone })),
        truth,
      )) - before,
    );
    if (gains.length === 1 && gains[0] < -leastGain && kind !== 'lamps') break;
  }
  return { signs: tried.signs, gains };
}

export async function run(data: string): Promise<void> {
  const pairs = realPairs(data).filter(
    ({ name }, index) => /bookshelf|text/.test(name) || (/kohler|night\/|levin|auvers/.test(name) && index % 2 === 0),
  );
  const all = (
    await measureAll(
      'tone',
      [
        ...pairs,
        ...simulated(data, 400),
        ...simulated(data, 100, 6000, 'lamps'),
        ...simulated(data, 140, 6100, 'shake'),
      ],
      tryTones,
    )
  ).filter(({ gains }) => Math.max(...gains) > leastGain);
  const fitted = all.filter(({ isHeldOut }) => !isHeldOut);
  // A logit model, by gradient descent with momentum.
  const [weights, speeds] = [0, 1].map(() => all[0].signs[0].map(() => 0));
  for (let step = 0; step < 8000; step++) {
    for (const i of speeds.keys()) speeds[i] = 0.98 * speeds[i] + 2e-3 * weights[i];
    for (const { name, signs, gains } of fitted) {
      const worth = gains.map((gain) => Math.exp((gain - Math.max(...gains)) / tolerance));
      // Where the tone matters more, so does the example. A curve where there is none costs more than the reverse.
      const stake =
        (name.includes('/') ? realWeight : gains[0] === Math.max(...gains) ? 1.5 : 1) *
        Math.min(Math.max(...gains) - Math.min(...gains), 8);
      for (const [tone, odds] of oddsOf(signs, weights).entries()) {
        for (const [i, sign] of signs[tone].entries())
          speeds[i] += (stake * (odds - worth[tone] / sum(worth)) * sign) / fitted.length;
      }
    }
    for (const i of weights.keys()) weights[i] -= 0.02 * speeds[i];
  }
  for (let i = 1; i < triedTones.length; i++) weights[weights.length - i] += Math.log(cameraOdds);
  saveWeights('restore/response.json', weights);

  const rows = [false, true].map((isReal) => {
    const held = all.filter(({ isHeldOut, name }) => isHeldOut && name.includes('/') === isReal);
    const chosen = held.map(({ signs, gains }) => {
      const tone = toneBy(signs, weights);
      const distances = triedTones.map((each) =>
        isCurved(each) === isCurved(tone) ? Math.abs(each.contrast - tone.contrast) : 9,
      );
      return gains[distances.indexOf(Math.min(...distances))];
    });
    const always = triedTones.map((_, i) => mean(held.map(({ gains }) => gains[i])));
    return [
      isReal ? 'real' : 'simulated',
      String(held.length),
      mean(chosen),
      mean(held.map(({ gains }) => Math.max(...gains))),
      ...always,
    ];
  });
  printTable(
    ['held out', 'pictures', 'gain, dB', 'the best of each', 'as stored', 'sRGB', 'contrast 0.7', 'contrast 2'],
    rows,
  );
}
