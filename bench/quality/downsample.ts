// `downsample` beside sharp's Lanczos-3 resize, on stripes of single frequencies and on a step.
import sharp from 'sharp';
import { aperture, downsample, type Image } from '../../lib/index.js';
import { asType } from '../../test/support/scenes.js';
import { gainAt, stripes } from '../../test/support/waves.js';
import { printTable } from '../support/table.js';

/** Makes a 16-bit picture smaller, and gives its first row from 0 to 1. */
type Reducer = (image: Image<Uint16Array>, factor: number) => Promise<Float64Array>;

const white = 65535;
/** The size of each result. Every factor here makes whole sides of it, so both libraries sample the same places. */
const [width, height] = [200, 10];
/** The pattern that the notch is set to, in cycles per output pixel. */
const pattern = 0.6;
const firstRow = (data: Uint16Array): Float64Array =>
  Float64Array.from(data.subarray(0, width), (value) => value / white);

const reducers: Record<string, Reducer> = {
  downsample: async (image, factor) => firstRow((await downsample(image, { factor })).data),
  [`downsample, notch at ${pattern}`]: async (image, factor) => {
    const notch = aperture.notch({ spacing: factor, frequency: pattern / factor, width: 1.2 * factor });
    return firstRow((await downsample(image, { factor, aperture: notch })).data);
  },
  'sharp, lanczos3': async (image) => {
    const bytes = await sharp(image.data, { raw: { width: image.width, height: image.height, channels: 1 } })
      .pipelineColourspace('grey16')
      .resize(width, height, { kernel: 'lanczos3', fit: 'fill' })
      .toColourspace('grey16')
      .raw({ depth: 'ushort' })
      .toBuffer();
    return firstRow(new Uint16Array(Uint8Array.from(bytes).buffer));
  },
};

async function measure(reduce: Reducer, factor: number): Promise<number[]> {
  const [columns, rows] = [Math.round(width * factor), Math.round(height * factor)];
  const gain = async (frequency: number): Promise<number> =>
    gainAt(await reduce(asType(stripes(columns, rows, frequency / factor), Uint16Array, white), factor), frequency);
  const worst = async (frequencies: number[], aim: number): Promise<number> => {
    let most = 0;
    for (const frequency of frequencies.filter((frequency) => frequency < factor / 2)) {
      most = Math.max(most, Math.abs((await gain(frequency)) - aim));
    }
    return most;
  };
  const lowerHalf = Array.from({ length: 10 }, (_, i) => 0.025 * (i + 1));
  const folded = [1, 2, 3].flatMap((multiple) =>
    lowerHalf.flatMap((frequency) => [multiple - frequency, multiple + frequency]),
  );
  let overshoot = 0;
  for (let shift = 0; shift < factor; shift++) {
    const data = new Uint16Array(columns * rows).map(
      (_, i) => (i % columns < columns / 2 + shift ? 0.25 : 0.75) * white,
    );
    overshoot = Math.max(
      overshoot,
      (Math.max(...(await reduce({ data, width: columns, height: rows }, factor))) - 0.75) / 0.5,
    );
  }
  return [await worst(lowerHalf, 1), await worst(folded, 0), await gain(0.4), await gain(pattern), overshoot];
}

export async function run(): Promise<void> {
  const rows = [];
  for (const factor of [1.6, 2, 3, 4.5, 8]) {
    for (const [name, reduce] of Object.entries(reducers)) {
      rows.push([String(factor), name, ...(await measure(reduce, factor)).map((share) => 100 * share)]);
    }
  }
  console.log('Percent of the amplitude. Frequencies are in cycles per output pixel, so the Nyquist limit is 0.5.\n');
  printTable(
    ['factor', 'method', 'error up to 0.25', 'folded onto those', 'kept at 0.4', `moiré of ${pattern}`, 'overshoot'],
    rows,
  );
}
