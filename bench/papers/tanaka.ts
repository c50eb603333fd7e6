import {
  type Aperture,
  aliasingError,
  aperture,
  bestAperture,
  downsample,
  type Image,
  integralSample,
  reconstructSignal,
} from '../../lib/index.js';
import { curve } from './curve.js';
import type { Chart, Experiment, Reproduce } from './paper.js';

// Unless an experiment says otherwise the spacing is 1, so the Nyquist limit (the paper's u₀) is 0.5.
const paperNotch = (width: number): Aperture => aperture.notch({ spacing: 1, frequency: 0.25, width });
const spectra = {
  flat: () => 1,
  decaying: (frequency: number) => Math.exp(-frequency / 8),
};

function shapes(): Experiment {
  const apertures = Object.entries({
    'rectangle, width 2': aperture.rectangle({ width: 2 }),
    'notch at 0.25, width 2': paperNotch(2),
    'Hamming, width 4': aperture.hamming({ width: 4 }),
    'Gaussian, sigma 0.7': aperture.gaussian({ sigma: 0.7 }),
  });
  return {
    title: 'The apertures (figures 5 to 7)',
    text: 'The notch has a zero at 0.75, 1.25, 1.75 and every other frequency that folds onto 0.25.',
    figures: [
      {
        kind: 'chart',
        title: 'Weight',
        x: { label: 'sample spacings' },
        y: { label: 'weight' },
        curves: apertures.map(([name, { weight }]) => curve(name, -2.5, 2.5, weight, 501)),
      },
      {
        kind: 'chart',
        title: 'Response',
        x: { label: 'cycles per sample' },
        y: { label: 'amplitude', log: true, domain: [1e-5, 1] },
        curves: apertures.map(([name, { response }]) => curve(name, 0, 2, (f) => Math.abs(response(f)) + 1e-9, 400)),
      },
    ],
  };
}

function errors(): Experiment {
  const builders = Object.entries({ rectangle: (width: number) => aperture.rectangle({ width }), notch: paperNotch });
  const charts = Object.entries(spectra).flatMap(([name, spectrum]): Chart[] => {
    const error = (each: Aperture) => aliasingError(each, { spacing: 1, spectrum });
    return [
      {
        kind: 'chart',
        title: `Total error, ${name} spectrum`,
        x: { label: 'width in sample spacings' },
        y: { label: 'mean squared error', domain: [0, 1] },
        curves: builders.map(([shape, build]) => curve(shape, 0.2, 1.9, (width) => error(build(width)).total, 85)),
      },
      {
        kind: 'chart',
        title: `Error at each frequency, ${name} spectrum, width 2`,
        x: { label: 'cycles per sample' },
        y: { label: 'power', log: true, domain: [1e-8, 10] },
        curves: builders.map(([shape, build]) => {
          const { at } = error(build(2));
          return curve(shape, 0.005, 0.495, (frequency) => at(frequency) + 1e-12, 98);
        }),
      },
    ];
  });
  return {
    title: 'Aliasing after equalising (figures 9 to 12)',
    text: "A rectangle's error depends sharply on its width and the notch's stays under its best. At 0.25 the notch has none.",
    figures: charts,
  };
}

async function search(): Promise<Experiment> {
  const rows = [];
  for (const [name, spectrum] of Object.entries(spectra)) {
    for (const shape of ['rectangle', 'notch', 'hamming', 'gaussian'] as const) {
      const { parameters, error, noiseGain } = await bestAperture({ spacing: 1, spectrum, shape });
      const sizes = Object.entries(parameters).filter(([key]) => key !== 'spacing');
      const described = sizes.map(([key, value]) => `${key} ${value.toFixed(2)}`).join(', ');
      rows.push([name, shape, described, error.toFixed(4), noiseGain.toFixed(2)]);
    }
  }
  return {
    title: 'The comparison that they left for later',
    text: 'The best aperture of each shape, among those whose equalising amplifies noise at most 4 times.',
    figures: [{ kind: 'table', columns: ['spectrum', 'shape', 'best at', 'total error', 'noise gain'], rows }],
  };
}

/** Each signal is a sum of cosines: the angular frequency in multiples of π, and the amplitude. */
const signals = [
  [
    [1, 5],
    [5, 3],
    [8, 2],
  ],
  [
    [1, 5],
    [4, 4],
    [5, 5],
    [6.5, 4],
  ],
];

function reconstruction(): Experiment {
  const [spacing, width, period] = [1 / 3, 2 / 3, 4];
  const apertures = Object.entries({
    'point samples': undefined,
    rectangle: aperture.rectangle({ width }),
    notch: aperture.notch({ spacing, frequency: 0.5, width }),
  });
  const wanted = (x: number): number => 5 * Math.cos(Math.PI * x);
  const results = signals.map((waves) => {
    const signal = (x: number): number => waves.reduce((sum, [u, size]) => sum + size * Math.cos(u * Math.PI * x), 0);
    const curves = apertures.map(([name, aperture]) => {
      const samples = integralSample(signal, { spacing, count: period / spacing, aperture });
      return curve(name, 0, period, reconstructSignal(samples, { spacing, aperture }));
    });
    const errors = curves.map(({ points }) => {
      const misses = points.slice(1).map(([x, y]) => y - wanted(x));
      return (Math.hypot(...misses) / Math.sqrt(misses.length)).toPrecision(4);
    });
    return { title: waves.map(([u, size]) => `${size} cos ${u === 1 ? '' : u}πx`).join(' + '), curves, errors };
  });
  return {
    title: 'Two signals, sampled too coarsely (figures 13 and 14)',
    text: 'Only 5 cos πx lies in the band. The table gives the RMS error against it, after equalising.',
    figures: [
      {
        kind: 'table',
        columns: ['signal', ...apertures.map(([name]) => name)],
        rows: results.map(({ title, errors }) => [title, ...errors]),
      },
      ...results.map(
        ({ title, curves }): Chart => ({ kind: 'chart', title, x: { label: 'x' }, y: { label: 'signal' }, curves }),
      ),
    ],
  };
}

async function pictures(): Promise<Experiment> {
  const [side, factor, weave] = [768, 3, 0.21];
  const draw = (value: (x: number, y: number) => number): Image => ({
    data: new Float32Array(side * side).map((_, i) => value(i % side, Math.floor(i / side))),
    width: side,
    height: side,
  });
  const zonePlate = draw((x, y) => 0.5 + 0.4 * Math.cos((Math.PI * (x * x + y * y)) / (2 * side)));
  const cloth = draw(
    (x, y) => (Math.hypot(x - 384, y - 384) < 250 ? 0.6 : 0.4) + 0.38 * Math.cos(2 * Math.PI * weave * x),
  );
  const reduce = async (caption: string, image: Image, chosen?: Aperture, equalize = true) => ({
    caption,
    image: await downsample(image, { factor, aperture: chosen, equalize }),
  });
  const [point, block] = [1, factor].map((width) => aperture.rectangle({ width }));
  return {
    title: 'The same on pictures',
    text: `Both are made ${factor} times smaller. Only the rings in the zone plate's top left corner are real, and the stripes of the cloth are too fine to keep.`,
    figures: [
      {
        kind: 'pictures',
        pictures: [
          await reduce('Zone plate: point samples', zonePlate, point, false),
          await reduce('Block means', zonePlate, block, false),
          await reduce('The default', zonePlate),
        ],
      },
      {
        kind: 'pictures',
        pictures: [
          await reduce('Cloth: block means', cloth, block, false),
          await reduce('The default', cloth),
          await reduce(
            'A notch at the stripes',
            cloth,
            aperture.notch({ spacing: factor, frequency: weave, width: 1.2 * factor }),
          ),
        ],
      },
    ],
  };
}

export const reproduce: Reproduce = async () => ({
  authors: 'Tanaka, Watanabe, Hashimoto, Kato and Ohteru',
  title: 'Window functions in image processing and their effect on aliasing noise',
  experiments: [shapes(), errors(), await search(), reconstruction(), await pictures()],
});
