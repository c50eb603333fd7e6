import { convolve, deconvolve, type Image, type Psf, psf } from '../../lib/index.js';
import { addNoise, crop, psnr } from '../../test/support/scenes.js';
import { curve } from './curve.js';
import type { Chart, Curve, Experiment, Picture, Reproduce } from './paper.js';
import { subject } from './subject.js';

type Grey = Image<Float64Array>;
type Snr = number | ((frequency: number) => number);

// The paper's pictures are 128 × 128 in 64 levels. It gives neither the size of the blur nor the noise.
const side = 128;
const levels = 64;
const margin = 16;
const grain = 0.01;
const lens = psf.disk({ radius: 4 });
const spokes = 24;
/** The paper's SNR = 100·exp(−R / 63), where R counts samples of the 128-point spectrum. */
const fallingSnr = (frequency: number): number => 100 * Math.exp((-frequency * side) / 63);

/** A scene that reaches past the frame, with its origin in the middle, averaged over each pixel. */
function draw(value: (x: number, y: number) => number): Grey {
  const width = side + 2 * margin;
  const data = new Float64Array(width * width).map((_, i) => {
    const [x, y] = [(i % width) - width / 2, Math.floor(i / width) - width / 2];
    let sum = 0;
    for (let n = 0; n < 16; n++) sum += value(x + ((n % 4) + 0.5) / 4, y + ((n >> 2) + 0.5) / 4);
    return sum / 16;
  });
  return { data, width, height: width };
}

const framed = (scene: Grey): Grey => crop(scene, margin, margin, side, side);

async function photograph(scene: Grey, noise = grain): Promise<Grey> {
  const noisy: Grey = addNoise(framed(await convolve(scene, lens)), noise);
  return { ...noisy, data: noisy.data.map((value) => Math.round(value * (levels - 1)) / (levels - 1)) };
}

const wiener = (image: Grey, snr: Snr, blur: Psf = lens): Promise<Grey> =>
  deconvolve(image, blur, { method: 'wiener', snr });

/** The transfer function of a round PSF along a radius. */
const transferOf = ({ data, width }: Grey, frequency: number): number =>
  data.reduce((sum, tap, i) => sum + tap * Math.cos(2 * Math.PI * frequency * ((i % width) - (width >> 1))), 0);

const againstRadius = (title: string, label: string, kernels: Record<string, Grey>): Chart => ({
  kind: 'chart',
  title,
  x: { label: 'R, in samples of the 128-point spectrum' },
  y: { label },
  curves: Object.entries(kernels).map(([name, kernel]) =>
    curve(name, 0, side / 2, (r) => transferOf(kernel, r / side), side / 2),
  ),
});

/** The amplitude of the spokes on a circle: negative where their contrast is reversed. */
function spokeContrast({ data }: Grey, radius: number): number {
  let [sum, norm] = [0, 0];
  data.forEach((value, i) => {
    const [x, y] = [(i % side) + 0.5 - side / 2, Math.floor(i / side) + 0.5 - side / 2];
    const wave = Math.abs(Math.hypot(x, y) - radius) < 0.75 ? Math.cos(spokes * Math.atan2(y, x)) : 0;
    [sum, norm] = [sum + (value - 0.5) * wave, norm + wave * wave];
  });
  return sum / norm;
}

async function star(): Promise<Experiment> {
  const scene = draw((x, y) => (Math.cos(spokes * Math.atan2(y, x)) > 0 ? 0.85 : 0.15));
  const blurred = await photograph(scene);
  const images = { object: framed(scene), defocused: blurred, 'Wiener, SNR 100': await wiener(blurred, 100) };
  const contrast = (image: Grey, radius: number): number =>
    spokeContrast(image, radius) / spokeContrast(images.object, radius);
  const reversedRadius = 18;
  return {
    title: 'A defocused Siemens star (figures 3 and 4)',
    text: 'Towards the centre the spokes fade, and come back with black and white exchanged. The Wiener filter of a disk turns them round again. The ring where the lens passed nothing stays grey.',
    figures: [
      { kind: 'pictures', pictures: Object.entries(images).map(([caption, image]) => ({ caption, image })) },
      {
        kind: 'chart',
        title: "The spokes' contrast",
        x: { label: 'distance from the centre, in pixels' },
        y: { label: "share of the object's" },
        curves: Object.entries(images).map(([name, image]) =>
          curve(name, 10, 60, (radius) => contrast(image, radius), 50),
        ),
      },
      {
        kind: 'table',
        columns: ['picture', `contrast ${reversedRadius} px from the centre`],
        rows: Object.entries(images).map(([name, image]) => [name, contrast(image, reversedRadius).toFixed(2)]),
      },
    ],
  };
}

/** The filters are measured, not computed: they are what `deconvolve` makes of a point. */
async function filters(): Promise<Experiment> {
  const point = { data: new Float64Array(side * side), width: side, height: side };
  point.data[(side / 2) * (side + 1)] = 1;
  const filterAt = (snr: Snr) => deconvolve(point, lens, { method: 'wiener', snr, boundary: 'periodic' });
  const [constant, falling] = [await filterAt(100), await filterAt(fallingSnr)];
  const restored = await convolve(constant, lens, { boundary: 'periodic' });
  return {
    title: 'The filter and the OTF (figures 5, 7 and 13)',
    text: "Where the filter is negative its phase is π. That is where the lens's OTF is negative, so their product never is.",
    figures: [
      againstRadius('The filter', 'gain', { 'SNR 100': constant, 'falling SNR': falling }),
      againstRadius('The OTF', 'response', { before: lens, after: restored }),
    ],
  };
}

async function sweep(scene: Grey): Promise<Experiment> {
  const sharp = framed(scene);
  const blurred = await photograph(scene);
  const curves: Curve[] = [];
  const peaks = [];
  for (const noise of [0, grain, 2 * grain]) {
    const noisy = await photograph(scene, noise);
    const points: Curve['points'] = [];
    for (let power = 0; power <= 5; power += 0.125)
      points.push([10 ** power, psnr(await wiener(noisy, 10 ** power), sharp)]);
    const [snr, score] = points.reduce((best, point) => (point[1] > best[1] ? point : best));
    const name = noise > 0 ? `${100 * noise}% noise` : 'rounding only';
    curves.push({ name, points });
    peaks.push([
      name,
      snr.toFixed(0),
      score.toFixed(2),
      psnr(await wiener(noisy, 100), sharp).toFixed(2),
      psnr(await wiener(noisy, fallingSnr), sharp).toFixed(2),
    ]);
  }
  const settings: [string, Snr][] = [
    ['SNR 10', 10],
    ['SNR 100', 100],
    ['SNR 250', 250],
    ['SNR 100000, the inverse filter', 1e5],
    ['100·exp(−R/63)', fallingSnr],
  ];
  const pictures: Picture[] = [{ caption: 'defocused', image: blurred }];
  for (const [caption, snr] of settings) pictures.push({ caption, image: await wiener(blurred, snr) });
  pictures.push({ caption: "deconvolve's default, for comparison", image: await deconvolve(blurred, lens) });
  const rows = pictures.map(({ caption, image }) => [caption, psnr(image, sharp).toFixed(2)]);
  return {
    title: 'The choice of SNR (figures 8, 9, 15 and 16)',
    text: 'A low SNR leaves blur, a high one brings noise, and the inverse filter is ruined by it. The paper judged by eye and does not state its noise, on which the best SNR depends.',
    figures: [
      { kind: 'pictures', pictures: [{ caption: 'object', image: sharp }, ...pictures] },
      {
        kind: 'chart',
        title: 'Quality against a constant SNR',
        x: { label: 'SNR', log: true },
        y: { label: 'PSNR, dB' },
        curves,
      },
      { kind: 'table', columns: ['filter', `PSNR at ${100 * grain}% noise, dB`], rows },
      { kind: 'table', columns: ['noise', 'best constant SNR', 'its PSNR, dB', 'SNR 100', 'falling SNR'], rows: peaks },
    ],
  };
}

async function line(scene: Grey): Promise<Experiment> {
  const slant = 0.1;
  const lineWidth = 2;
  const slit = draw((x, y) => (Math.abs(x * Math.cos(slant) + y * Math.sin(slant)) < lineWidth / 2 ? 1 : 0.1));
  const lineImage = await photograph(slit);
  const measured = psf.fromLine(lineImage, { lineWidth });
  const blurred = await photograph(scene);
  const rows = [];
  for (const [name, blur] of Object.entries({ true: lens, measured })) {
    rows.push([name, psnr(await wiener(blurred, fallingSnr, blur), framed(scene)).toFixed(2)]);
  }
  return {
    title: 'The PSF from the image of a thin line (section 3)',
    text: "The paper takes only the PSF's width from the line, and assumes its shape. psf.fromLine measures both.",
    figures: [
      {
        kind: 'pictures',
        pictures: [
          { caption: 'the defocused line', image: lineImage, stretch: true },
          { caption: 'the true PSF', image: lens, stretch: true },
          { caption: 'the measured PSF', image: measured, stretch: true },
        ],
      },
      againstRadius('Their OTFs', 'response', { true: lens, measured }),
      { kind: 'table', columns: ['PSF', 'PSNR with the falling SNR, dB'], rows },
    ],
  };
}

export const reproduce: Reproduce = async (data) => {
  const scene = await subject(data, side + 2 * margin);
  return {
    authors: 'Maeda and Murata, 1976',
    title: 'Restoration of defocused images using a digital computer',
    experiments: [await star(), await filters(), await sweep(scene), await line(scene)],
  };
};
