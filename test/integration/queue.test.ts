import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { deblur, deconvolve } from '../../lib/index.js';
import { encodeImage, readImage } from '../../lib/io/index.js';
import { connectQueue, startWorker } from '../../lib/queue/index.js';
import { checkout, launch, linkPackage, photo, scratchFolder } from '../support/commands.js';
import { examplesOf, launchExample } from '../support/examples.js';
import { freePort, ownRedis } from '../support/redis.js';
import { lopsidedPsf } from '../support/scenes.js';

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
  async function work() {
    const onEvent = (event) => events.push(event);
    const worker = await startWorker({ redis: redis.url, name, read: [folder], write: [folder], onEvent });
    onTestFinished(worker.close);
  }
  async function workInProcess(...flags) {
    const place = ['--redis', redis.url, '--queue', name, '--read', folder, '--write', folder, '--threads', '1'];
    const worker = launch(process.execPath, [join(checkout, 'dist/cli/main.js'), 'worker', ...place, ...flags]);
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

test('bytes come back as the API makes them, and the input leaves Redis', async () => {
  const { name, queue, work } = await setUp();
  const id = await queue.submit({ input: small, options: { maxSize: 15 } });
  expect(await queue.status(id)).toEqual({ state: 'waiting', progress: 0 });
  await work();
  const result = await queue.result(id);
  const { image, blur, noise } = await deblur(await readImage(small), { maxSize: 15 });
  const data = await encodeImage(image, { format: 'png' });
  expect(result).toEqual({ data, format: 'png', blur: { ...blur, psf: undefined }, noise, warnings: [] });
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
  await new Queue(name, { connection: rawRedis() }).add('deblur', { version: 2 }, { jobId: 'later' });
  await work();
  await expect(queue.result('later')).rejects.toThrow(/has version 2/);
});

test.each([
  ['INVALID_FILE', () => ({ input: small.subarray(0, 900) })],
  ['READ_FAILED', () => ({ input: 'in/missing.png' })],
  ['FORBIDDEN_PATH', () => ({ input: '../beside.png' })],
  ['FORBIDDEN_PATH', () => ({ input: small, output: '../beside.png' })],
  ['FORBIDDEN_PATH', () => ({ input: 'in/photo.png', output: 'in/../in/photo.png' })],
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
  const doomed = await workInProcess('--lease', '2');
  // The first job is long, so that the worker surely dies with one in hand.
  const jobs = [{ input: large, output: 'out/0.png', ...roundsOf(60) }];
  for (let i = 1; i < 200; i++) {
    const input = await photo(40 + i, 40, 'png', i);
    jobs.push({ input, ...(i % 2 === 0 && { output: `out/${i}.png` }), ...roundsOf(20) });
  }
  const survivor = await workInProcess('--lease', '2');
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
