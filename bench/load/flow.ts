// One submission, shared by workers of one thread each, on a Redis of the benchmark's own.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { connectQueue } from '../../lib/queue/index.js';
import { printTable } from '../support/table.js';
import { timed } from '../support/timing.js';
import { inFolder, type Shape, widefield, writeSpecimen } from './specimen.js';

/** Resolves when the program has said these words. */
function started(command: string, args: string[], words: string): Promise<ChildProcess> {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  return new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => String(text).includes(words) && resolve(child));
    child.on('error', reject).on('exit', () => reject(new Error(`${command} ended`)));
  });
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as { port: number };
  await once(server.close(), 'close');
  return port;
}

const psf = widefield(31, 21);

async function secondsWith(count: number, redis: string, folder: string): Promise<number> {
  const flags = ['--redis', redis, '--read', folder, '--write', folder, '--threads', '1'];
  const args = [join(__dirname, '../../dist/cli/main.js'), 'worker', ...flags];
  const workers = await Promise.all(Array.from({ length: count }, () => started(process.execPath, args, 'Waiting')));
  const queue = await connectQueue({ redis });
  try {
    const job = { input: 'in.zarr', output: 'out.zarr', overwrite: true, psf };
    return (await timed(async () => queue.result(await queue.submit(job)))()).wall / 1000;
  } finally {
    await queue.close();
    await Promise.all(workers.map((worker) => worker.kill() && once(worker, 'exit')));
  }
}

export async function flow(): Promise<void> {
  const shapes: Shape[] = [
    [16, 32, 256, 256],
    [1, 48, 768, 768],
  ];
  const rows = await inFolder(async (folder) => {
    const port = await freePort();
    const settings = ['--bind', '127.0.0.1', '--port', String(port), '--dir', folder, '--save', ''];
    const server = await started('redis-server', settings, 'Ready to accept');
    const all = [];
    try {
      for (const shape of shapes) {
        await writeSpecimen(join(folder, 'in.zarr'), shape, psf);
        const one = await secondsWith(1, `redis://127.0.0.1:${port}`, folder);
        const two = await secondsWith(2, `redis://127.0.0.1:${port}`, folder);
        all.push([shape.join(' × '), one, two, two / one]);
      }
    } finally {
      server.kill();
    }
    return all;
  });
  printTable(['Zarr to Zarr', 'one worker, s', 'two', 'ratio'], rows);
}
