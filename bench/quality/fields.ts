import {
  calibrateField,
  convolve,
  deconvolve,
  estimateField,
  type Image,
  type Psf,
  type PsfField,
  psf,
} from '../../lib/index.js';
import { takeField } from '../../lib/psf/check.js';
import { radialSmear } from '../../test/support/lens.js';
import { addNoise, asType } from '../../test/support/scenes.js';
import { crop, psnr, sharpPictures } from '../support/synthetic.js';
import { mean, printTable } from '../support/table.js';

const lens = radialSmear();
const grid = { columns: 3, rows: 3 };
/** The blur is made with a mirrored border, so pixels this near the edge are not scored. */
const margin = 8;

interface Pair {
  sharp: Image;
  blurred: Image;
}

async function gainOf({ sharp, blurred }: Pair, blur: Psf | PsfField): Promise<number> {
  const inner = (image: Image) => crop(image, margin, margin, image.width - 2 * margin, image.height - 2 * margin);
  const score = (image: Image): number => psnr(inner(image), inner(sharp), 255);
  return score(await deconvolve(blurred, blur)) - score(blurred);
}

/** Single PSFs that might serve the whole frame: one node of each kind, the mean of all nodes, and a Gaussian. */
function singlePsfs(): Psf[] {
  const { data, width, height } = takeField(lens);
  const sum = new Float64Array(width * height);
  for (const [index, tap] of data.entries()) sum[index % sum.length] += tap;
  return [...lens.psfs.slice(0, 5), { data: sum, width, height }, psf.gaussian({ sigma: 1 })];
}

export async function run(data: string): Promise<void> {
  const pictures = await sharpPictures(data);
  const pairs: Pair[] = [];
  for (const [index, { image }] of pictures.entries()) {
    const exact = await convolve({ ...image, data: Float32Array.from(image.data) }, lens);
    pairs.push({ sharp: image, blurred: asType(addNoise(exact, 0.005 * 255, index + 1), Uint8Array) });
  }
  const rows: (string | number)[][] = [];
  const gains: number[][] = [];
  // Groups of four in the order of their names. The last may overlap the one before it.
  for (let start = 0; start < pairs.length; start += 4) {
    const frames = pairs
      .slice(0, start + 4)
      .slice(-4)
      .map(({ blurred }) => blurred);
    const blind = await estimateField(frames, grid);
    const others = [4, 5, 6].map((step) => pairs[(start + step) % pairs.length]);
    const calibrated = await calibrateField(others, { ...grid, psfSize: 17 });
    for (const [offset, pair] of pairs.slice(start, start + 4).entries()) {
      let single = -Infinity;
      for (const candidate of singlePsfs()) single = Math.max(single, await gainOf(pair, candidate));
      gains.push([await gainOf(pair, lens), single, await gainOf(pair, calibrated), await gainOf(pair, blind)]);
      rows.push([pictures[start + offset].name, ...gains[gains.length - 1]]);
    }
  }
  const [known, single, calibrated, blind] = [0, 1, 2, 3].map((column) => mean(gains.map((row) => row[column])));
  printTable(
    ['gain, dB', 'known field', 'best single PSF', 'calibrated on three others', 'blind from four'],
    [...rows, ['mean', known, single, calibrated, blind]],
  );
  console.log(`The known field gains ${(known - single).toFixed(2)} dB more than the best single PSF.`);
  console.log(`The calibrated field is ${(known - calibrated).toFixed(2)} dB behind it.`);
  console.log(`The blind field keeps ${((100 * blind) / known).toFixed(0)}% of its gain.`);
}
