// A simulated planet in 500 frames, and the two real videos. The pictures go to output/bursts.
import { join } from 'node:path';
import { deblurBurst, type Image } from '../../lib/index.js';
import { restoreFile } from '../../lib/io/index.js';
import { pairScore } from '../../test/support/pairs.js';
import { asType } from '../../test/support/scenes.js';
import { type Air, meanOfBest, planet, throughAir } from '../../test/support/seeing.js';
import { outputFor } from '../support/bursts.js';
import { printTable } from '../support/table.js';

/** No default was set on these. */
const nights: Air[] = [
  { strength: 3, distortion: 0.5, photons: 400, seed: 11 },
  { strength: 6, distortion: 1, photons: 150, seed: 12 },
];

export async function run(data: string): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const air of nights) {
    const truth = planet(160, air.seed);
    const frames: Image[] = [];
    for (let frame = 0; frame < 500; frame++) frames.push(await throughAir(truth, air, frame));
    const { image, reference } = await deblurBurst(frames, { threads: 1 });
    const scores = [frames[reference], meanOfBest(frames), image].map((each) =>
      pairScore(each, asType(truth, Uint8Array, 255), 10),
    );
    rows.push([`${air.strength}`, air.distortion, `${air.photons}`, ...scores]);
  }
  printTable(['D / r₀', 'distortion, px', 'photons', 'best frame, dB', 'mean of the best tenth', 'deblurBurst'], rows);
  for (const name of ['jupiter.mp4', 'moon.avi']) {
    const output = outputFor(`${name}.png`);
    const { record } = await restoreFile(join(data, 'bursts', name), {
      burst: true,
      output,
      overwrite: true,
      threads: 1,
    });
    console.log(
      `${output}: the reference is frame ${record.burst?.reference}, and the blur in common ${record.burst?.common}`,
    );
  }
}
