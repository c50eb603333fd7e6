import { designMotionTemplate, type Image, psf } from '../../lib/index.js';
import { rfftSync } from '../../lib/numeric/index.js';
import { scene } from '../../test/support/scenes.js';
import {
  captures,
  cropSize,
  leastSide,
  lenses,
  lensTables,
  methodsFor,
  runLenses,
  type Tally,
  toGrey,
} from '../support/lenses.js';
import { sharpPictures } from '../support/synthetic.js';
import type { Chart, Experiment, Picture, Reproduce } from './paper.js';

/** The paper takes 100, as does `npm run bench:quality -- lenses`. */
const crops = 12;

async function loadScenes(data: string | undefined): Promise<Image[]> {
  if (!data) return [1, 2, 3].map((seed) => scene(640, 640, 1, seed));
  const pictures = (await sharpPictures(data)).map(({ image }) => image);
  return pictures.filter(({ width, height }) => Math.min(width, height) >= leastSide).map(toGrey);
}

/** log|G| under a Hann window, for the middle half of the frequencies. */
function spectrumOf({ data, width: size }: Image): Image {
  const hann = (index: number): number => Math.sin((Math.PI * (index + 0.5)) / size) ** 2;
  const parts = rfftSync(
    Float64Array.from(data, (value, i) => value * hann(i % size) * hann(Math.floor(i / size))),
    [size, size],
  );
  const side = size / 2;
  const shown = Float64Array.from({ length: side * side }, (_, i) => {
    const [x, y] = [(i % side) - side / 2, Math.floor(i / side) - side / 2];
    const at = 2 * ((((x < 0 ? -y : y) + size) % size) * (size / 2 + 1) + Math.abs(x));
    return Math.log(0.05 + Math.min(50, Math.hypot(parts[at], parts[at + 1])));
  });
  return { data: shown, width: side, height: side };
}

async function design(): Promise<Experiment> {
  const falloffs = [1, 1.2, 1.4];
  const meanLengths = [15, 30, 45];
  const designs = await Promise.all(
    falloffs.map((falloff) =>
      Promise.all(meanLengths.map((meanLength) => designMotionTemplate({ falloff, meanLength }))),
    ),
  );
  return {
    title: "The template's width",
    text:
      'The band is designed with no picture, for 256 px, a shortest motion of 6 px and lengths with a deviation of 45 px. ' +
      "The paper gets 11 whatever the mean length, and does not give its fractal's exponent. The chart is for a mean of 30 px.",
    figures: [
      {
        kind: 'table',
        columns: ['amplitude falls as', 'paper', ...meanLengths.map((length) => `mean ${length} px`)],
        rows: designs.map((row, i) => [`f^−${falloffs[i]}`, 11, ...row.map(({ width }) => width)]),
      },
      {
        kind: 'chart',
        title: 'Expected merit of each width',
        x: { label: 'width, bins' },
        y: { label: 'merit' },
        curves: designs.map((row, i) => ({
          name: `f^−${falloffs[i]}`,
          points: row[1].merits.slice(0, 13).map(({ width, merit }) => [width, merit]),
        })),
      },
    ],
  };
}

async function stripes(scenes: Image[]): Promise<Experiment> {
  const spectra: Picture[] = [];
  for (const lens of lenses) {
    for await (const image of captures(scenes, lens, 30, 1)) {
      spectra.push({ caption: `Spectrum, 30 px at ${lens.angle}°`, image: spectrumOf(image), stretch: true });
    }
  }
  const kernels = lenses.map(({ name, coefficients }) => ({
    caption: name,
    image: psf.zernike({ coefficients }),
    stretch: true,
  }));
  return {
    title: 'Four lenses',
    text: 'Motion draws straight stripes in the spectrum. Aberrations add dark bands of their own, which can pass for motion.',
    figures: [
      { kind: 'pictures', pictures: kernels },
      { kind: 'pictures', pictures: spectra },
    ],
  };
}

function errorChart(tallies: Tally[], methods: string[]): Chart {
  return {
    kind: 'chart',
    title: 'All lenses and lengths',
    x: { label: 'error in direction, degrees' },
    y: { label: 'crops within it, %', domain: [0, 100] },
    curves: methods.map((name) => {
      const errors = tallies.filter(({ method }) => method === name).flatMap(({ angleErrors }) => angleErrors);
      const share = (most: number): number => (100 * errors.filter((error) => error <= most).length) / errors.length;
      return { name, points: Array.from({ length: 21 }, (_, most) => [most, share(most)]) };
    }),
  };
}

async function accuracy(scenes: Image[]): Promise<Experiment[]> {
  const methods = methodsFor((await designMotionTemplate({ size: cropSize })).width);
  const tallies = await runLenses(scenes, methods, crops);
  const { columns, directions, lengthErrors } = lensTables(tallies);
  return [
    {
      title: 'Direction within 5°, in percent, at 15 px / 30 px',
      text:
        `${crops} crops of 256 × 256 for each lens and length, at a signal-to-noise ratio of 100. The paper finds that both ` +
        'methods are nearly always right through a perfect lens, and that its own is mostly the better through the others.',
      figures: [{ kind: 'table', columns, rows: directions }, errorChart(tallies, Object.keys(methods))],
    },
    {
      title: 'Median error of the length, in pixels, at 15 px / 30 px',
      text: "The paper takes its length step and its joint search from elsewhere. Here both correlate log|G| with a line's log|sinc|.",
      figures: [{ kind: 'table', columns, rows: lengthErrors }],
    },
  ];
}

export const reproduce: Reproduce = async (data) => {
  const scenes = await loadScenes(data);
  return {
    authors: 'Enokuchi and Nakasuka',
    title: 'Aberration-robust Estimation Method of Linear Motion Blur Parameters from Image',
    experiments: [await design(), await stripes(scenes), ...(await accuracy(scenes))],
  };
};
