// Fits lib/restore/response.json and response-jpeg.json: the tone in which a picture was blurred, from a trial in each of a few.
import { rank, steps } from '../../lib/blind/judge.js';
import { frameOf } from '../../lib/blind/request.js';
import { searchKernel } from '../../lib/blind/shake/search.js';
import { clamp, median } from '../../lib/core/helpers.js';
import { logistic } from '../../lib/core/perceptron.js';
import { asStored, isCurved, srgb, type Tone } from '../../lib/core/tone.js';
import type { Psf } from '../../lib/index.js';
import { takeField } from '../../lib/psf/check.js';
import { type KernelSource, toneBy, toneSigns } from '../../lib/restore/response.js';
import type { Capture } from '../support/captures.js';
import { filesOf, measureAll, onSurvey, realPairs, saveWeights, simulated } from '../support/examples.js';
import { printTable } from '../support/table.js';
import { type Course, type Lesson, train } from '../support/training.js';

const realWeight = 3;
/** A curve where there is none loses so many times the dB that the reverse does. */
const needlessCurve = 3;
/** A JPEG that people hand in is so many times likelier to be a camera's than one that is drawn, of which many are filtered. */
const cameraOdds = 3;
/** A real camera's curve is not known, and is taken to be about the one under which the frames of bursts gain most. */
const realContrast = 1.1;

interface Tried {
  tone: Tone;
  kernel: KernelSource;
  isFromCamera: boolean;
  signs: number[];
}

/** The drawn camera's S has another formula. This is the tone that meets it where it is furthest from sRGB. */
function toneOf({ kind, size, contrast }: Capture): Tone {
  if (Number.isNaN(size)) return /^(real|bursts)/.test(kind) ? { ...srgb, contrast: realContrast } : asStored;
  if (contrast === undefined) return asStored;
  const steepening = (1 + contrast / 3) ** 2;
  return { ...srgb, contrast: (steepening - 1) / (1 - steepening / 3) };
}

/** Every other drawn picture is tried with its true PSF, and the rest with the kernel that a search finds. */
async function tryTones(capture: Capture): Promise<Partial<Tried>> {
  const { kind, blurred, size, psf } = capture;
  if (size === 0 || kind === 'depth') return {};
  return onSurvey(blurred, async (job, survey) => {
    const { frame } = await frameOf(job, survey, { model: 'shake' });
    if (!frame) return {};
    const { isFromCamera, window, maxSize, firstTone } = frame;
    const found = async (): Promise<Psf> =>
      frame.content === 'lights'
        ? (await rank(job, { ...frame, fitTone: async () => firstTone }, steps.slice(0, 2)))[0].field
        : (await searchKernel(job, await frame.part(firstTone), maxSize)).kernel;
    const known = blurred.width % 2 === 0 ? psf : undefined;
    const field = takeField(known ?? (await found()));
    return {
      tone: toneOf(capture),
      kernel: known ? 'known' : 'found',
      isFromCamera,
      signs: await toneSigns(job, frame.survey, field, { region: window }, isFromCamera),
    };
  });
}

function lessonOf(inputs: number[], tone: Tone, weight: number): Lesson {
  const [isCurve, isSrgb] = [Number(isCurved(tone)), Number(tone.contrast === 0)];
  return {
    inputs: [inputs],
    slopes: ([[ofCurve, ofSrgb, steepness]]) => [
      [
        weight * (logistic(ofCurve) - isCurve),
        weight * isCurve * (logistic(ofSrgb) - isSrgb),
        weight * (1 - isSrgb) * clamp(3 * (steepness - Math.log1p(tone.contrast)), -1, 1),
      ],
    ],
  };
}

const nameOf = (tone: Tone): string => (!isCurved(tone) ? 'as stored' : tone.contrast === 0 ? 'sRGB' : 'an S');

export async function run(data: string): Promise<void> {
  const real = [
    ...realPairs(data).filter(
      ({ name }, index) => /bookshelf|text|^night|kohler/.test(name) || (!/defocus/.test(name) && index % 2 === 0),
    ),
    ...filesOf(data, 'real', (file) => (file.startsWith('lai') ? file : undefined)),
  ];
  const drawn = [
    ...simulated(data, 1000),
    ...simulated(data, 150, 6000, 'lamps'),
    ...simulated(data, 250, 6200, 'shake'),
    ...simulated(data, 360, 7000, 'developed'),
    ...simulated(data, 450, 7400, 'edited'),
  ];
  const all = (await measureAll('tone', [...real, ...drawn], tryTones)).flatMap(
    ({ name, kind, isHeldOut, ...tried }) =>
      tried.tone ? [{ ...(tried as Tried), kind, isHeldOut, isReal: name.includes('/') }] : [],
  );
  const weightOf = ({ isReal, isFromCamera, tone }: (typeof all)[0]): number =>
    (isReal ? realWeight : 1) * (isCurved(tone) ? 1 : needlessCurve / (isFromCamera ? cameraOdds : 1));
  const fit = (examples: typeof all, course: Pick<Course, 'units' | 'decay' | 'jitter'>) =>
    train(
      examples.filter(({ isHeldOut }) => !isHeldOut).map((each) => lessonOf(each.signs, each.tone, weightOf(each))),
      { outputs: 3, members: 5, epochs: 100, ...course },
    );
  // A model that has learnt from an editor's JPEGs judges other pictures worse, night scenes most of all.
  const models = {
    usual: fit(
      all.filter(({ kind }) => kind !== 'edited'),
      { units: 6, decay: 2e-3, jitter: 0.15 },
    ),
    knownJpeg: fit(all, { units: 8, decay: 1e-3, jitter: 0.05 }),
  };
  saveWeights('restore/response.json', models.usual);
  saveWeights('restore/response-jpeg.json', models.knownJpeg);

  const names = ['as stored', 'sRGB', 'an S'];
  const rows = [false, true].flatMap((real) =>
    names.flatMap((name) => {
      const own = all.filter(({ isHeldOut, isReal, tone }) => isHeldOut && isReal === real && nameOf(tone) === name);
      const found = own.map(({ signs, kernel, isFromCamera }) => toneBy(signs, kernel, isFromCamera, models));
      const counts = names.map((each) => String(found.filter((tone) => nameOf(tone) === each).length));
      const error = median(found.map(({ contrast }, i) => Math.abs(contrast - own[i].tone.contrast)));
      return own.length > 0 ? [[`${real ? 'real' : 'drawn'}, ${name}`, ...counts, error]] : [];
    }),
  );
  printTable(['held out', ...names.map((name) => `found ${name}`), 'median error of the contrast'], rows);
}
