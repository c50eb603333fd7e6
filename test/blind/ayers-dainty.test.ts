import { expect, test } from 'vitest';
import { ayersDainty } from '../../lib/index.js';
import { relativeError } from '../support/glyphs.js';
import { addNoise, asType, directConvolve, maxDifference, scene } from '../support/scenes.js';

const [width, height] = [47, 40];
const inside = (i) => Math.abs((i % width) - 23) <= 13 && Math.abs(Math.floor(i / width) - 19) <= 10;
const support = { data: Uint8Array.from({ length: width * height }, (_, i) => Number(inside(i))), width, height };
const object = {
  width,
  height,
  data: scene(width, height, 1, 3).data.map((value, i) => Number(inside(i) && value > 0.4)),
};
const psf = { data: Float64Array.from('0001200131024101310022000', (tap) => Number(tap) / 24), width: 5, height: 5 };
const blurred = addNoise(directConvolve(object, psf, 'zero'), 0.003);

test('recovers an object on black and its lopsided PSF', async () => {
  const result = await ayersDainty(blurred, { psfSize: 5, support, threads: 1 });
  expect(relativeError([result.image], [object])).toBeLessThan(relativeError([blurred], [object]) / 4);
  expect(maxDifference(result.psf.data, psf.data)).toBeLessThan(0.02);
  expect(result.image.data.every((value, i) => value >= 0 && (inside(i) || value === 0))).toBe(true);
  const misfit = relativeError([directConvolve(result.image, result.psf, 'zero')], [blurred]);
  expect(Math.min(...result.history)).toBeCloseTo(misfit, 9);
});

test('gives the same picture at any scale', async () => {
  const run = (scale) => ayersDainty(asType(blurred, Float64Array, scale), { psfSize: 5, support, iterations: 10 });
  const [small, large] = [await run(1e-6), await run(1e6)];
  expect(small.history).toHaveLength(10);
  expect(relativeError([asType(small.image, Float64Array, 1e12)], [large.image])).toBeLessThan(1e-9);
});

test('keeps black black, and passes alpha through', async () => {
  const data = Uint8Array.from({ length: 9 * 7 * 4 }, (_, i) => (i % 4 === 3 ? i : 0));
  const { image } = await ayersDainty({ data, width: 9, height: 7 }, { psfSize: 4, iterations: 3 });
  expect(image.data).toEqual(data);
});

test('refuses a PSF larger than the picture, and an empty support', async () => {
  await expect(ayersDainty(blurred, { psfSize: 41 })).rejects.toThrow(/psfSize must be/);
  const empty = { ...support, data: new Uint8Array(width * height) };
  await expect(ayersDainty(blurred, { psfSize: 5, support: empty })).rejects.toThrow(/support must be/);
});
