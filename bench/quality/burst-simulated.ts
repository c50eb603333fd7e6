// Bursts of 8 from the simulated camera, with depth and a moving square, on scenes that no default of a burst was set on.
import { join } from 'node:path';
import { deblur, deblurBurst, deconvolve } from '../../lib/index.js';
import { readImage, writeImage } from '../../lib/io/index.js';
import { type Burst, shootBurst } from '../../test/support/bursts.js';
import { psnrIn } from '../../test/support/overlays.js';
import { pairScore } from '../../test/support/pairs.js';
import { asType, crop } from '../../test/support/scenes.js';
import { accumulated, outputFor } from '../support/bursts.js';
import { exposeByField } from '../support/captures.js';
import { mean, printTable } from '../support/table.js';

const scenes = ['sharp/kodak_02.png', 'sharp/kodak_06.png', 'sharp/kodak_08.png', 'untouched/mies.png'];
const burst: Burst = {
  count: 8,
  travel: { least: 8, most: 26 },
  jitter: 15,
  turn: 0.5,
  focalLength: 2,
  roll: 3,
  depth: 2,
  stops: 0.15,
  mover: 56,
  contrast: 0.5,
};

export async function run(data: string): Promise<void> {
  const rows: number[][] = [];
  for (const [index, name] of scenes.entries()) {
    const whole = await readImage(join(data, name));
    const scene = asType(
      crop(whole, 0, 0, Math.min(whole.width, 640), Math.min(whole.height, 512)),
      Float64Array,
      1 / 255,
    );
    const shots = await shootBurst(
      { ...scene, channels: whole.channels },
      { ...burst, seed: 700 + index },
      exposeByField,
    );
    const frames = shots.map(({ blurred }) => blurred);
    const { image, reference, frames: found } = await deblurBurst(frames, { threads: 1 });
    await writeImage(outputFor(`simulated-${index}.png`), image);
    const { blurred, sharp, mover } = shots[reference];
    const { image: single } = await deblur(blurred, { threads: 1 });
    const alone = await deconvolve(blurred, found[reference].psf, { threads: 1 });
    rows.push([
      ...[blurred, single, await accumulated(frames, reference), image].map((each) => pairScore(each, sharp, 20)),
      ...[alone, single].map((each) => psnrIn(mover, image, each)),
      ...[single, image].map((each) => psnrIn(mover, each, sharp)),
    ]);
  }
  const ofSquare = [
    'the square: against deconvolve with its psf',
    'against deblur',
    "deblur's against the truth",
    'ours',
  ];
  printTable(
    ['scene', 'best frame, dB', 'deblur on it', 'accumulation', 'deblurBurst', ...ofSquare],
    [
      ...rows.map((row, index) => [scenes[index], ...row]),
      ['mean', ...rows[0].map((_, column) => mean(rows.map((row) => row[column])))],
    ],
  );
}
