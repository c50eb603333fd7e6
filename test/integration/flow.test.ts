// One file, shared by several workers.
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readVolume, restoreFile, writePsf, writeVolume } from '../../lib/io/index.js';
import { connectQueue, startWorker } from '../../lib/queue/index.js';
import { checkout, launch } from '../support/commands.js';
import { scratch } from '../support/files.js';
import { littleEndian, npyFile } from '../support/instruments.js';
import { ownRedis } from '../support/redis.js';
import { conePsf, convolveVolume, drawVolume, exposed, specimen } from '../support/stacks.js';
import { filesIn, unpackZarr } from '../support/zarr.js';

const redis = ownRedis();
const until = (condition) => vi.waitUntil(condition, { timeout: 120_000, interval: 5 });
const deblur = (...args) => launch(process.execPath, [join(checkout, 'dist/cli/main.js'), ...args]);

const psf = conePsf([5, 5, 3]);
const scene = specimen([64, 60, 16], 20, 5);
const blurred = convolveVolume(scene, psf);
const times = Array.from({ length: 8 }, (_, seed) => exposed(scene, blurred, [64, 60, 16], { seed }).stack.data);
const series = npyFile(Buffer.concat(times.map(littleEndian)), '<f4', [8, 16, 60, 64]);

let queues = 0;

async function setUp() {
  const [name, path] = [`flow-${++queues}`, scratch()];
  writeFileSync(path('series.npy'), series);
  const queue = await connectQueue({ redis: redis.url, name });
  onTestFinished(queue.close);
  /** Gives the ids of the pieces that it has done. */
  async function work() {
    const pieces = [];
    const onEvent = ({ type, id }) => type === 'done' && id.includes('.') && pieces.push(id);
    const folders = { read: [path()], write: [path()] };
    const worker = await startWorker({ redis: redis.url, name, ...folders, threads: 1, leaseSeconds: 1, onEvent });
    onTestFinished(worker.close);
    return pieces;
  }
  return { name, path, queue, work };
}

test('two workers share a series, and the command shows their progress and gives the bytes of one process', async () => {
  const { name, path, work } = await setUp();
  const workers = [await work(), await work()];
  await writePsf(path('psf.npy'), psf);
  const flags = ['--psf', path('psf.npy'), '--iterations', '200', '--json', '--redis', redis.url, '--queue', name];
  const { status, stdout, stderr } = await deblur(path('series.npy'), '-o', path('a.tif'), ...flags).ended;
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/series.npy: [1-9]0%.*series.npy: 100%/s);
  expect(workers.flat()).toHaveLength(8);
  expect(workers.map(({ length }) => length)).not.toContain(0);
  const { data, record } = await restoreFile(path('series.npy'), {
    psf: path('psf.npy'),
    iterations: 200,
    format: 'tiff',
  });
  expect(JSON.parse(stdout)).toMatchObject(record);
  expect(readFileSync(path('a.tif')).equals(data)).toBe(true);
  expect(readdirSync(path())).toEqual(['a.tif', 'psf.npy', 'series.npy']);
});

test('a worker that is killed amid a piece changes no byte', async () => {
  const { name, path, queue, work } = await setUp();
  const flags = ['--queue', name, '--read', path(), '--write', path(), '--lease', '1', '--threads', '1'];
  const doomed = deblur('worker', '--redis', redis.url, ...flags);
  onTestFinished(() => void doomed.child.kill('SIGKILL'));
  const id = await queue.submit({ input: 'series.npy', output: 'a.zarr', psf, options: { iterations: 200 } });
  await until(() => doomed.output.stderr.includes(`${id}.2 started`));
  doomed.child.kill('SIGKILL');
  expect(await queue.status(id)).toMatchObject({ state: 'running' });
  const pieces = await work();
  await queue.result(id);
  expect(pieces).not.toContain(`${id}.0`);
  await restoreFile(path('series.npy'), { psf, iterations: 200, output: path('b.zarr') });
  expect(filesIn(path('a.zarr'))).toEqual(filesIn(path('b.zarr')));
  expect(readdirSync(path())).toEqual(['a.zarr', 'b.zarr', 'series.npy']);
});

test('a plate is shared by its fields, and one stack by its tiles', async () => {
  const { path, queue, work } = await setUp();
  const pieces = await work();
  const options = { iterations: 4 };
  const job = { psf, options };
  unpackZarr('plate', path('plate.zarr'));
  await queue.result(await queue.submit({ ...job, input: 'plate.zarr', output: 'a.zarr' }));
  await restoreFile(path('plate.zarr'), { psf, ...options, output: path('b.zarr') });
  expect(filesIn(path('a.zarr'))).toEqual(filesIn(path('b.zarr')));
  expect(pieces.splice(0)).toHaveLength(2);

  const stack = drawVolume([512, 512, 16], (x, y, z) => times[0][(z * 60 + (y % 60)) * 64 + (x % 64)]);
  await writeVolume(path('stack.zarr'), { ...stack, data: Float32Array.from(stack.data) });
  await queue.result(await queue.submit({ ...job, input: 'stack.zarr', output: 'c.zarr' }));
  expect(pieces).toHaveLength(4);
  const alone = await readVolume((await restoreFile(path('stack.zarr'), { psf, ...options, format: 'npy' })).data);
  const shared = await readVolume(path('c.zarr'));
  const distanceTo = ({ data }) => Math.sqrt(alone.data.reduce((sum, level, i) => sum + (level - data[i]) ** 2, 0));
  expect(distanceTo(shared)).toBeLessThan(0.03 * distanceTo(stack));
});

test('a flow that is cancelled, or whose file is damaged, leaves nothing', async () => {
  const { path, queue, work } = await setUp();
  const pieces = await work();
  const id = await queue.submit({ input: 'series.npy', output: 'a.zarr', psf, options: { iterations: 200 } });
  await until(() => pieces.length > 0);
  expect(await queue.cancel(id)).toBe(true);
  await expect(queue.result(id)).rejects.toMatchObject({ code: 'ABORTED' });
  await until(() => readdirSync(path()).length === 1);
  expect(pieces.length).toBeLessThan(8);

  // The values are chosen from other time points than this.
  await restoreFile(path('series.npy'), { psf, iterations: 1, output: path('b.zarr') });
  writeFileSync(path('b.zarr/0/c/1/0/0/0/0'), 'cut');
  const failing = await queue.submit({ input: 'b.zarr', output: 'c.zarr', psf, options: { iterations: 1 } });
  await expect(queue.result(failing)).rejects.toMatchObject({ code: 'INVALID_FILE' });
  expect(readdirSync(path())).toEqual(['b.zarr', 'series.npy']);
});

test("a Zarr's links may not lead out of the worker's folders, nor its result replace it", async () => {
  const { path, queue, work } = await setUp();
  await work();
  const refused = async (job) =>
    expect(queue.result(await queue.submit({ psf, overwrite: true, ...job }))).rejects.toMatchObject({
      code: 'FORBIDDEN_PATH',
    });
  unpackZarr('plate', path('plate.zarr'));
  await refused({ input: 'plate.zarr/A/1/0', output: 'plate.zarr' });
  const outside = scratch()('chunk');
  writeFileSync(outside, 'not for the job');
  mkdirSync(path('plate.zarr/more'));
  symlinkSync(outside, path('plate.zarr/more/0'));
  await refused({ input: 'plate.zarr', output: 'a.zarr' });
});
