// Time and memory against size, threads and the number of PSFs. Each size runs in a process of its own, for its peak.
import { execFileSync } from 'node:child_process';
import { deconvolve, psf } from '../../lib/index.js';
import { printTable } from '../support/table.js';
import { peakBytes, race, timed } from '../support/timing.js';
import { shakenPicture, shakePsf } from '../support/workload.js';

const mebibyte = 2 ** 20;

async function measureSize(width: number, height: number, channels: number): Promise<(string | number)[]> {
  const image = await shakenPicture(width, height, channels);
  const time = await timed(() => deconvolve(image, shakePsf()))();
  const peak = peakBytes() / mebibyte;
  const megapixels = (width * height) / 1e6;
  return [
    `${megapixels} MP ${channels === 1 ? 'grey' : 'RGB'}`,
    time,
    time / megapixels,
    peak,
    peak - (2 * image.data.length) / mebibyte,
  ];
}

export async function run(): Promise<void> {
  const sizes = [
    [1000, 1000, 1],
    [4000, 3000, 1],
    [4000, 3000, 3],
    [12_000, 10_000, 1],
  ];
  const alone = (size: number[]) =>
    JSON.parse(
      execFileSync(process.execPath, [...process.execArgv, __filename, ...size.map(String)], { encoding: 'utf8' }),
    );
  printTable(['defaults, all cores', 'ms', 'ms per MP', 'peak, MiB', 'less input and output'], sizes.map(alone), 0);

  const image = await shakenPicture(4000, 3000, 1);
  const psfs = Array.from({ length: 64 }, (_, node) => psf.motion({ length: 8 + (node % 13), angle: 11 * node }));
  const [one, two, field] = await race(
    [
      timed(() => deconvolve(image, shakePsf(), { threads: 1 })),
      timed(() => deconvolve(image, shakePsf(), { threads: 2 })),
      timed(() => deconvolve(image, { psfs, columns: 8, rows: 8 }, { threads: 1 })),
    ],
    3,
    false,
  );
  printTable(
    ['defaults, 12 MP grey', 'ms', 'ratio'],
    [
      ['one PSF, one thread', one.toFixed(0), 1],
      ['two threads', two.toFixed(0), two / one],
      ['8×8 nodes, one thread', field.toFixed(0), field / one],
    ],
  );
}

if (require.main === module) {
  const [width, height, channels] = process.argv.slice(2).map(Number);
  measureSize(width, height, channels).then((row) => console.log(JSON.stringify(row)));
}
