import { expect, test } from 'vitest';
import { convolve, deconvolve, psf } from '../../lib/index.js';
import { failure } from '../support/files.js';
import { asType, scene } from '../support/scenes.js';
import { conePsf, drawProfile, seeing, specimen, starField } from '../support/stacks.js';

const peakOf = ({ data }) => data.reduce((a, b) => Math.max(a, b));
const lightOf = ({ data }) => data.reduce((a, b) => a + b, 0);
const peaking = (image, Type, peak) => ({ ...image, data: asType(image, Type, peak / peakOf(image)).data });

const kernel = drawProfile(seeing(), 21);
const { image: sky } = starField({ side: 96, count: 8 });
const refusal = { ...failure('WOULD_CLIP', /pass 65535.*Float32Array/), details: { remedy: 'floats' } };

test.each([{}, { method: 'wiener' }])('a sky whose peaks would pass 16 bits is refused, with %j', async (options) => {
  await expect(deconvolve(peaking(sky, Uint16Array, 6e4), kernel, options)).rejects.toMatchObject(refusal);
  expect(peakOf(await deconvolve(peaking(sky, Float32Array, 6e4), kernel, options))).toBeGreaterThan(65535);
});

test('so is a stack, and one that fits is not', async () => {
  const cone = conePsf([9, 9, 7]);
  const stack = await convolve(specimen([32, 30, 12], 10, 1), cone);
  const options = { iterations: 10 };
  await expect(deconvolve(peaking(stack, Uint16Array, 6e4), cone, options)).rejects.toMatchObject(refusal);
  expect((await deconvolve(peaking(stack, Uint16Array, 2e3), cone, options)).data).toBeInstanceOf(Uint16Array);
});

test("a 12-bit sky's peaks pass its white, and keep their light", async () => {
  const before = peaking(sky, Uint16Array, 4000);
  const after = await deconvolve(before, kernel, { white: 4095 });
  expect(peakOf(after)).toBeGreaterThan(8000);
  expect(lightOf(after) / lightOf(before)).toBeCloseTo(1, 2);
});

test('photographs, of a sky too, and a bright field clip', async () => {
  const soft = psf.gaussian({ sigma: 1.5 });
  expect(peakOf(await deconvolve(peaking(scene(48, 40), Uint16Array, 65535), soft))).toBe(65535);
  expect(peakOf(await deconvolve(peaking(sky, Uint8Array, 250), kernel))).toBe(255);
  const data = Uint8Array.from({ length: 32 * 32 * 3 }, (_, i) => (i % 32 < 8 ? 60 : 250));
  expect(peakOf(await deconvolve({ data, width: 32, height: 32, slices: 3 }, soft, { iterations: 10 }))).toBe(255);
});

test.each([
  [3e3, 'int16'],
  [3e4, undefined],
])('floats that stand for int16 and peak at %d are then of the type %s', async (peak, sampleType) => {
  const before = { ...peaking(sky, Float32Array, peak), metadata: { sampleType: 'int16' } };
  expect((await deconvolve(before, kernel)).metadata).toEqual({ sampleType });
});
