// The test of Enokuchi and Nakasuka: straight motion, seen through four lenses.
import { convolve, estimateBlur, estimateMotionByTemplate, type Image, type Psf, psf } from '../../lib/index.js';
import { addNoise, crop, seeded } from '../../test/support/scenes.js';
import { mean, median } from './table.js';

const { PI, SQRT2 } = Math;

export interface Lens {
  name: string;
  coefficients: Record<number, number>;
  /** The direction of the motion. */
  angle: number;
}

/** Their table 2. */
export const lenses: Lens[] = [
  { name: 'A, perfect', coefficients: {}, angle: 20 },
  { name: 'B, astigmatism', coefficients: { 5: 2 * PI }, angle: 20 },
  { name: 'C, coma', coefficients: { 7: 2 * PI }, angle: 60 },
  { name: 'D, mixed', coefficients: { 5: -Math.sqrt(3) * PI, 6: PI, 7: PI, 8: -SQRT2 * PI, 9: SQRT2 * PI }, angle: 5 },
];

export const lengths = [15, 30];
export const cropSize = 256;

/** Scenes need this much room for a crop and the light that falls into it. */
export const leastSide = 480;

type Motion = { length: number; angle: number };
export type Methods = Record<string, (image: Image) => Promise<Motion | undefined>>;

const threads = 1;

export const methodsFor = (templateWidth: number): Methods => ({
  'joint search': (image) => estimateMotionByTemplate(image, { directions: 'all', threads }),
  paper: (image) => estimateMotionByTemplate(image, { templateWidth, threads }),
  'paper, 3 directions': (image) => estimateMotionByTemplate(image, { templateWidth, directions: 3, threads }),
  estimateBlur: async (image) => {
    const blur = await estimateBlur(image, { model: 'motion', threads });
    return blur.model === 'motion' ? blur : undefined;
  },
});

export function toGrey({ data, width, height }: Image): Image<Float32Array> {
  const channels = data.length / (width * height);
  const luma = (at: number): number => 0.299 * data[at] + 0.587 * data[at + 1] + 0.114 * data[at + 2];
  const grey = new Float32Array(width * height).map(
    (_, i) => (channels < 3 ? data[i * channels] : luma(i * channels)) / 255,
  );
  return { data: grey, width, height };
}

/** Random crops of grey scenes, moved and seen through a lens, with noise of 1% of each crop's standard deviation. */
export async function* captures(scenes: Image[], lens: Lens, length: number, count: number): AsyncGenerator<Image> {
  const blurs: Psf[] = [psf.zernike({ coefficients: lens.coefficients }), psf.motion({ length, angle: lens.angle })];
  const margin = blurs.reduce((sum, { width, height }) => sum + (Math.max(width, height) >> 1), 0);
  const side = cropSize + 2 * margin;
  const random = seeded(100 * lenses.indexOf(lens) + length);
  for (let n = 0; n < count; n++) {
    const scene = scenes[n % scenes.length];
    const [left, top] = [scene.width, scene.height].map((room) => Math.floor(random() * (room - side + 1)));
    let image: Image = crop(scene, left, top, side, side);
    for (const blur of blurs) image = await convolve(image, blur, { threads });
    const framed = crop(image, margin, margin, cropSize, cropSize);
    const values: number[] = Array.from(framed.data);
    const level = mean(values);
    yield addNoise(framed, 0.01 * Math.sqrt(mean(values.map((value) => (value - level) ** 2))), n + 1);
  }
}

export interface Tally {
  lens: Lens;
  length: number;
  method: string;
  /** In degrees and pixels, for each crop. Finding no motion counts as 90° and the whole length. */
  angleErrors: number[];
  lengthErrors: number[];
}

export async function runLenses(scenes: Image[], methods: Methods, count: number): Promise<Tally[]> {
  const tallies: Tally[] = [];
  for (const lens of lenses) {
    for (const length of lengths) {
      const own = Object.keys(methods).map(
        (method): Tally => ({ lens, length, method, angleErrors: [], lengthErrors: [] }),
      );
      for await (const image of captures(scenes, lens, length, count)) {
        for (const { method, angleErrors, lengthErrors } of own) {
          const found = (await methods[method](image)) ?? { length: 0, angle: lens.angle + 90 };
          angleErrors.push(Math.abs(((found.angle - lens.angle + 270) % 180) - 90));
          lengthErrors.push(Math.abs(found.length - length));
        }
      }
      tallies.push(...own);
    }
  }
  return tallies;
}

/** The tables of directions within 5°, in percent, and of the length's median error, in pixels. Cells are 15 px / 30 px. */
export function lensTables(tallies: Tally[]): { columns: string[]; directions: string[][]; lengthErrors: string[][] } {
  const methods = [...new Set(tallies.map(({ method }) => method))];
  const table = (cell: (chosen: Tally[]) => string): string[][] =>
    [...lenses, undefined].map((lens) => [
      lens?.name ?? 'all four',
      ...methods.map((method) => {
        const own = tallies.filter((tally) => tally.method === method && (!lens || tally.lens === lens));
        return lengths.map((length) => cell(own.filter((tally) => tally.length === length))).join(' / ');
      }),
    ]);
  return {
    columns: ['lens', ...methods],
    directions: table((chosen) =>
      mean(chosen.flatMap(({ angleErrors }) => angleErrors.map((error) => (error <= 5 ? 100 : 0)))).toFixed(1),
    ),
    lengthErrors: table((chosen) => median(chosen.flatMap(({ lengthErrors }) => lengthErrors)).toFixed(2)),
  };
}
