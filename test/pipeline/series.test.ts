import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { choose, deconvolve } from '../../lib/index.js';
import { readVolume, restoreFile } from '../../lib/io/index.js';
import { failure, scratch } from '../support/files.js';
import { littleEndian, npyFile, omeImage, omeXml, tiffFile } from '../support/instruments.js';
import { conePsf, convolveVolume, counted, drawVolume, nucleus } from '../support/stacks.js';

const sides = [48, 32, 12];
const cone = conePsf([7, 5, 5]);
const options = { psf: cone, depth: 'float', onWarning() {} };
const isInSpot = (x, y, z, reach) => Math.hypot(x - 41, y - 8, z - 6) < reach;
const cell = convolveVolume(nucleus(sides), cone);
const spot = convolveVolume(
  drawVolume(sides, (x, y, z) => Number(isInSpot(x, y, z, 1))),
  cone,
);

/** A spot of 200,000 counts, beside a cell. */
function exposure(brightness: number, seed = 1) {
  const light = cell.data.map((level, i) => brightness * level + 2e5 * spot.data[i] + 5);
  return Uint16Array.from(counted({ ...cell, data: light }, seed).data, (count) => count + 100);
}

const slicesOf = (data) => Array.from({ length: 12 }, (_, z) => data.subarray(z * 48 * 32, (z + 1) * 48 * 32));
const imageJ = (stacks, axes) =>
  tiffFile(stacks.flatMap(slicesOf), 48, 32, { tags: { 270: `ImageJ=1.53\n${axes}\n` } });

test('a steady spot stays so while the cell beside it bleaches, since the series is restored alike', async () => {
  const stacks = [8000, 2000, 300, 0].map((brightness, time) => exposure(brightness, time + 1));
  const file = npyFile(Buffer.concat(stacks.map(littleEndian)), '<u2', [4, 12, 32, 48]);
  const { data, record } = await restoreFile(file, { ...options, format: 'tiff' });
  expect(record.parts).toEqual(Array(4).fill(record.parts[0]));
  const { history } = (await readVolume(data, { time: 0 })).metadata;
  expect(JSON.parse(history.at(-1))).toEqual({ ...record, parts: undefined });
  const core = drawVolume(sides, (x, y, z) => Number(isInSpot(x, y, z, 2.5))).data;
  const lights = [];
  for (const time of stacks.keys())
    lights.push((await readVolume(data, { time })).data.reduce((sum, level, i) => sum + core[i] * (level - 105), 0));
  expect(Math.max(...lights) / Math.min(...lights)).toBeLessThan(1.02);
  expect(Math.abs(lights[0] / 2e5 - 1)).toBeLessThan(0.05);
});

test("Wiener's filter is the same for each time point, so a sum of two is restored to the sum of theirs", async () => {
  const [a, b] = [exposure(8000), exposure(0, 2)].map((counts) => Float32Array.from(counts));
  const file = npyFile(
    Buffer.concat([a, b, a.map((level, i) => level + b[i])].map(littleEndian)),
    '<f4',
    [3, 12, 32, 48],
  );
  const { data } = await restoreFile(file, { ...options, method: 'wiener', boundary: 'periodic' });
  const [first, second, both] = await Promise.all([0, 1, 2].map((time) => readVolume(data, { time })));
  expect(Math.max(...both.data.map((level, i) => Math.abs(level - first.data[i] - second.data[i])))).toBeLessThan(1);
});

test('each channel takes its own of the choices that are given', async () => {
  const stacks = [3000, 300].map((brightness) => ({ ...cell, data: Float32Array.from(exposure(brightness)) }));
  const choices = [
    ...(await choose(stacks[0], cone, { iterations: 2 })),
    ...(await choose(stacks[1], cone, { iterations: 5 })),
  ];
  const axes = 'images=24\nchannels=2\nslices=12\norder=zct';
  const { data } = await restoreFile(
    imageJ(
      stacks.map(({ data }) => data),
      axes,
    ),
    { ...options, choices },
  );
  const alone = await deconvolve(stacks[1], cone, { choices: [choices[1]] });
  expect((await readVolume(data, { channel: 1 })).data).toEqual(alone.data);
});

test('a time point that is black or all missing comes back so', async () => {
  const lit = Float32Array.from(exposure(2000));
  const stacks = [lit.map(() => 0), lit, lit.map(() => Number.NaN)];
  const file = npyFile(Buffer.concat(stacks.map(littleEndian)), '<f4', [3, 12, 32, 48]);
  const { data } = await restoreFile(file, { ...options, iterations: 3 });
  for (const time of [0, 2]) expect((await readVolume(data, { time })).data).toEqual(stacks[time]);
});

test('one time point whose peaks pass 16 bits makes floats of them all', async () => {
  const dim = exposure(0).map((count) => count / 10);
  const file = imageJ([dim, exposure(0)], 'images=24\nslices=12\nframes=2');
  const { data, record } = await restoreFile(file, { ...options, depth: undefined, iterations: 20 });
  expect((await readVolume(data, { time: 0 })).data).toBeInstanceOf(Float32Array);
  expect(record.warnings).toEqual([expect.stringContaining('written as floats')]);
});

describe('slices that are labelled as channels', () => {
  const stack = exposure(2000);
  const few = { ...options, iterations: 3 };
  const inOme = (channels) =>
    tiffFile(slicesOf(stack), 48, 32, {
      tags: { 270: omeXml(omeImage({ SizeX: 48, SizeY: 32, SizeC: 12 }, `${channels}<TiffData/>`)) },
    });

  test.each([
    ['ImageJ', imageJ([stack], 'images=12\nchannels=12')],
    ['OME', inOme('<Channel/>'.repeat(12))],
  ])('by %s are restored as the stack that they are', async (_, file) => {
    const { data, record } = await restoreFile(file, few);
    const clean = await readVolume((await restoreFile(imageJ([stack], 'images=12\nslices=12'), few)).data);
    expect(await readVolume(data)).toMatchObject({ slices: 12, channels: 1, data: clean.data });
    expect(record.warnings).toEqual([expect.stringContaining('taken as slices')]);
  });

  test('stay channels if they have names, if the PSF is flat, or if that is said', async () => {
    const [named, bare] = [inOme('<Channel Name="a"/>'.repeat(12)), inOme('')];
    for (const [file, more] of [[named], [bare, { psf: 'gaussian:1' }], [bare, { channelsAreSlices: false }]])
      expect(await readVolume((await restoreFile(file, { ...few, ...more })).data)).toMatchObject({ channels: 12 });
  });

  test('in a series are refused until it is said what they are', async () => {
    const file = imageJ([stack, stack], 'images=24\nchannels=12\nslices=2');
    await expect(restoreFile(file, few)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', 'channelsAreSlices'));
    const { data } = await restoreFile(file, { ...few, channelsAreSlices: true });
    expect(await readVolume(data, { time: 1 })).toMatchObject({ slices: 12, channels: 1 });
  });
});

test('a file that changes while it is read fails, and leaves nothing', async () => {
  const path = scratch();
  const stack = littleEndian(exposure(2000));
  writeFileSync(path('a.npy'), npyFile(Buffer.concat(Array(10).fill(stack)), '<u2', [10, 12, 32, 48]));
  const onProgress = (done) => done > 0.3 && writeFileSync(path('a.npy'), readFileSync(path('a.npy')).fill(1, 200));
  await expect(
    restoreFile(path('a.npy'), { ...options, iterations: 1, output: path('b.tif'), onProgress }),
  ).rejects.toMatchObject(failure('READ_FAILED', 'changed'));
  expect(readdirSync(path())).toEqual(['a.npy']);
});
