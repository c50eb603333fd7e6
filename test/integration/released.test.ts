// 'deblur/queue' and `deblur worker`: the part of the program in test/released that needs Redis.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { deblur, deconvolve, psf } from '../../lib/index.js';
import { encodeImage, readImage } from '../../lib/io/index.js';
import { connectQueue, startWorker } from '../../lib/queue/index.js';
import stored from '../released/fixtures/job-v1.json';
import { launchDeblur, photograph } from '../released/support.js';
import { scratch } from '../support/files.js';
import { ownRedis } from '../support/redis.js';
import { maxDifference } from '../support/scenes.js';

// A job that is never finished is waited for without end, and none here takes more than a second or two.
vi.setConfig({ testTimeout: 60_000 });

const redis = ownRedis();
const motion = psf.motion({ length: 9, angle: 30 });
const { blurred, gain } = photograph(128, 128, motion);
let queues = 0;

/** A queue of the test's own, and a folder with in/photo.png. */
async function setUp(options = {}) {
  const address = { redis: redis.url, name: `released-${++queues}` };
  const path = scratch();
  const input = await encodeImage(blurred, { format: 'png' });
  mkdirSync(path('in'));
  writeFileSync(path('in/photo.png'), input);
  const queue = await connectQueue({ ...address, ...options });
  onTestFinished(queue.close);
  const connection = new Redis(redis.url, { maxRetriesPerRequest: null });
  onTestFinished(() => connection.disconnect());
  async function work(own = {}) {
    const worker = await startWorker({ ...address, read: [path()], write: [path()], ...own });
    onTestFinished(worker.close);
  }
  return { name: address.name, path, input, queue, connection, work };
}

test('bytes are restored blind, and the job is followed', async () => {
  const { input, queue, work } = await setUp();
  const id = await queue.submit({ input, options: { model: 'motion' } });
  expect(await queue.status(id)).toEqual({ state: 'waiting', progress: 0 });
  const [onEvent, onProgress] = [vi.fn(), vi.fn()];
  await work({ concurrency: 2, threads: 1, leaseSeconds: 10, onEvent });
  const result = await queue.result(id, { signal: new AbortController().signal, onProgress });
  expect(result).toMatchObject({
    format: 'png',
    blur: { model: 'motion', confidence: expect.any(Number) },
    noise: (await deblur(blurred, { model: 'motion' })).noise,
    warnings: [],
  });
  expect(gain(await readImage(result.data))).toBeGreaterThan(2);
  expect(onProgress).toHaveBeenLastCalledWith(1);
  expect(await queue.status(id)).toEqual({ state: 'done', progress: 1 });
  await vi.waitFor(() => expect(onEvent.mock.calls).toEqual([[{ type: 'started', id }], [{ type: 'done', id }]]));
});

test('a file is restored with a known blur, in a format and a quality', async () => {
  const { path, input, queue, work } = await setUp();
  await work();
  const encoding = { format: 'jpeg', quality: 50 };
  const id = await queue.submit({ input: 'in/photo.png', output: 'out/photo', psf: motion, ...encoding });
  expect(await queue.result(id)).toMatchObject({ output: 'out/photo', format: 'jpeg' });
  const restored = await deconvolve(await readImage(input), motion);
  expect(readFileSync(path('out/photo'))).toEqual(await encodeImage(restored, encoding));
});

test('a job is refused past maxWaiting, is cancelled, or fails', async () => {
  const { name, input, queue, connection, work } = await setUp({ maxWaiting: 1, keepSeconds: 60 });
  const id = await queue.submit({ input });
  await expect(queue.submit({ input })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  expect((await new Queue(name, { connection }).getJob(id)).data.keepSeconds).toBe(60);
  expect(await queue.cancel(id)).toBe(true);
  expect((await queue.status(id)).state).toBe('cancelled');

  const onEvent = vi.fn();
  await work({ onEvent });
  const bad = await queue.submit({ input: 'in/missing.png' });
  const error = expect.objectContaining({ code: 'READ_FAILED' });
  await expect(queue.result(bad)).rejects.toEqual(error);
  expect((await queue.status(bad)).state).toBe('failed');
  await vi.waitFor(() => expect(onEvent).toHaveBeenLastCalledWith({ type: 'failed', id: bad, error }));
});

test.each(['--redis', 'DEBLUR_REDIS'])('deblur worker takes jobs from the Redis of %s', async (source) => {
  const { name, path, queue } = await setUp();
  const [address, env] = source === '--redis' ? [[source, redis.url], {}] : [[], { [source]: redis.url }];
  const place = [...address, '--queue', name, '--read', path(), '--write', path()];
  const pace = '--concurrency 2 --threads 1 --lease 10'.split(' ');
  const limits = '--limit-pixels 1000000 --limit-psf-size 99 --limit-iterations 9 --limit-matrix-elements 9999';
  const worker = launchDeblur(['worker', ...place, ...pace, ...limits.split(' ')], { env });
  onTestFinished(() => void worker.child.kill('SIGKILL'));
  const ended = worker.ended.then(({ stderr }) => Promise.reject(new Error(`The worker ended:\n${stderr}`)));
  const outcome = async (job) => Promise.race([queue.result(await queue.submit(job)), ended]);
  const job = { input: 'in/photo.png', output: 'out/photo.png', psf: motion };
  await outcome(job);
  expect(gain(await readImage(path('out/photo.png')))).toBeGreaterThan(2);
  await expect(outcome({ ...job, options: { method: 'tv', iterations: 10 } })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
  });
  worker.child.kill('SIGTERM');
  expect((await worker.ended).status).toBe(0);
});

describe('what the release stored', () => {
  test('its jobs run', async () => {
    const { name, path, input, queue, connection, work } = await setUp();
    await connection.set(`deblur:${name}:byBytes:input`, input);
    const foreign = new Queue(name, { connection });
    for (const jobId of ['byPath', 'byBytes', 'withField']) await foreign.add('deblur', stored[jobId], { jobId });
    await work();
    expect(await queue.result('byPath')).toMatchObject({
      output: 'out/photo.webp',
      format: 'webp',
      blur: { model: 'motion' },
    });
    expect(await readImage(path('out/photo.webp'))).toMatchObject({ width: 128, height: 128 });

    const typed = (kernel) => ({ ...kernel, data: Float64Array.from(kernel.data) });
    const field = { ...stored.withField.psf, psfs: stored.withField.psf.psfs.map(typed) };
    for (const [id, blur] of Object.entries({ byBytes: typed(stored.byBytes.psf), withField: field })) {
      const { data } = await readImage((await queue.result(id)).data);
      expect(maxDifference(data, (await deconvolve(blurred, blur, stored[id].options)).data), id).toBe(0);
    }
  });

  test('its results and failures are read', async () => {
    const { name, queue, connection } = await setUp();
    const answer = async ({ id }) => (id === 'good' ? stored.result : Promise.reject(new Error(stored.failure)));
    const worker = new Worker(name, answer, { connection });
    onTestFinished(() => worker.close());
    const foreign = new Queue(name, { connection });
    for (const jobId of ['good', 'bad']) await foreign.add('deblur', stored.byPath, { jobId });
    expect(await queue.result('good')).toEqual({ ...stored.result, version: undefined });
    await expect(queue.result('bad')).rejects.toMatchObject({
      code: 'INVALID_FILE',
      message: 'in/photo.png: the file is empty',
    });
  });
});
