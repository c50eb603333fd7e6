import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { runSync } from '../../lib/core/addon.js';
import { cgroupCores, cgroupMemory } from '../../lib/core/cgroup.js';
import { runJob } from '../../lib/core/job.js';
import { mebibyte, reserve } from '../../lib/core/memory.js';
import { convolve, cpu, deconvolve, limits, psf } from '../../lib/index.js';
import { rfftSync } from '../../lib/numeric/index.js';
import { failure, scratch } from '../support/files.js';
import { blurredScene, lopsidedPsf, maxDifference, psnr, randomImage } from '../support/scenes.js';

test.each([
  ['nothing', {}, Infinity, Infinity],
  [
    'v2 with no limit',
    { cgroup: '0::/', 'memory.max': 'max', 'memory.high': 'max', 'cpu.max': 'max 100000' },
    Infinity,
    Infinity,
  ],
  ['v2 in a container', { cgroup: '0::/', 'memory.max': 2 ** 30, 'cpu.max': '150000 100000' }, 2 ** 30, 2],
  ['v2 with a soft limit', { cgroup: '0::/', 'memory.max': 2 ** 30, 'memory.high': 8e8 }, 8e8, Infinity],
  [
    'v2 under a limited parent',
    { cgroup: '0::/pod/app', 'pod/memory.max': 5e8, 'pod/app/memory.max': 'max', 'pod/app/cpu.max': '50000 100000' },
    5e8,
    1,
  ],
  [
    'v1 in a container, whose mount starts at its group',
    {
      cgroup: '5:memory:/docker/a\n3:cpu,cpuacct:/docker/a',
      'memory/memory.limit_in_bytes': 7e8,
      'cpu/cpu.cfs_quota_us': 3e5,
      'cpu/cpu.cfs_period_us': 1e5,
    },
    7e8,
    3,
  ],
  [
    'v1 on a host',
    {
      cgroup: '5:memory:/a\n3:cpu,cpuacct:/',
      'memory/memory.limit_in_bytes': '9223372036854771712',
      'memory/a/memory.limit_in_bytes': 6e8,
      'cpu/cpu.cfs_quota_us': -1,
      'cpu/cpu.cfs_period_us': 1e5,
    },
    6e8,
    Infinity,
  ],
])('the cgroup is read: %s', (_, files, memory, cores) => {
  const path = scratch();
  for (const [name, text] of Object.entries(files)) {
    const file = path(name === 'cgroup' ? 'proc/self' : 'sys/fs/cgroup', name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `${text}\n`);
  }
  expect({ memory: cgroupMemory(path()), cores: cgroupCores(path()) }).toEqual({ memory, cores });
});

/** A process that seems to hold so many MiB, under a limit of 1024, of which 48 are its margin. */
function holding(held) {
  const before = limits();
  const spy = vi.spyOn(process.memoryUsage, 'rss').mockReturnValue(held * mebibyte);
  limits({ memory: 1024 * mebibyte });
  onTestFinished(async () => {
    spy.mockRestore();
    limits(before);
    await reserve({ bytes: 0 });
  });
}

describe('under a limit', () => {
  const need = (size, more) => ({ bytes: size * mebibyte, ...more });
  const turns = async () => {
    for (let i = 0; i < 5; i++) await new Promise(setImmediate);
  };

  test('work waits for room, reading waits for work, and an abort leaves the queue', async () => {
    holding(76);
    const [started, controller] = [[], new AbortController()];
    const ask = (name, ...args) => reserve(...args).then((grant) => started.push(name) && grant);
    const first = await ask('first', need(600));
    const [reading, aborted, second] = [
      ask('reading', need(10, { leave: 0.4 })),
      ask('aborted', need(600), controller.signal),
      ask('second', need(600)),
    ];
    controller.abort();
    await expect(aborted).rejects.toMatchObject({ code: 'ABORTED' });
    await turns();
    expect(started).toEqual(['first']);
    first.release();
    await turns();
    expect(started).toEqual(['first', 'second']);
    (await second).release();
    (await reading).release();
  });

  test('tiles get a quarter of it, or what is left, and a job that cannot fit is refused', async () => {
    holding(676);
    const tilesOf = (size) =>
      runJob({}, (job) =>
        job.reserve(need(size, { tiles: [50 * mebibyte, 1e9] })).then(() => job.workspace / mebibyte),
      );
    expect([await tilesOf(10), await tilesOf(200)]).toEqual([256, 100]);
    await expect(tilesOf(260)).rejects.toMatchObject(
      failure('OUT_OF_MEMORY', /needs 310 MiB, and 300 of .* limits\(\{ memory/),
    );
  });

  test("neither the copy of a caller's array nor the core's workspace may pass it", async () => {
    const data = new Float64Array(4 * mebibyte);
    holding(990);
    await expect(convolve({ data, width: 2048, height: 2048 }, psf.identity())).rejects.toMatchObject(
      failure('OUT_OF_MEMORY', 'needs 32 MiB'),
    );
    const out = new Float64Array(2048 * 2050);
    vi.mocked(process.memoryUsage.rss).mockReturnValue(975 * mebibyte);
    const { release } = await reserve({ bytes: 0 });
    onTestFinished(release);
    expect(() => rfftSync(data, [2048, 2048], { out })).toThrow(expect.objectContaining({ code: 'OUT_OF_MEMORY' }));
  });

  test('a picture is restored in smaller tiles, as well as in one', async () => {
    const { blurred, sharp } = blurredScene(900, 700, lopsidedPsf(), { noise: 0.005 });
    const whole = await deconvolve(blurred, lopsidedPsf());
    // The cache would count as free, and WebAssembly holds the picture and the result twice more.
    runSync('measureWorkspace', { emptyCache: true });
    holding(cpu().level === 'wasm' ? 930 - (4 * blurred.data.byteLength) / mebibyte : 930);
    const tiled = await deconvolve(blurred, lopsidedPsf());
    expect(psnr(tiled, whole)).toBeLessThan(100);
    expect(psnr(tiled, sharp)).toBeGreaterThan(psnr(whole, sharp) - 0.1);
  });

  test.each(['zero', 'periodic'])("'direct' is solved in bands, with a %s boundary", async (boundary) => {
    // Its inverse reaches too far for the first overlap.
    const kernel = { data: Float64Array.of(0, 0, 0, 0.1, 1, 0, 0, 0.55, 0), width: 3, height: 3 };
    const sharp = randomImage(130, 1100);
    const blurred = await convolve(sharp, kernel, { boundary });
    holding(950);
    const { data } = await deconvolve(blurred, kernel, { method: 'direct', boundary });
    expect(maxDifference(data, sharp.data)).toBeLessThan(1e-9);
  });
});
