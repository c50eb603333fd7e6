import { expect, test } from 'vitest';
import { convolve, deconvolve, psf, sharpen } from '../../lib/index.js';
import { asType, crop, directConvolve, maxDifference, psnr, randomImage, scene } from '../support/scenes.js';

const direct = (image, blur, options = {}) => deconvolve(image, blur, { method: 'direct', ...options });
const kernel = (width, ...taps) => {
  const sum = taps.reduce((a, b) => a + b);
  return { data: Float64Array.from(taps, (tap) => tap / sum), width, height: taps.length / width };
};
const lopsided = kernel(4, 0, 1, 2, 0, 1, 3, 14, 1, 2, 0, 1, 0);

test.each(['zero', 'reflect', 'periodic'])('recovers the whole picture with a %s boundary', async (boundary) => {
  for (const [width, height, channels] of [
    [47, 31, 3],
    [1, 19, 1],
    [2, 1, 1],
  ]) {
    const sharp = randomImage(width, height, channels);
    for (const blur of [lopsided, psf.gaussian({ sigma: 0.8 })]) {
      const restored = await direct(directConvolve(sharp, blur, boundary), blur, { boundary });
      expect(maxDifference(restored.data, sharp.data)).toBeLessThan(1e-8);
    }
  }
});

test('by default a frame cut from a larger scene is restored up to its border', async () => {
  const [whole, blur] = [scene(80, 70), psf.gaussian({ sigma: 0.6 })];
  const [sharp, frame] = [whole, directConvolve(whole, blur, 'reflect')].map((image) => crop(image, 10, 10, 60, 50));
  const restored = await direct(frame, blur);
  expect(psnr(restored, sharp)).toBeGreaterThan(psnr(frame, sharp) + 6);
  const flat = { data: new Uint8Array(35).fill(100), width: 7, height: 5 };
  expect((await direct(flat, blur)).data).toEqual(flat.data);
});

test('solves a field with a PSF for each pixel, and one of few nodes', async () => {
  const sharp = randomImage(13, 11);
  const psfAt = (_, node) => kernel(3, ...randomImage(3, 3, 1, node).data.fill(5, 4, 5));
  for (const [columns, rows] of [
    [13, 11],
    [2, 3],
  ]) {
    const field = { psfs: Array.from({ length: columns * rows }, psfAt), columns, rows };
    const restored = await direct(await convolve(sharp, field), field);
    expect(maxDifference(restored.data, sharp.data)).toBeLessThan(1e-9);
  }
});

test('agrees with the operator away from the border, where its background is zero', async () => {
  const image = scene(61, 53);
  const matrix = await direct(image, psf.gaussian({ sigma: 0.5 }), { boundary: 'zero' });
  const operator = await sharpen(image, { sigma: 0.5 });
  const inner = (result) => crop(result, 10, 10, 41, 33).data;
  expect(maxDifference(inner(matrix), inner(operator))).toBeLessThan(2e-5);
  expect(maxDifference(directConvolve(matrix, psf.gaussian({ sigma: 0.5 }), 'zero').data, image.data)).toBeLessThan(
    1e-10,
  );
});

test('keeps the sample type, the scale, alpha and black', async () => {
  const sharp = scene(33, 21, 2);
  const blurred = directConvolve(sharp, lopsided, 'reflect');
  for (const [Type, scale] of [
    [Uint16Array, 65535],
    [Float32Array, 1e-30],
    [Float64Array, 1e300],
  ]) {
    const image = asType(blurred, Type, scale);
    const { data } = await direct(image, lopsided);
    expect(data).toBeInstanceOf(Type);
    expect(data.filter((_, i) => i % 2 === 1)).toEqual(image.data.filter((_, i) => i % 2 === 1));
    expect(data.every((value, i) => i % 2 === 1 || Math.abs(value / scale - sharp.data[i]) < 1e-4)).toBe(true);
  }
  const black = { data: new Uint8Array(35), width: 7, height: 5 };
  expect((await direct(black, lopsided)).data).toEqual(black.data);
});

test.each([
  ['a wide Gaussian', psf.gaussian({ sigma: 1 }), /noise 1,[12]00 times/],
  ['a disk', psf.disk({ radius: 4 }), /noise/],
  ['a shift, which loses a column', kernel(3, 1, 0, 0), /singular/],
  ['a kernel that is heavier beside its origin', kernel(3, 3, 1, 0), /noise/],
])('refuses %s rather than return noise', async (_, blur, message) => {
  const refusal = direct(scene(64, 48), blur);
  await expect(refusal).rejects.toMatchObject({ code: 'ILL_CONDITIONED', message: expect.stringMatching(message) });
});
