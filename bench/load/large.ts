// Files that are restored in pieces, under a limit on memory. Each run is a process of its own, for its peak.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { deconvolve, limits } from '../../lib/index.js';
import { type Box, boxOf, copyShared, voxelsIn } from '../../lib/io/box.js';
import { readVolume, restoreFile, writeVolume } from '../../lib/io/index.js';
import { openSeries, openSource } from '../../lib/io/open.js';
import { printTable } from '../support/table.js';
import { peakBytes, timed } from '../support/timing.js';
import { drawerOf, inFolder, type Shape, widefield, writeSpecimen } from './specimen.js';

interface Task {
  input: string;
  output: string;
  shape: Shape;
  psf: [size: number, slices: number];
  iterations?: number;
  /** Left out, each time point is read whole, given to `deconvolve` and written. */
  memory?: number;
}

async function perform({ input, output, shape, psf, iterations, memory }: Task): Promise<number[]> {
  const options = { iterations, threads: 1 };
  const kernel = widefield(...psf);
  const { user, system } = await timed(async () => {
    if (memory) {
      limits({ memory });
      return restoreFile(input, { ...options, output, psf: kernel });
    }
    for (let time = 0; time < shape[0]; time++)
      await writeVolume(output, await deconvolve(await readVolume(input, { time }), kernel, options));
  })();
  return [(1e6 * (user + system)) / shape.reduce((a, b) => a * b), peakBytes() / 2 ** 20];
}

/** The nanoseconds of processor time for each voxel, and the peak in MiB. */
const alone = (task: Task): number[] =>
  JSON.parse(execFileSync(process.execPath, [...process.execArgv, __filename, JSON.stringify(task)]).toString());

/** Of a file's last time point. */
async function readBox(path: string, box: Box) {
  const series = await openSeries(await openSource(path), undefined, {});
  return series.read(series.times - 1, 0, box);
}

async function psnrOf(result: ArrayLike<number>, box: Box, { psf, shape }: Task): Promise<number> {
  const draw = await drawerOf(widefield(...psf), shape[3]);
  const truth = draw(new Float32Array(result.length), box, true);
  let [squares, peak] = [0, 0];
  for (let i = 0; i < truth.length; i++) {
    squares += (result[i] - truth[i]) ** 2;
    peak = Math.max(peak, truth[i]);
  }
  return 10 * Math.log10((peak ** 2 * truth.length) / squares);
}

type Case = Omit<Task, 'input' | 'output'> & { from: string; to: string };

const withFiles = <T>({ from, to, ...rest }: Case, use: (task: Task) => Promise<T>): Promise<T> =>
  inFolder(async (folder) => {
    const task = { ...rest, input: join(folder, `in.${from}`), output: join(folder, `out.${to}`) };
    await writeSpecimen(task.input, task.shape, widefield(...task.psf));
    return use(task);
  });

const nameOf = ({ shape, from, to, psf }: Case): string => `${shape.join(' × ')}, ${from} to ${to}, PSF ${psf[0]}`;
const pair = (what: string): string[] => [what, 'in memory'];

/** Beside the same file in memory, with the default values. */
export async function pieces(): Promise<void> {
  const cases: Case[] = [
    { shape: [1, 160, 512, 512], from: 'zarr', to: 'zarr', psf: [31, 21], memory: 2 ** 30 },
    { shape: [2, 64, 512, 512], from: 'tif', to: 'tif', psf: [31, 21], memory: 2 ** 30 },
    { shape: [1, 64, 512, 512], from: 'npy', to: 'npy', psf: [63, 41], memory: 2 ** 30 },
    { shape: [1, 60, 1024, 1024], from: 'tif', to: 'tif', psf: [31, 21], memory: 5e8 },
  ];
  const rows = [];
  for (const one of cases) {
    const box = boxOf({ slices: one.shape[1], height: one.shape[2], width: one.shape[3] });
    const figures = await withFiles(one, async (task) => {
      const scored = async (): Promise<number> => psnrOf(await readBox(task.output, box), box, task);
      const [time, peak] = alone(task);
      const psnr = await scored();
      const [wholeTime, wholePeak] = alone({ ...task, memory: undefined });
      return [peak, wholePeak, time, wholeTime, time / wholeTime, psnr, await scored()];
    });
    rows.push([nameOf(one), (one.memory ?? 0) / 2 ** 20, ...figures]);
  }
  printTable(['file', 'limit, MiB', ...pair('peak, MiB'), ...pair('ns a voxel'), 'ratio', ...pair('PSNR')], rows);
}

/** The PSNR of the file's last corner, and of the same when a larger corner is restored in memory. */
async function cornerOf(task: Task): Promise<number[]> {
  const [, slices, height, width] = task.shape;
  const corner = (deep: number, side: number): Box => {
    const [front, top, left] = [slices - deep, height - side, width - side].map((start) => Math.max(0, start));
    return { front, top, left, slices: slices - front, height: height - top, width: width - left };
  };
  const [inner, outer] = [corner(64, 448), corner(96, 512)];
  const stack = { ...outer, data: await readBox(task.input, outer) };
  const { data } = await deconvolve(stack, widefield(...task.psf), { iterations: task.iterations });
  const kept = new Uint16Array(voxelsIn(inner));
  await copyShared({ data, box: outer }, { data: kept, box: inner }, 1);
  return [await psnrOf(await readBox(task.output, inner), inner, task), await psnrOf(kept, inner, task)];
}

/** Two rounds, so that they end in minutes. They need 35 GB of disk. */
export async function huge(): Promise<void> {
  const quick = { psf: [31, 21] as Task['psf'], iterations: 2, memory: 2 ** 30 };
  const cases: Case[] = [
    { shape: [256, 64, 512, 512], from: 'tif', to: 'tif', ...quick },
    { shape: [1, 512, 2048, 2048], from: 'tif', to: 'zarr', ...quick },
  ];
  const rows = [];
  for (const one of cases)
    rows.push([nameOf(one), ...(await withFiles(one, async (task) => [...alone(task), ...(await cornerOf(task))]))]);
  printTable(['file, under 1 GiB', 'ns a voxel', 'peak, MiB', ...pair('PSNR')], rows);
}

if (require.main === module) perform(JSON.parse(process.argv[2])).then((row) => console.log(JSON.stringify(row)));
