// `deblur` on what the simulated camera takes, on one thread and without the network. Each picture runs in a process of its own, for its peak.
// DEBLUR_BESIDE may name the folder of another build of the package, which is then timed in the same run.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import sharp from 'sharp';
import type { Image } from '../../lib/index.js';
import { type Shot, shoot } from '../../test/support/camera.js';
import { scene } from '../../test/support/scenes.js';
import { printTable } from '../support/table.js';
import { peakBytes } from '../support/timing.js';

const shots: Record<string, Shot> = {
  'one PSF': { travel: 24, seed: 2 },
  roll: { travel: 20, roll: 16, focalLength: 1, seed: 5 },
  lamps: { travel: 24, lamps: 20, seed: 4 },
  'roll and lamps': { travel: 20, roll: 16, focalLength: 1, lamps: 20, seed: 3 },
};

/** To 12 MP. Exposing that many pixels would take minutes, and a large photograph is as soft as this. */
async function enlarged({ data, width, height }: Image): Promise<Image> {
  const larger = await sharp(data, { raw: { width, height, channels: 3 } })
    .resize(4000, 3000)
    .raw()
    .toBuffer();
  return { data: new Uint8Array(larger), width: 4000, height: 3000, channels: 3 };
}

async function measure(folder: string, file: string): Promise<(string | number)[]> {
  const { deblur } = require(join(folder, 'lib', 'index.ts')) as typeof import('../../lib/index.js');
  const image: Image = deserialize(readFileSync(file));
  const hasFinish = existsSync(join(folder, 'lib', 'restore', 'finish.ts'));
  const start = performance.now();
  const { blur } = await deblur(image, { threads: 1, ...(hasFinish && { finish: false }) });
  return [blur.field ? 'field' : blur.model, (performance.now() - start) / 1000, peakBytes() / 2 ** 20];
}

export async function run(): Promise<void> {
  const beside = process.env.DEBLUR_BESIDE;
  const builds = [resolve(__dirname, '..', '..'), ...(beside ? [resolve(beside)] : [])];
  const folder = mkdtempSync(join(tmpdir(), 'deblur-'));
  const file = join(folder, 'picture');
  const rows: (string | number)[][] = [];
  const add = (name: string, image: Image): void => {
    writeFileSync(file, serialize(image));
    const alone = (build: string): (string | number)[] =>
      JSON.parse(execFileSync(process.execPath, [...process.execArgv, __filename, build, file], { encoding: 'utf8' }));
    const turns = Array.from({ length: image.width > 2000 ? 1 : 3 }, () => builds.map(alone));
    const medianOf = (build: number): (string | number)[] =>
      turns.map((turn) => turn[build]).sort((a, b) => Number(a[1]) - Number(b[1]))[turns.length >> 1];
    rows.push([name, ...builds.flatMap((_, build) => medianOf(build))]);
  };
  try {
    for (const [name, shot] of Object.entries(shots)) {
      const { blurred } = await shoot(scene(1210, 920, 3), shot);
      add(`${name}, 1 MP`, blurred);
      if (name === 'roll and lamps') add(`${name}, 12 MP`, await enlarged(blurred));
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  printTable(
    ['RGB, one thread', 'found', 's', 'peak, MiB', ...(beside ? ['beside: found', 's', 'peak, MiB'] : [])],
    rows,
    1,
  );
}

if (require.main === module) measure(process.argv[2], process.argv[3]).then((row) => console.log(JSON.stringify(row)));
