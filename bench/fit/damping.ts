// How far the finishing network's picture is taken back towards its capture: lib/restore/damping.json. Fit it after the network is trained.
import { bestOf, mean } from '../../lib/core/helpers.js';
import { blankLike, takeImage } from '../../lib/core/image.js';
import { deblur, type Image } from '../../lib/index.js';
import { takeField } from '../../lib/psf/check.js';
import { restorationOf } from '../../lib/restore/clues.js';
import { holdToCapture, kindOf, runNetwork } from '../../lib/restore/finish.js';
import { planOf } from '../../lib/restore/plan.js';
import { poseTask } from '../../lib/restore/task.js';
import type { Capture } from '../support/captures.js';
import { greenOf, measureAll, onSurvey, realPairs, saveWeights, scorerOf, simulated } from '../support/examples.js';
import { smoothnessOf, smoothWeight } from '../support/smoothness.js';
import { printTable } from '../support/table.js';

const tried = [0.01, 0.03, 0.1, 0.3, 1, 3];
/** A loss counts so many times a gain, since it is what costs trust. */
const lossWeight = 3;
const drawnCount = 420;

/** The network has not seen the drawn scenes that are held out, and the real pairs that are held out are kept for the benchmarks. */
const isUsed = ({ size, isHeldOut, blurred }: Capture): boolean =>
  Number.isNaN(size) !== isHeldOut && blurred.data.BYTES_PER_ELEMENT === 1;

async function restorationsOf(capture: Capture) {
  if (!isUsed(capture)) return {};
  const { image, blur } = await deblur(capture.blurred, { finish: false, threads: 1 });
  return blur.verdict === 'solved' ? { solved: { capture, image, blur } } : {};
}

type Solved = NonNullable<Awaited<ReturnType<typeof restorationsOf>>['solved']>;

const gainsOf = ({ capture, image, blur }: Solved) =>
  onSurvey(capture.blurred, async (job, survey) => {
    const restored = takeImage(image);
    const task = poseTask(job, survey, takeField(blur.field ?? blur.psf), 1, planOf({}, blur));
    const restoration = restorationOf(job, task, restored);
    const [finished, result, score] = [blankLike(restored), blankLike(restored), scorerOf(image, capture)];
    await runNetwork(job, restoration, blur.confidence, finished);
    const smoothness = await smoothnessOf(greenOf(capture.sharp));
    const meritOf = async (like: Image): Promise<number> =>
      (1 - smoothWeight) * (await score(like)) + smoothWeight * (await score(like, smoothness));
    const [before, gains] = [await meritOf(image), [] as number[]];
    for (const damping of tried) {
      await holdToCapture(job, restoration, finished, result, damping);
      gains.push((await meritOf(result)) - before);
    }
    return { kind: kindOf(restoration), isReal: Number.isNaN(capture.size), gains };
  });

export async function run(data: string): Promise<void> {
  const measured = await measureAll('damping', [...realPairs(data), ...simulated(data, drawnCount)], restorationsOf);
  const all: Awaited<ReturnType<typeof gainsOf>>[] = [];
  for (const { solved } of measured) if (solved) all.push(await gainsOf(solved));
  const rows: (string | number)[][] = [];
  const fitted = ['ofCamera', 'asStored'].map((kind) => {
    const halves = [true, false].map((isReal) => all.filter((each) => each.kind === kind && each.isReal === isReal));
    for (const [i, half] of halves.entries()) {
      const means = tried.map((_, at) => mean(half.map(({ gains }) => gains[at])));
      rows.push([`${kind}, ${half.length} ${i === 0 ? 'real' : 'drawn'}`, ...means]);
    }
    const worth = (gain: number): number => (gain < 0 ? lossWeight * gain : gain);
    return [
      kind,
      bestOf(tried, (_, at) => mean(halves.map((half) => mean(half.map(({ gains }) => worth(gains[at])))))),
    ];
  });
  printTable(['mean gain under a damping of', ...tried.map(String)], rows);
  saveWeights('restore/damping.json', Object.fromEntries(fitted));
}
