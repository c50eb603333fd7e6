import { describe, expect, test } from 'vitest';
import { calibrateField, convolve, deconvolve, estimateField, psf } from '../../lib/index.js';
import { radialSmear } from '../support/lens.js';
import { addNoise, asType, directConvolve, lopsidedPsf, psnr, scene } from '../support/scenes.js';

/** The taps of a PSF by their offset from its origin. */
const tapsOf = ({ data, width, height }) =>
  Array.from(data as Float64Array, (weight, i) => ({
    weight,
    x: (i % width) - (width >> 1),
    y: Math.floor(i / width) - (height >> 1),
  }));

/** The sum of the absolute differences between two PSFs: 0 if they are the same, and 2 if they share no tap. */
function distance(a, b) {
  const differences = new Map();
  for (const [sign, each] of [
    [1, a],
    [-1, b],
  ]) {
    for (const { weight, x, y } of tapsOf(each)) {
      differences.set(`${x},${y}`, (differences.get(`${x},${y}`) ?? 0) + sign * weight);
    }
  }
  return [...differences.values()].reduce((sum, difference) => sum + Math.abs(difference), 0);
}

const withSky = (image, rows) => ({
  ...image,
  data: image.data.slice().fill(0.7, 0, rows * image.width * image.channels),
});
const photograph = async (sharp, field, noise = 0) => ({
  sharp,
  blurred: addNoise(await convolve(sharp, field), noise),
});

describe('calibrateField', () => {
  const psfs = [lopsidedPsf(), psf.disk({ radius: 2 }), psf.motion({ length: 6, angle: 120 })];
  const field = { psfs: [...psfs, ...psfs.toReversed()], columns: 3, rows: 2 };
  const options = { columns: 3, rows: 2, psfSize: 10, threads: 1 };
  const worst = (found) => Math.max(...field.psfs.map((each, node) => distance(each, found.psfs[node])));

  test('measures lopsided PSFs from pairs of different sizes, the same on any number of threads', async () => {
    const pairs = [
      await photograph(scene(151, 113, 3), field, 0.001),
      await photograph(scene(140, 121, 1, 2), field, 0.001),
    ];
    const found = await calibrateField(pairs, options);
    expect(worst(found)).toBeLessThan(0.05);
    expect(await calibrateField(pairs, { ...options, threads: 2 })).toEqual(found);
  });

  test('allows for another exposure and sample type', async () => {
    const { sharp, blurred } = await photograph(scene(181, 133), field);
    const pair = { sharp: asType(sharp, Float32Array, 1e-6), blurred: asType(blurred, Uint16Array, 30000) };
    expect(worst(await calibrateField([pair], options))).toBeLessThan(0.05);
  });

  test('leaves out what is clipped at white', async () => {
    const { sharp, blurred } = await photograph(scene(181, 133), field);
    const pair = { sharp, blurred: { ...blurred, data: blurred.data.map((value) => Math.min(value, 0.72)) } };
    expect(worst(await calibrateField([pair], { ...options, white: 0.72 }))).toBeLessThan(0.05);
    expect(worst(await calibrateField([pair], options))).toBeGreaterThan(0.05);
  });

  test('measures a chart of points on black', async () => {
    const points = Float64Array.from({ length: 180 * 132 }, (_, i) =>
      Number(i % 12 === 5 && Math.floor(i / 180) % 12 === 5),
    );
    const { sharp, blurred } = await photograph({ data: points, width: 180, height: 132 }, field);
    expect(
      worst(await calibrateField([{ sharp, blurred: asType(blurred, Uint16Array, 50000) }], options)),
    ).toBeLessThan(0.05);
  });

  test('gives a node that sees only sky the PSF of its neighbour', async () => {
    const pair = await photograph(withSky(scene(90, 180), 100), lopsidedPsf(), 0.001);
    const found = await calibrateField([pair], { columns: 1, rows: 3, psfSize: 9 });
    expect(distance(found.psfs[0], lopsidedPsf())).toBeLessThan(0.1);
  });

  test.each([
    [[], options, /pairs must be/],
    [[null], options, /pairs\[0\] must be/],
    [[{ sharp: scene(40, 40), blurred: scene(41, 40) }], options, /pairs\[0\].blurred must be 40 × 40/],
    [[{ sharp: scene(12, 40), blurred: scene(12, 40) }], options, /at least 24 × 20/],
    [[], { ...options, columns: 1e6 }, /past the limit/],
    [[], { columns: 1, rows: 1 }, /psfSize must be/],
  ])('refuses bad input %#', async (pairs, given, message) => {
    await expect(calibrateField(pairs as never, given as never)).rejects.toThrow(message);
  });
});

describe('estimateField', () => {
  const field = radialSmear(9);
  const options = { columns: 3, rows: 3, maxSize: 11, threads: 1 };

  test('finds a registered field that keeps most of the gain of the true one', async () => {
    const pairs = await Promise.all([1, 2].map((seed) => photograph(scene(201, 180, 1, seed), field, 0.005)));
    const found = await estimateField(
      pairs.map(({ blurred }) => blurred),
      options,
    );
    const { sharp, blurred } = pairs[0];
    const gain = async (blur) => psnr(await deconvolve(blurred, blur, { method: 'tv' }), sharp) - psnr(blurred, sharp);
    expect(await gain(found)).toBeGreaterThan(0.875 * (await gain(field)));
    for (const taps of found.psfs.map(tapsOf)) {
      const moment = (term) => taps.reduce((sum, tap) => sum + tap.weight * term(tap), 0);
      expect(moment(() => 1)).toBeCloseTo(1, 9);
      expect(
        Math.hypot(
          moment(({ x }) => x),
          moment(({ y }) => y),
        ),
      ).toBeLessThan(0.02);
    }
  });

  test('does not take fine texture for a lack of blur', async () => {
    const plain = scene(240, 210);
    const grain = directConvolve(
      addNoise({ ...plain, data: plain.data.map(() => 0) }, 0.25, 4),
      psf.gaussian({ sigma: 0.7 }),
    );
    const { sharp, blurred } = await photograph(
      { ...plain, data: plain.data.map((value, i) => value + grain.data[i]) },
      field,
      0.005,
    );
    const gain = async (blur) => psnr(await deconvolve(blurred, blur, { method: 'tv' }), sharp) - psnr(blurred, sharp);
    expect(await gain(await estimateField([blurred], { ...options, maxSize: 21 }))).toBeGreaterThan(
      0.72 * (await gain(field)),
    );
  });

  test('gives a node that sees only noisy sky the PSF of its neighbour', async () => {
    const blur = psf.motion({ length: 7, angle: 30 });
    const { blurred } = await photograph(withSky(scene(150, 270), 145), blur, 0.005);
    const found = await estimateField([blurred], { ...options, columns: 1 });
    expect(Math.max(...found.psfs.map((each) => distance(each, blur)))).toBeLessThan(0.6);
  });

  test('gives the same field at any scale, and the same bytes on any number of threads', async () => {
    const { blurred } = await photograph(scene(97, 80), field, 0.005);
    const run = (scale, threads) => estimateField([asType(blurred, Float64Array, scale)], { ...options, threads });
    expect(await run(2 ** -20, 1)).toEqual(await run(2 ** 20, 2));
  });

  test.each([0, 0.01])('finds no blur in a flat picture with noise %d', async (noise) => {
    const flat = addNoise(withSky(scene(90, 70), 70), noise);
    const found = await estimateField([flat], options);
    expect(found.psfs.map(({ data }) => [...data])).toEqual(Array(9).fill([1]));
  });

  test('can be aborted, and refuses bad input', async () => {
    const controller = new AbortController();
    const aborting = { ...options, signal: controller.signal, onProgress: () => controller.abort() };
    await expect(estimateField([scene(90, 70)], aborting)).rejects.toMatchObject({ code: 'ABORTED' });
    await expect(estimateField([], options)).rejects.toThrow(/frames must be/);
    await expect(estimateField([scene(20, 70)], options)).rejects.toThrow(/at least 24 × 24/);
  });
});
