// Simulated stacks, restored with no option. Nothing was tuned on these seeds.
import { join } from 'node:path';
import { convolve, deconvolve, type Image, psf, type Volume, type VolumeOptions } from '../../lib/index.js';
import { readVolume } from '../../lib/io/index.js';
import { airyOf, diffraction } from '../../test/support/optics.js';
import { maxDifference } from '../../test/support/scenes.js';
import { conePsf, convolveVolume, drawProfile, randomVolume } from '../../test/support/stacks.js';
import { beads, type Draw, dense, gainOf, observed } from '../support/microscope.js';
import { printTable } from '../support/table.js';
import { optics } from '../support/workload.js';

const seeds = [11, 12];

async function simulated(): Promise<void> {
  const widefield = psf.microscope({ ...optics, size: 63, slices: 41 });
  const aberrated = psf.microscope({
    ...optics,
    numericalAperture: 1.25,
    sampleIndex: 1.4,
    depth: 3,
    size: 63,
    slices: 41,
  });
  const confocal = psf.microscope({ ...optics, kind: 'confocal' });
  const cases: [name: string, draw: Draw, peak: number, actual: Volume, given: Volume][] = [
    ['beads and filaments', beads, 1500, widefield, widefield],
    ['dim', beads, 100, widefield, widefield],
    ['with aberration that the PSF lacks', beads, 1500, aberrated, widefield],
    ['confocal', beads, 100, confocal, confocal],
    ['confocal, few photons', beads, 8, confocal, confocal],
    ['a nucleus', dense, 2000, widefield, widefield],
    ['dim', dense, 200, widefield, widefield],
    ['with aberration that the PSF lacks', dense, 2000, aberrated, widefield],
    ['confocal', dense, 200, confocal, confocal],
  ];
  const trials: [string, VolumeOptions[]][] = [
    ['default', [{}]],
    ['200 rounds', [{ iterations: 200 }]],
    ['plain, at its best', [5, 10, 20, 35, 60].map((iterations) => ({ method: 'richardson-lucy', iterations }))],
  ];
  const rows: (string | number)[][] = [];
  for (const [name, draw, peak, actual, given] of cases) {
    const gains = trials.map(() => 0);
    for (const seed of seeds) {
      const pair = await observed(draw, actual, peak, seed);
      for (const [i, [, choices]] of trials.entries()) {
        const each: number[] = [];
        for (const options of choices) each.push(gainOf(await deconvolve(pair.stack, given, options), pair));
        gains[i] += Math.max(...each) / seeds.length;
      }
    }
    rows.push([name, String(peak), ...gains]);
  }
  printTable(['gain, dB', 'photons at the peak', ...trials.map(([name]) => name)], rows, 1);
}

/** The mean step between neighbours in a slice, over the mean level. */
function crispness({ data, width, height, slices }: Volume): number {
  const middle = data.subarray((slices >> 1) * width * height, ((slices >> 1) + 1) * width * height);
  let [steps, total] = [0, 0];
  for (let i = 2 * width; i < middle.length; i++) {
    steps += Math.abs(middle[i] - middle[i - 2 * width]);
    total += middle[i];
  }
  return steps / total;
}

function correlation(a: Image, b: Image): number {
  const dot = (x: Image, y: Image): number =>
    Float64Array.from(x.data).reduce((sum, tap, i) => sum + tap * y.data[i], 0);
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

async function accuracy(): Promise<void> {
  const [volume, cone] = [randomVolume([37, 29, 17]), conePsf()];
  const floats = await convolve({ ...volume, data: Float32Array.from(volume.data) }, cone, { boundary: 'reflect' });
  const high = { ...optics, size: 15, slices: 11 };
  const low = {
    numericalAperture: 0.1,
    wavelength: 0.5,
    immersionIndex: 1,
    pixelSize: 1,
    sliceSpacing: 1,
    size: 21,
    slices: 1,
  };
  printTable(
    ['against a direct sum', ''],
    [
      [
        'convolve in single precision, largest error',
        maxDifference(floats.data, convolveVolume(volume, cone).data).toExponential(0),
      ],
      ['psf.microscope at NA 1.3, correlation', correlation(psf.microscope(high), diffraction(high).volume)],
      ["at NA 0.1, with Airy's pattern", correlation(psf.microscope(low), drawProfile(airyOf(3.05), 21))],
    ],
    5,
  );
}

export async function run(data: string): Promise<void> {
  await accuracy();
  await simulated();
  const read = (name: string): Promise<Volume> => readVolume(join(data, 'stacks', `${name}.tif`));
  const stack = await read('dapi');
  const ours = await deconvolve({ ...stack, data: Float32Array.from(stack.data) }, await read('dapi_psf'));
  printTable(
    ['dapi.tif', 'input', 'Deconwolf', 'ours'],
    [['mean step over the level', ...[stack, await read('dapi_deconwolf'), ours].map(crispness)]],
    3,
  );
}
