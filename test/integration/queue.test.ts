import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { deconvolve } from '../../lib/index.js';
import { encodeImage, readImage, restoreFile, writePsf, writeVolume } from '../../lib/io/index.js';
import { connectQueue, startWorker } from '../../lib/queue/index.js';
import { writeBursts } from '../support/clips.js';
import { checkout, launch, linkPackage, photo, scratchFolder } from '../support/commands.js';
import { examplesOf, launchExample } from '../support/examples.js';
import { freePort, ownRedis } from '../support/redis.js';
import { asType, lopsidedPsf } from '../support/scenes.js';
import { conePsf, randomVolume, starField } from '../support/stacks.js';

const redis = ownRedis();
const scratch = scratchFolder();
const psf = lopsidedPsf();
const until = (condition) => vi.waitUntil(condition, { timeout: 120_000, interval: 10 });
const roundsOf = (iterations) => ({ psf, options: { method: 'richardson-lucy', iterations } });

let small: Buffer;
let large: Buffer;
beforeAll(async () => {
  small = await photo(96, 70, 'png');
  large = await photo(900, 700, 'png');
});

let queues = 0;

/** A queue of the test's own, a folder with in/photo.png, and ways to start workers on the two. */
async function setUp(options = {}) {
  const name = `test-${++queues}`;
  const folder = join(scratch, name);
  mkdirSync(join(folder, 'in'), { recursive: true });
  writeFileSync(join(folder, 'in/photo.png'), small);
  const queue = await connectQueue({ redis: redis.url, name, ...options });
  onTestFinished(queue.close);
  const events = [];
  async function work(own = {}) {
    const onEvent = (event) => events.push(event);
    const worker = await startWorker({ redis: redis.url, name, read: [folder], write: [folder], onEvent, ...own });
    onTestFinished(worker.close);
  }
  async function workInProcess(flags = [], nodeFlags = []) {
    const place = ['--redis', redis.url, '--queue', name, '--read', folder, '--write', folder, '--threads', '1'];
    const worker = launch(process.execPath, [
      ...nodeFlags,
      join(checkout, 'dist/cli/main.js'),
      'worker',
      ...place,
      ...flags,
    ]);
    onTestFinished(() => void worker.child.kill('SIGKILL'));
    await until(() => worker.output.stderr.includes('Waiting for jobs'));
    return { ...worker, count: (word) => worker.output.stderr.split(` ${word}\n`).length - 1 };
  }
  return { name, folder, queue, events, work, workInProcess };
}

function rawRedis() {
  const connection = new Redis(redis.url);
  onTestFinished(() => connection.disconnect());
  return connection;
}

test('a burst is a list of paths, each of which is confined, or the bytes of a video', async () => {
  const { folder, queue, work } = await setUp();
  await writeBursts(folder);
  await work();
  const input = ['IMG_1.jpg', 'IMG_2.jpg', 'IMG_3.jpg'];
  const { data, record } = await restoreFile(
    input.map((name) => join(folder, name)),
    { reference: 1 },
  );
  expect(await queue.result(await queue.submit({ input, options: { reference: 1 } }))).toMatchObject({ data, record });
  const video = await queue.submit({
    input: readFileSync(join(folder, 'clip.mp4')),
    options: { burst: true, to: 0.3 },
  });
  expect((await queue.result(video)).record.burst.frames).toHaveLength(3);
  await expect(queue.result(await queue.submit({ input: [...input, '../other.jpg'] }))).rejects.toMatchObject({
    code: 'FORBIDDEN_PATH',
  });
  await expect(queue.submit({ input, psf })).rejects.toMatchObject({ code: 'UNKNOWN_OPTION' });
});

test('bytes come back as the API makes them, and the input leaves Redis', async () => {
  const { name, queue, work } = await setUp();
  const id = await queue.submit({ input: small, options: { maxSize: 15 } });
  expect(await queue.status(id)).toEqual({ state: 'waiting', progress: 0 });
  await work();
  const result = await queue.result(id);
  const { data, record, blur } = await restoreFile(small, { maxSize: 15 });
  expect(result).toMatchObject({ data, format: 'png', record, noise: record.noise, warnings: [] });
  expect(result.blur.psf.data).toEqual(blur.psf.data);
  expect(await queue.status(id)).toEqual({ state: 'done', progress: 1 });
  expect(await queue.cancel(id)).toBe(false);
  const connection = rawRedis();
  await until(async () => (await connection.exists(`deblur:${name}:${id}:input`)) === 0);
  expect(await connection.ttl(`deblur:${name}:${id}:output`)).toBeGreaterThan(86_000);
});

test('closing a queue ends the calls that wait, and refuses later ones', async () => {
  const { queue } = await setUp();
  const id = await queue.submit({ input: small });
  const closed = { code: 'QUEUE_FAILED', message: 'The connection to the queue was closed' };
  await Promise.all([expect(queue.result(id)).rejects.toMatchObject(closed), queue.close()]);
  await expect(queue.status(id)).rejects.toMatchObject(closed);
});

test('a job of a later version fails by name', async () => {
  const { name, queue, work } = await setUp();
  await new Queue(name, { connection: rawRedis() }).add('deblur', { version: 3 }, { jobId: 'later' });
  await work();
  await expect(queue.result('later')).rejects.toThrow(/has version 3/);
});

test.each([
  ['INVALID_FILE', () => ({ input: small.subarray(0, 900) })],
  ['READ_FAILED', () => ({ input: 'in/missing.png' })],
  ['FORBIDDEN_PATH', () => ({ input: '../beside.png' })],
  ['FORBIDDEN_PATH', () => ({ input: small, output: '../beside.png' })],
  ['FORBIDDEN_PATH', () => ({ input: 'in/photo.png', output: 'in/../in/photo.png', overwrite: true })],
  ['FORBIDDEN_PATH', () => ({ input: small, psf: '../beside.png' })],
  ['FORBIDDEN_PATH', () => ({ input: small, options: { mask: '../beside.png' } })],
  ['FILE_EXISTS', () => ({ input: small, output: 'in/photo.png' })],
])('a bad job fails once, with %s', async (code, job) => {
  const { queue, events, work } = await setUp();
  await work();
  const [bad, good] = [await queue.submit(job()), await queue.submit({ input: 'in/photo.png', psf })];
  await expect(queue.result(bad)).rejects.toMatchObject({ name: 'DeblurError', code });
  await queue.result(good);
  expect((await queue.status(bad)).state).toBe('failed');
  expect(events.filter(({ id }) => id === bad).map(({ type }) => type)).toEqual(['started', 'failed']);
  expect(readdirSync(scratch)).not.toContain('beside.png');
});

/** A 16-bit sky whose restored stars pass their range. */
function brightSky() {
  const { image } = starField({ side: 128, count: 12 });
  return encodeImage(asType(image, Uint16Array, 6e4 / Math.max(...image.data)), { format: 'tiff' });
}

test('stacks, skies, PSF files and boxes are restored as restoreFile does it', async () => {
  const { folder, queue, work } = await setUp();
  await work();
  await writeVolume(join(folder, 'stack.tif'), randomVolume([20, 16, 6]));
  await writePsf(join(folder, 'cone.tif'), conePsf([5, 5, 3]));
  const jobs = [
    { input: join(folder, 'stack.tif'), psf: conePsf([5, 5, 3]), options: { iterations: 3 } },
    { input: join(folder, 'stack.tif'), psf: join(folder, 'cone.tif') },
    { input: await brightSky(), psf: 'stars' },
    { input: small, psf: 'disk:2', options: { only: { left: 9, top: 5, width: 40, height: 40 } } },
  ];
  for (const job of jobs) {
    const expected = await restoreFile(job.input, { psf: job.psf, ...job.options });
    expect(await queue.result(await queue.submit(job))).toMatchObject(expected);
  }
});

test("a result's blur, as an object or as a saved file, gives the very same bytes", async () => {
  const { folder, queue, work } = await setUp();
  await work();
  const outcome = async (job) => queue.result(await queue.submit({ input: small, ...job }));
  const { data, blur } = await outcome({ options: { model: 'shake', maxSize: 15, strength: 1.2 } });
  expect(blur.verdict).toBe('solved');
  await writePsf(join(folder, 'blur.json'), blur);
  for (const psf of [blur, 'blur.json']) expect((await outcome({ psf })).data.equals(data)).toBe(true);
});

test('a job of version 1 still replaces its output, gives PNG, and clips', async () => {
  const { name, folder, queue, work } = await setUp();
  writeFileSync(join(folder, 'sky.tif'), await brightSky());
  const foreign = new Queue(name, { connection: rawRedis() });
  const job = { version: 1, input: 'sky.tif', psf: { ...psf, data: Array.from(psf.data) }, keepSeconds: 60 };
  await foreign.add('deblur', job, { jobId: 'bytes' });
  await foreign.add('deblur', { ...job, output: 'in/photo.png' }, { jobId: 'file' });
  await work();
  const { data, format, warnings } = await queue.result('bytes');
  expect([format, warnings]).toEqual(['png', [expect.stringContaining('were clipped')]]);
  await queue.result('file');
  expect(readFileSync(join(folder, 'in/photo.png'))).toEqual(data);
  expect((await foreign.getJob('file')).returnvalue.version).toBe(1);
});

test.each([
  ['its own result succeeds', undefined],
  ["another's file in its place fails", 'mine'],
])('a job whose worker is lost after writing, and that then finds %s', async (_, replacement) => {
  const { folder, queue, work, workInProcess } = await setUp();
  const output = join(folder, 'out.png');
  const dying = `const fs = require('node:fs/promises'), { link } = fs;
    fs.link = (...paths) => link(...paths).then(() => process.kill(process.pid, 'SIGKILL'));`;
  writeFileSync(join(folder, 'dying.cjs'), dying);
  const doomed = await workInProcess(['--lease', '1'], ['--require', join(folder, 'dying.cjs')]);
  const id = await queue.submit({ input: small, output, psf });
  expect((await doomed.ended).status).toBe('SIGKILL');
  if (replacement) writeFileSync(output, replacement);
  const written = readFileSync(output);
  await work({ leaseSeconds: 1 });
  const outcome = await queue.result(id).catch((error) => error);
  expect(outcome).toMatchObject(replacement ? { code: 'FILE_EXISTS' } : { output, record: { verdict: 'solved' } });
  expect(readFileSync(output)).toEqual(written);
});

test.each(['waiting', 'running'])('an id with a dot, cancelled while %s, may be submitted again', async (state) => {
  const { name, folder, queue, events, work } = await setUp();
  writeFileSync(join(folder, 'large.png'), large);
  const foreign = new Queue(name, { connection: rawRedis() });
  const jobId = 'IMG 01.png';
  const add = (job) => foreign.add('deblur', { version: 2, psf: 'disk:2', keepSeconds: 60, ...job }, { jobId });
  await add({ input: 'large.png', options: roundsOf(10_000).options });
  if (state === 'running') await work();
  await until(async () => (await queue.status(jobId)).state === state);
  expect(await queue.cancel(jobId)).toBe(true);
  if (state === 'running') await until(() => events.some(({ type }) => type === 'failed'));
  expect((await queue.status(jobId)).state).toBe('cancelled');

  await add({ input: 'in/photo.png' });
  expect((await queue.status(jobId)).state).not.toBe('cancelled');
  if (state === 'waiting') await work();
  expect((await readImage((await queue.result(jobId)).data)).width).toBe(96);
});

test('a job is followed, and cancelled while it runs or waits', async () => {
  const { folder, queue, events, work } = await setUp();
  await work();
  const running = await queue.submit({ input: large, output: 'running.png', ...roundsOf(10_000) });
  const waiting = await queue.submit({ input: small, output: 'waiting.png' });
  const heard = [];
  const outcome = queue.result(running, { onProgress: (fraction) => heard.push(fraction) }).catch((error) => error);
  await until(() => heard.length > 0);
  expect(await queue.status(running)).toEqual({ state: 'running', progress: expect.any(Number) });

  for (const id of [waiting, running]) {
    expect([await queue.cancel(id), await queue.cancel(id)]).toEqual([true, true]);
    expect((await queue.status(id)).state).toBe('cancelled');
  }
  expect(await outcome).toMatchObject({ name: 'AbortError' });
  await expect(queue.result(waiting)).rejects.toMatchObject({ name: 'AbortError' });
  await queue.result(await queue.submit({ input: small, psf }));
  expect(events.filter(({ id }) => id === waiting)).toEqual([]);
  expect(readdirSync(folder)).toEqual(['in']);
});

test('waiting ends with its signal or with close, and the job stays', async () => {
  const { queue } = await setUp({ maxWaiting: 1 });
  const id = await queue.submit({ input: small });
  await expect(queue.submit({ input: small })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  await expect(queue.result(id, { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({ name: 'AbortError' });
  expect((await queue.status(id)).state).toBe('waiting');
  expect((await queue.status('no-such-job')).state).toBe('unknown');
  await expect(queue.result('no-such-job')).rejects.toThrow(/There is no job/);
  const outcome = queue.result(id).catch((error) => error);
  await queue.close();
  expect(await outcome).toMatchObject({ code: 'QUEUE_FAILED' });
});

test('a Redis that is not there is named, without its password', async () => {
  const host = `127.0.0.1:${await freePort()}`;
  const url = `redis://user:hunter2@${host}`;
  for (const connect of [connectQueue, startWorker]) {
    const message = expect.stringMatching(`^Cannot connect to Redis at ${host}: .*ECONNREFUSED`);
    await expect(connect({ redis: url })).rejects.toMatchObject({ code: 'QUEUE_FAILED', message });
  }
  const { status, stderr } = await launch(process.execPath, ['dist/cli/main.js', 'worker', '--redis', url]).ended;
  expect([status, stderr]).toEqual([1, expect.stringContaining(host)]);
  expect(stderr).not.toContain('hunter2');
});

test('on SIGTERM a worker finishes the job in hand and takes no other', async () => {
  const { queue, workInProcess } = await setUp();
  const worker = await workInProcess();
  const ids = [await queue.submit({ input: large, ...roundsOf(60) }), await queue.submit({ input: small })];
  await until(() => worker.count('started') === 1);
  worker.child.kill('SIGTERM');
  expect((await worker.ended).status).toBe(0);
  expect(await Promise.all(ids.map(async (id) => (await queue.status(id)).state))).toEqual(['done', 'waiting']);
});

test('a worker ends on SIGTERM while Redis is away', async () => {
  const worker = await (await setUp()).workInProcess();
  await redis.kill();
  onTestFinished(redis.start);
  await until(() => worker.output.stderr.includes('ECONNREFUSED'));
  worker.child.kill('SIGTERM');
  expect((await worker.ended).status).toBe(0);
});

test('200 jobs on two workers each end with one whole result, though a worker and Redis are killed', async () => {
  const { folder, queue, workInProcess } = await setUp();
  const doomed = await workInProcess(['--lease', '2']);
  // The first job is long, so that the worker surely dies with one in hand.
  const jobs = [{ input: large, output: 'out/0.png', ...roundsOf(60) }];
  for (let i = 1; i < 200; i++) {
    const input = await photo(40 + i, 40, 'png', i);
    jobs.push({ input, ...(i % 2 === 0 && { output: `out/${i}.png` }), ...roundsOf(20) });
  }
  const survivor = await workInProcess(['--lease', '2']);
  const submit = (some) => Promise.all(some.map(queue.submit));
  const early = await submit(jobs.slice(1, 41));
  await Promise.all(early.map((id) => queue.result(id)));
  survivor.child.kill('SIGSTOP');
  const ids = [...(await submit(jobs.slice(0, 1))), ...early, ...(await submit(jobs.slice(41)))];
  const results = Promise.all(ids.map((id) => queue.result(id)));
  await until(() => doomed.output.stderr.includes(`${ids[0]} started`));
  doomed.child.kill('SIGKILL');
  survivor.child.kill('SIGCONT');

  const doneBefore = survivor.count('done');
  await until(() => survivor.count('done') > doneBefore + 20);
  await redis.kill();
  expect(doomed.count('done') + survivor.count('done')).toBeLessThan(200);
  await until(() => survivor.output.stderr.includes('ECONNREFUSED'));
  await redis.start();

  for (const [i, { output, data }] of (await results).entries()) {
    const expected = await deconvolve(await readImage(jobs[i].input), psf, jobs[i].options);
    const found = await readImage(output ? readFileSync(join(folder, output)) : data);
    expect(Buffer.compare(found.data, expected.data), `job ${i}`).toBe(0);
  }
  expect(readdirSync(join(folder, 'out'))).toHaveLength(100);
  expect(survivor.output.stderr).toContain(`${ids[0]} started`);
  survivor.child.kill('SIGTERM');
  expect((await survivor.ended).status).toBe(0);
});

describe('docs/servers.md', () => {
  const cwd = scratchFolder();

  test('its examples run, the scripts against the worker that it starts', async () => {
    linkPackage(cwd);
    for (const name of ['uploads', 'results']) mkdirSync(join(cwd, name));
    for (const name of ['photo.jpg', 'uploads/photo.jpg']) writeFileSync(join(cwd, name), await photo(160, 120));
    const examples = examplesOf('docs/servers.md').filter(({ needsRedis }) => needsRedis);
    const [command, ...scripts] = examples.sort((a, b) => b.language.localeCompare(a.language));
    const variables = { REDIS_URL: redis.url };
    const worker = launchExample({ ...command, code: `exec ${command.code}` }, cwd, variables);
    onTestFinished(() => void worker.child.kill('SIGKILL'));
    await until(() => worker.output.stderr.includes('Waiting for jobs'));
    for (const script of scripts) {
      const { status, stderr } = await launchExample(script, cwd, variables).ended;
      expect(status, stderr).toBe(0);
    }
    expect(readdirSync(join(cwd, 'results'))).toEqual(['photo.png']);
  });
});
