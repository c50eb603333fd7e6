// What can only be seen from outside a process. The long jobs here would take many minutes if they were waited for.
import { describe, expect, test } from 'vitest';
import { cpu } from '../../lib/index.js';
import { launch } from '../support/commands.js';

const prelude = `
  const { convolve, cpu, deconvolve, limits, lowerPriority, psf } = require(${JSON.stringify(`${__dirname}/../..`)});
  const image = (side) => ({ data: new Uint8Array(side * side).fill(9, side), width: side, height: side });
  const short = () => convolve(image(20), psf.disk({ radius: 2 }));
  const long = (onProgress) =>
    deconvolve(image(1000), psf.disk({ radius: 3 }), { method: 'richardson-lucy', iterations: 10000, onProgress });
  const busy = (then) => { for (let i = 0; i < 8; i++) long(); setTimeout(then, 150); };`;

const run = (script, env = {}) => launch(process.execPath, ['-e', prelude + script], { env }).ended;
const ending = (status, stdout = '') => ({ status, stdout, stderr: '' });
const worker = (script) =>
  `new (require('node:worker_threads').Worker)(${JSON.stringify(prelude + script)}, { eval: true })`;
const tellParent = "() => require('node:worker_threads').parentPort.postMessage('busy')";

test('a process waits for its job, and then ends by itself', async () => {
  expect(await run('short().then(({ width }) => console.log(width))')).toEqual(ending(0, '20\n'));
});

describe('process.exit() ends', () => {
  test('a process with jobs running and waiting', async () => {
    expect(await run('busy(() => process.exit(7))')).toEqual(ending(7));
  });

  test('a process whose worker has them', async () => {
    expect(await run(`${worker(`busy(${tellParent})`)}.on('message', () => process.exit(7))`)).toEqual(ending(7));
  });

  test('a worker from within its onProgress', async () => {
    const script = `${worker('long(() => process.exit(7))')}.on('exit', (status) => console.log(status))`;
    expect(await run(script)).toEqual(ending(0, '7\n'));
  });
});

test('an uncaught error ends a busy process', async () => {
  const { status, stderr } = await run("busy(() => { throw new Error('elsewhere'); })");
  expect([status, stderr]).toEqual([1, expect.stringContaining('Error: elsewhere')]);
});

test('worker.terminate() ends busy workers, and the next job runs', async () => {
  const script = `(async () => {
    for (let round = 0; round < 3; round++) {
      const workers = [0, 1].map(() => ${worker(`busy(${tellParent})`)});
      await Promise.all(workers.map((one) => require('node:events').once(one, 'message').then(() => one.terminate())));
    }
    console.log((await short()).width);
  })()`;
  expect(await run(script)).toEqual(ending(0, '20\n'));
});

test('an unknown DEBLUR_SIMD is named as the cause', async () => {
  const { stdout } = await run('short().catch((error) => console.log(error.code, error.message))', {
    DEBLUR_SIMD: 'x',
  });
  expect(stdout).toMatch(/^ADDON_NOT_LOADED .*DEBLUR_SIMD must be one of.*Change or unset/s);
});

// The process caps its own address space at what it uses now, plus the room given.
test.runIf(process.platform === 'linux').each([
  ['the copy of the input', 150],
  ['the workspace of the core', 900],
])('running out of memory for %s rejects, and the process lives', async (_, megabytes) => {
  const script = `(async () => {
    const { rfft } = require(${JSON.stringify(`${__dirname}/../../dist/numeric`)});
    const prime = 67108879;
    const data = new Float32Array(prime);
    // Two at once, so that WebAssembly's spare worker has reserved its own space by then.
    await Promise.all([short(), short()]);
    const pages = parseInt(require('node:fs').readFileSync('/proc/self/statm', 'utf8'));
    const cap = '--as=' + (pages * 4096 + ${megabytes} * 2 ** 20);
    require('node:child_process').execFileSync('prlimit', ['--pid', String(process.pid), cap]);
    await rfft(data, [prime]).catch((error) => console.log(error.code, error.message.includes('an array')));
    console.log((await short()).width);
  })()`;
  expect(await run(script)).toEqual(ending(0, `OUT_OF_MEMORY ${megabytes < 256}\n20\n`));
});

test.runIf(process.platform === 'linux' && cpu().level !== 'wasm')(
  'jobs run at the priority of the process until it is lowered, and the event loop stays at it',
  async () => {
    const script = `(async () => {
      const [fs, os] = [require('node:fs'), require('node:os')];
      const own = os.getPriority();
      const lowest = () => Math.max(...fs.readdirSync('/proc/self/task').map((id) => os.getPriority(Number(id))));
      await short();
      console.log(lowest() - own);
      lowerPriority();
      await short();
      console.log(lowest() === Math.min(19, own + 10), os.getPriority() - own);
    })()`;
    expect(await run(script)).toEqual(ending(0, '0\ntrue 0\n'));
  },
);

test("garbage is collected before a copy is refused, with V8's flags left alone", async () => {
  const script = `(async () => {
    const v8 = require('node:v8');
    v8.setFlagsFromString = () => console.log('a flag was set');
    const picture = image(3000);
    await short();
    let garbage = new Uint8Array(2e8).fill(1);
    limits({ memory: process.memoryUsage.rss() });
    garbage = undefined;
    console.log((await convolve(picture, psf.identity())).width);
  })()`;
  expect(await run(script)).toEqual(ending(0, '3000\n'));
});
