// Files that are too large for the limit on memory. The process is made to seem empty, so that the limit can be very low.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { host } from '../../lib/core/host.js';
import { choose, deconvolve, limits, psf } from '../../lib/index.js';
import { readImage, readVolume, restoreFile, writeVolume } from '../../lib/io/index.js';
import { checkSettings } from '../../lib/pipeline/options.js';
import { openWork } from '../../lib/pipeline/restore-file.js';
import * as piece from '../../lib/pipeline/series/piece.js';
import { piecesOf, planFor } from '../../lib/pipeline/series/plan.js';
import { failure, scratch } from '../support/files.js';
import { littleEndian, npyFile } from '../support/instruments.js';
import { asType, blurredScene, lopsidedPsf } from '../support/scenes.js';
import { drawStars } from '../support/skies.js';
import {
  conePsf,
  convolveVolume,
  counted,
  drawProfile,
  drawVolume,
  exposed,
  relativeDistance,
  seeing,
  specimen,
} from '../support/stacks.js';
import { filesIn } from '../support/zarr.js';

const usual = limits();
const restorePiece = vi.spyOn(piece, 'restorePiece');
beforeEach(() => {
  vi.spyOn(host, 'heldBytes').mockReturnValue(0);
  restorePiece.mockClear();
  limits({ memory: 150 * 2 ** 20 });
});
afterEach(() => void limits(usual));

const rms = (a, b) => Math.sqrt(a.reduce((sum, level, i) => sum + (level - b[i]) ** 2, 0) / a.length);

test('a stack in pieces is as good as in one, and has no seams', async () => {
  const [sides, cone] = [[115, 101, 57], conePsf([5, 3, 3])];
  const scene = specimen(sides, 150, 20);
  const { stack, truth } = exposed(scene, convolveVolume(scene, cone), sides);
  const file = npyFile(littleEndian(stack.data), '<f4', sides.toReversed());
  const { data, record } = await restoreFile(file, { psf: cone, iterations: 8 });
  const ours = await readVolume(data);
  expect(restorePiece.mock.calls.length).toBeGreaterThan(3);
  limits(usual);
  const { choices } = (await restorePiece.mock.results[0].value).outcome;
  const whole = await deconvolve(stack, cone, { choices });
  expect(record.rounds).toBe(8);
  const error = rms(whole.data, truth.data);
  expect(Math.abs(20 * Math.log10(rms(ours.data, truth.data) / error))).toBeLessThan(0.1);
  expect(rms(ours.data, whole.data)).toBeLessThan(error / 4);
});

test('each piece has the PSFs of its own depths', async () => {
  const [sides, cone] = [[48, 44, 300], conePsf([5, 3, 3])];
  const byDepth = [cone, { ...cone, data: cone.data.map((_, i) => Number(i === 23)) }].map((one, i) => ({
    slice: 299 * i,
    psf: one,
  }));
  const scene = specimen(sides, 150, 20);
  const { stack } = exposed(scene, convolveVolume(scene, cone), sides);
  const file = npyFile(littleEndian(stack.data), '<f4', sides.toReversed());
  const { data } = await restoreFile(file, { psf: { ...cone, byDepth }, iterations: 4 });
  expect(restorePiece.mock.calls.some(([, , { box }]) => box.front > 0)).toBe(true);
  limits(usual);
  const { choices } = (await restorePiece.mock.results[0].value).outcome;
  const whole = await deconvolve(stack, { ...cone, byDepth }, { choices });
  expect(rms((await readVolume(data)).data, whole.data)).toBeLessThan(rms(stack.data, whole.data) / 100);
});

test('a stack that is too large to show gets the penalty that it would get whole', async () => {
  const [sides, small, cone] = [[301, 128, 61], [59, 64, 31], conePsf([9, 9, 5])];
  const scene = specimen(small, 40, 10);
  const cell = exposed(scene, convolveVolume(scene, cone), small).stack.data;
  // It is busiest at one place and brightest at another, and has a missing sample and hot pixels.
  const stack = drawVolume(sides, (x, y, z) => {
    if (x < 60 && x % 8 === 4 && y % 16 === 8) return 1e6;
    const gain = 1 / (1 + ((x - 290) / 90) ** 2 + ((z - 60) / 40) ** 2);
    return gain * cell[((z % 31) * 64 + (y % 64)) * 59 + (x % 59)] + 3000 * Math.max(0, 1 - x / 2000);
  });
  const file = npyFile(littleEndian(Float32Array.from(stack.data).fill(Number.NaN, 0, 1)), '<f4', sides.toReversed());
  const { work, run } = await openWork({}, file, checkSettings({ psf: cone }));
  const [[ours]] = (await planFor(work, false, run)).groups[0].recipe.choices;
  limits(usual);
  const [{ rounds, penalty }] = await choose(await readVolume(file), cone);
  const { roughness, sieve } = penalty;
  expect(ours).toMatchObject({
    rounds,
    penalty: { roughness: expect.closeTo(roughness, 8), sieve: expect.closeTo(sieve, 6) },
  });
});

test('a stack that can be held is still cut, if the core would be left small tiles that are mostly margin', async () => {
  limits({ memory: 2 ** 29 });
  const file = npyFile(Buffer.alloc(32 * 256 * 384, 9), '|u1', [32, 256, 384]);
  const cellsFor = async (psf) => {
    const choices = [{ method: 'richardson-lucy', noise: 1, rounds: 1, background: 0 }];
    const { work, run } = await openWork({}, file, checkSettings({ psf, choices }));
    return piecesOf(work, await planFor(work, false, run)).length;
  };
  expect(await cellsFor(conePsf([7, 7, 3]))).toBe(1);
  expect(await cellsFor(conePsf([81, 81, 49]))).toBeGreaterThan(1);
});

test('a PSF that is large for the limit is warned of, and one that is too large is refused before any work', async () => {
  const file = npyFile(Buffer.alloc(66 * 160 * 256, 9), '|u1', [66, 160, 256]);
  const planUnder = async (mebibytes) => {
    limits({ memory: mebibytes * 2 ** 20 });
    const choices = [{ method: 'richardson-lucy', noise: 1, rounds: 1, background: 0 }];
    const { work, run } = await openWork({}, file, checkSettings({ psf: conePsf([81, 81, 49]), choices }));
    return planFor(work, false, run);
  };
  expect((await planUnder(1024)).warnings).toEqual([]);
  expect((await planUnder(280)).warnings).toEqual([expect.stringMatching(/about \d+ times as long/)]);
  await expect(planUnder(200).then(Boolean)).rejects.toMatchObject(failure('OUT_OF_MEMORY', 'its PSF is so large'));
});

test('a stack is granted the workspace to be one tile, also when its PSF just fills a fast length', async () => {
  const [sides, cone] = [[92, 92, 62], conePsf([5, 5, 3])];
  const scene = specimen(sides, 40, 10);
  const { stack } = exposed(scene, convolveVolume(scene, cone), sides);
  const limited = await deconvolve(stack, cone, { iterations: 2 });
  limits(usual);
  const free = await deconvolve(stack, cone, { iterations: 2 });
  expect(rms(limited.data, free.data)).toBe(0);
});

describe('every sample keeps its place', () => {
  const shape = { width: 301, height: 131, slices: 7, channels: 2 };
  const data = Uint16Array.from({ length: 301 * 131 * 7 * 2 }, (_, i) => (i * i) % 65_521);
  // A shift by one column and one slice, which pieces can undo only with their overlap.
  const shift = drawVolume([3, 1, 3], (x, _, z) => Number(x === 2 && z === 0));
  const options = { psf: shift, method: 'inverse', depth: 'same', onWarning() {} };

  test.each([
    ['tif', 'zarr'],
    ['zarr', 'fits'],
    ['fits', 'npy'],
    ['npy', 'tif'],
  ])('from %s to %s', async (from, to) => {
    const path = scratch();
    await writeVolume(path(`a.${from}`), { ...shape, data });
    await restoreFile(path(`a.${from}`), { ...options, output: path(`b.${to}`) });
    expect(restorePiece.mock.calls.length).toBeGreaterThan(2);
    const result = await readVolume(path(`b.${to}`));
    const isWrong = (level, i) => i >= 602 * 131 && i % 602 < 600 && Math.abs(level - data[i - 602 * 131 + 2]) > 2;
    expect([result.data.length, result.data.findIndex(isWrong)]).toEqual([data.length, -1]);
    expect(readdirSync(path())).toEqual([`a.${from}`, `b.${to}`]);
  });
});

test('a large picture in compressed tiles is restored in pieces, with its pyramid passed over', async () => {
  const { blurred } = blurredScene(801, 470, lopsidedPsf(), { noise: 0.003 });
  const image = asType(blurred, Uint8Array, 255);
  const path = scratch();
  await sharp(image.data, { raw: { width: 801, height: 470, channels: 1 } })
    .toColourspace('b-w')
    .tiff({ compression: 'lzw', predictor: 'none', tile: true, pyramid: true })
    .toFile(path('a.tif'));
  const options = { method: 'richardson-lucy', iterations: 4, background: 0 };
  const { data } = await restoreFile(path('a.tif'), { ...options, psf: psf.gaussian({ sigma: 1 }) });
  expect(restorePiece.mock.calls.length).toBeGreaterThan(1);
  const whole = await deconvolve(image, psf.gaussian({ sigma: 1 }), options);
  expect(rms((await readImage(data)).data, whole.data)).toBeLessThan(0.3);
});

describe('a Zarr that was interrupted', () => {
  const options = { psf: conePsf([3, 3, 3]), iterations: 2, onWarning() {} };
  const seriesOf = (step) =>
    npyFile(littleEndian(Uint16Array.from({ length: 6000 }, (_, i) => 100 + ((step * i) % 97))), '<u2', [6, 5, 10, 20]);

  async function interrupted() {
    const path = scratch();
    writeFileSync(path('a.npy'), seriesOf(7));
    const stop = new AbortController();
    const onProgress = () => restorePiece.mock.calls.length === 5 && stop.abort();
    const output = path('b.zarr');
    const call = restoreFile(path('a.npy'), { ...options, output, signal: stop.signal, onProgress });
    await expect(call).rejects.toMatchObject(failure('ABORTED'));
    expect(readdirSync(path())).toEqual(['.b.zarr.pieces', 'a.npy']);
    restorePiece.mockClear();
    return { path, output };
  }

  test('goes on to the same bytes, and does again a piece that was half written', async () => {
    const { path, output } = await interrupted();
    const last = path(
      '.b.zarr.pieces',
      readdirSync(path('.b.zarr.pieces')).find((name) => name.endsWith('.3')),
    );
    writeFileSync(last, readFileSync(last).subarray(0, 3000));
    await restoreFile(path('a.npy'), { ...options, output });
    expect(restorePiece).toHaveBeenCalledTimes(3);
    await restoreFile(path('a.npy'), { ...options, output: path('c.zarr') });
    expect(filesIn(output)).toEqual(filesIn(path('c.zarr')));
    expect(readdirSync(path())).toEqual(['a.npy', 'b.zarr', 'c.zarr']);
  });

  test.each([
    ['options', () => ({ iterations: 3 })],
    ['PSF', () => ({ psf: conePsf([3, 5, 3]) })],
    ['input', (input) => writeFileSync(input, seriesOf(11))],
  ])('starts again with a change of %s', async (_, change) => {
    const { path, output } = await interrupted();
    await restoreFile(path('a.npy'), { ...options, ...change(path('a.npy')), output });
    expect(restorePiece).toHaveBeenCalledTimes(6);
  });
});

test('a star that is pointed at is measured, however far from the brightest part it lies', async () => {
  const stars = [
    { x: 30, y: 40, flux: 9e5 },
    { x: 850.4, y: 360.2, flux: 3e5 },
  ];
  const { data } = counted(drawStars(900, 400, stars, ({ x }) => seeing(x > 100 ? 3.4 : 2.2)));
  const file = npyFile(littleEndian(Float32Array.from(data)), '<f4', [400, 900]);
  const { work, run } = await openWork({}, file, checkSettings({ psf: 'stars:850,360' }));
  const [{ recipe }] = (await planFor(work, false, run)).groups;
  expect(recipe.sample.box.left).toBeGreaterThan(100);
  expect(relativeDistance(recipe.psfs[0], drawProfile(seeing(), 41))).toBeLessThan(0.04);
});
