// How the package behaves in a busy server. Usage: npm run bench:load -- [latency] [memory] [stopping] [budget] [pieces] [huge] [flow] [--jobs 10000]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { convolve, deblur, deconvolve, type Image, psf, sharpen } from '../lib/index.js';
import { encodeImage } from '../lib/io/index.js';
import { rfft, svd } from '../lib/numeric/index.js';
import { budget } from './load/budget.js';
import { flow } from './load/flow.js';
import { huge, pieces } from './load/large.js';
import { withServer } from './load/server.js';

const { values, positionals } = parseArgs({
  options: { jobs: { type: 'string', default: '10000' } },
  allowPositionals: true,
});
const inFlight = 6;
const megabytes = (bytes: number): number => Math.round(bytes / 2 ** 20);
const round = (milliseconds: number): number => Math.round(milliseconds * 10) / 10;

/** Blocks of all sizes and shades, blurred by motion. */
function picture(width: number, height: number): Promise<Image> {
  const data = new Uint8Array(width * height * 3).map((_, i) => {
    const [x, y] = [Math.floor(i / 3) % width, Math.floor(i / 3 / width)];
    const shade = (size: number): number =>
      Math.imul(Math.floor((x + y / 3) / size) ** 2 + 7919 * Math.floor((y - x / 5) / size) ** 2, 0x9e3779b1) >>> 26;
    return 20 + shade(9) + shade(31) + shade(97 + 20 * (i % 3));
  });
  return convolve({ data, width, height, channels: 3 }, psf.motion({ length: 11, angle: 30 }));
}

const jpeg = async (width: number, height: number) => encodeImage(await picture(width, height), { format: 'jpeg' });

async function latency(): Promise<void> {
  const file = await jpeg(2448, 1632);
  await withServer(async (server) => {
    await server.post(await jpeg(64, 64));
    await server.read();
    const rows = [];
    for (const jobs of [0, inFlight, inFlight, inFlight]) {
      const started = performance.now();
      await Promise.all([sleep(2000), ...Array.from({ length: jobs }, () => server.post(file))]);
      const { timerWait, fileWait } = await server.read();
      const seconds = round((performance.now() - started) / 1000);
      rows.push({ jobs, seconds, 'timer, ms': round(timerWait), 'fs.stat, ms': round(fileWait) });
    }
    console.log('The longest waits in the server, while it runs the blind deblur on 4 MP RGB pictures');
    console.table(rows);
  });
}

async function memory(): Promise<void> {
  const total = Number(values.jobs);
  const files: Buffer[] = [];
  // 101 different shapes, most of them small, up to 0.2 MP.
  for (let i = 0; i <= 100; i++)
    files.push(await jpeg(24 + i + Math.round(400 * (i / 100) ** 6), 24 + ((i * 37) % 101) * (i > 95 ? 4 : 1)));
  await withServer(async (server) => {
    const rows = [];
    let sent = 0;
    for (let tenth = 1; tenth <= 10; tenth++) {
      const client = async (): Promise<void> => {
        while (sent < (total * tenth) / 10) {
          const job = sent++;
          await server.post(files[(job * 29) % files.length], job % 20 === 0 ? '' : `?sigma=${0.6 + (job % 7) / 4}`);
        }
      };
      await Promise.all(Array.from({ length: inFlight }, client));
      const { rss, heapUsed, external } = await server.read('collect');
      rows.push({
        jobs: sent,
        'resident, MB': megabytes(rss),
        'heap, MB': megabytes(heapUsed),
        'external, MB': megabytes(external),
      });
    }
    console.log(`The server's memory over ${total} jobs of mixed sizes, one in twenty of them blind`);
    console.table(rows);
  });
}

/** The longest that a call takes to reject, over aborts at several moments of its work. */
async function slowestAbort(call: (options: { signal: AbortSignal }) => Promise<unknown>): Promise<number> {
  let slowest = 0;
  for (const moment of [0, 10, 30, 60, 100, 200, 400, 800, 1600]) {
    const controller = new AbortController();
    const outcome = call({ signal: controller.signal }).catch((error) => error.name);
    await Promise.race([sleep(moment), outcome]);
    const started = performance.now();
    controller.abort();
    if ((await outcome) !== 'AbortError') break;
    slowest = Math.max(slowest, performance.now() - started);
  }
  return slowest;
}

async function stopping(): Promise<void> {
  const image = await picture(4000, 3000);
  const kernel = psf.motion({ length: 11, angle: 30 });
  const floats = Float32Array.from(image.data.subarray(0, 4000 * 3000));
  const matrix = {
    data: Float64Array.from({ length: 1024 ** 2 }, (_, i) => Math.sin(i * i)),
    rows: 1024,
    columns: 1024,
  };
  const calls: Record<string, Parameters<typeof slowestAbort>[0]> = {
    deblur: (options) => deblur(image, options),
    deconvolve: (options) => deconvolve(image, kernel, options),
    'richardson-lucy': (options) => deconvolve(image, kernel, { method: 'richardson-lucy', ...options }),
    sharpen: (options) => sharpen(image, { sigma: 1, ...options }),
    rfft: (options) => rfft(floats, [3000, 4000], options),
    'svd, 1024²': (options) => svd(matrix, options),
  };
  const rows = [];
  for (const [name, call] of Object.entries(calls))
    rows.push({ stop: `abort ${name}`, ms: round(await slowestAbort(call)) });

  const busy = join(__dirname, 'load', 'busy.mjs');
  const worker = new Worker(busy, { execArgv: [] });
  await once(worker, 'message');
  const terminated = performance.now();
  await worker.terminate();
  rows.push({ stop: 'worker.terminate()', ms: round(performance.now() - terminated) });

  const child = fork(busy, { execArgv: [] });
  await once(child, 'message');
  const told = performance.now();
  child.send('exit');
  await once(child, 'exit');
  rows.push({ stop: 'process.exit()', ms: round(performance.now() - told) });
  console.log('The longest time to stop work on 12 MP. A job rejects only once its threads have left it');
  console.table(rows);
}

async function main(): Promise<void> {
  const usual = { latency, memory, stopping, budget };
  const sections = { ...usual, pieces, huge, flow };
  for (const name of positionals.length > 0 ? positionals : Object.keys(usual)) {
    if (!Object.hasOwn(sections, name)) throw new Error(`The sections are ${Object.keys(sections).join(', ')}`);
    await sections[name as keyof typeof sections]();
  }
}

main();
