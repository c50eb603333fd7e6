// Files as instruments give them, through the command line.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Image } from '../../lib/index.js';
import { readImage } from '../../lib/io/index.js';
import { printTable } from '../support/table.js';

const command = join(__dirname, '..', '..', 'dist', 'cli', 'main.js');

export const folderFlag = 'cases';

export async function run(cases: string): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'deblur-'));
  const read = (name: string): Promise<Image> => readImage(join(cases, name));
  const restored = (name: string, ...flags: string[]): Promise<Image> => {
    execFileSync(process.execPath, [command, name, ...flags, '-o', join(folder, name), '--overwrite'], {
      cwd: cases,
      stdio: 'ignore',
    });
    return readImage(join(folder, name));
  };
  const [soft, sharp] = [await read('soft.png'), await read('soft_sharp.png')];

  /** The PSNR over the measured samples, in the units of soft.png, of which each file is a multiple plus a level. */
  const score = async (name: string, kernel = 'psf.tif', ...flags: string[]): Promise<(string | number)[]> => {
    const [before, after] = [await read(name), await restored(name, '--psf', kernel, ...flags)];
    const places = [...soft.data.keys()].filter(
      (i) => !Number.isNaN(before.data[i]) && (flags.length === 0 || before.data[i] > 0),
    );
    const [dark, light] = [-1, 1].map((sign) =>
      places.reduce((a, b) => (sign * (soft.data[b] - soft.data[a]) > 0 ? b : a)),
    );
    const scale = (soft.data[light] - soft.data[dark]) / (before.data[light] - before.data[dark]);
    const errorAt = (i: number): number =>
      soft.data[dark] + scale * (after.data[i] - before.data[dark]) - sharp.data[i];
    const error = places.reduce((sum, i) => sum + errorAt(i) ** 2, 0) / places.length;
    return [[name, kernel, ...flags].join(' '), 10 * Math.log10(255 ** 2 / error)];
  };
  const rows: (string | number)[][] = [];
  for (const kernel of ['', '_offset', '_off_centre', '_corner'])
    rows.push(await score('soft.png', `psf${kernel}.tif`));
  rows.push(await score('wedge.png', 'psf.tif', '--missing', '0'));
  for (const name of ['nan.tif', 'soft_float64.tif', 'soft_int16.tif', 'soft.npy']) rows.push(await score(name));
  printTable(['case', 'PSNR, dB'], rows);
  rmSync(folder, { recursive: true });
}
