// Fusion beside SciPy's, and a burst of 8 frames of 12 MP beside `deblur` on its best, each in a process of its own.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';
import { blankFloats, translation } from '../../lib/burst/canvas.js';
import { runJob } from '../../lib/core/job.js';
import { convolve } from '../../lib/index.js';
import { restoreFile } from '../../lib/io/index.js';
import { plainly } from '../../lib/survey/hidden.js';
import { decode, encode } from '../../test/support/camera.js';
import { scene, seeded } from '../../test/support/scenes.js';
import { shakePsf } from '../../test/support/shake.js';
import { printTable } from '../support/table.js';
import { beside, besideColumns, peakBytes, race, startPython, timed } from '../support/timing.js';

async function fusion(): Promise<void> {
  const [width, height, count] = [2000, 1500, 8];
  const frames = Array.from({ length: count }, (_, seed) => {
    const random = seeded(seed);
    const image = { data: new Uint8Array(3 * width * height).map(() => 256 * random()), width, height, channels: 3 };
    return {
      picture: plainly(image),
      scale: 1,
      homography: translation(0, 0),
      gains: Float32Array.of(1, 1, 1),
      count: 1,
    };
  });
  const peer = startPython('fusion.py', [width, height, count]);
  const ours = timed(() =>
    runJob({ threads: 1 }, (job) => job.run('fuseFrames', { frames, fused: blankFloats({ width, height }, 3) })),
  );
  const [own, theirs] = await race([ours, peer.time], 3);
  peer.close();
  printTable(['work', ...besideColumns], [['fusion, 8 aligned frames of 3 MP RGB', ...beside(own, theirs)]]);
}

/** JPEGs of a scene that is enlarged twice, under 14 to 35 px of shake and up to 40 px apart. The first is the sharpest. */
async function writeBurst(folder: string): Promise<string[]> {
  const [width, height] = [2020, 1520];
  const view = scene(width, height, 3);
  const light = { ...view, data: Float32Array.from(view.data, decode) };
  const levels = Float32Array.from({ length: 4097 }, (_, step) => 255 * encode(step / 4096));
  const random = seeded(1);
  const paths = Array.from({ length: 8 }, (_, frame) => join(folder, `${frame}.jpg`));
  for (const [frame, path] of paths.entries()) {
    const { data } = await convolve(light, shakePsf(7 + 1.5 * frame, frame + 1));
    const stored = new Uint8ClampedArray(data.length).map(
      (_, i) => levels[Math.round(4096 * data[i])] + 6 * (random() - 0.5),
    );
    const [left, top] = [0, 1].map(() => Math.floor(40 * random()));
    await sharp(stored, { raw: { width, height, channels: 3 } })
      .resize(2 * width)
      .extract({ left, top, width: 4000, height: 3000 })
      .jpeg({ quality: 93 })
      .toFile(path);
  }
  return paths;
}

async function measure(paths: string[]): Promise<number[]> {
  const { wall, user, system } = await timed(() => restoreFile(paths, { threads: 2 }))();
  return [wall / 1000, (user + system) / 1000, peakBytes() / 2 ** 20];
}

export async function run(): Promise<void> {
  await fusion();
  const folder = mkdtempSync(join(tmpdir(), 'deblur-'));
  try {
    const paths = await writeBurst(folder);
    const alone = (given: string[]): number[] =>
      JSON.parse(execFileSync(process.execPath, [...process.execArgv, __filename, ...given], { encoding: 'utf8' }));
    const rows = [
      ['the best frame', ...alone([paths[0]])],
      ['8 frames', ...alone(paths)],
    ];
    printTable(['12 MP, JPEG to JPEG, two threads', 's', 'CPU seconds', 'peak, MiB'], rows, 1);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (require.main === module) measure(process.argv.slice(2)).then((row) => console.log(JSON.stringify(row)));
