import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { addon } from '../../lib/core/addon.js';
import { deblur, deconvolve } from '../../lib/index.js';
import { addNoise, asType, blurredScene, psnr, scene, seeded } from '../support/scenes.js';
import { shakePsf } from '../support/shake.js';

const one = { threads: 1 };
const shake = shakePsf(13, 2);
const { sharp, blurred } = blurredScene(201, 183, shake, { channels: 3, noise: 0.01 });
const photo = asType(blurred, Uint8Array, 255);

test('a shaken photograph gets most of what the true kernel would give', async () => {
  const truth = asType(sharp, Uint8Array, 255);
  const gain = (image) => psnr(image, truth, 255) - psnr(photo, truth, 255);
  const copy = photo.data.slice();
  const metadata = { density: 300 };
  const { image, blur } = await deblur({ ...photo, metadata }, one);
  expect(blur.model).toBe('shake');
  expect(gain(image)).toBeGreaterThan(0.7 * gain(await deconvolve(photo, shake, one)));
  expect(image).toMatchObject({ data: expect.any(Uint8Array), width: 201, height: 183, channels: 3, metadata });
  expect(photo.data).toEqual(copy);
});

test('a sharp picture comes back unchanged, in an array of its own', async () => {
  const input = asType(addNoise(scene(180, 160, 3), 0.005), Uint16Array, 65535);
  const { image, blur } = await deblur(input, { noise: 300, ...one });
  expect(blur.model).toBe('none');
  expect(image.data).toEqual(input.data);
  expect(image.data.buffer).not.toBe(input.data.buffer);
});

test('the noise is reported in the units of the samples', async () => {
  const grey = { data: new Float64Array(120 * 100).fill(0.5), width: 120, height: 100 };
  const { noise } = await deblur(asType(addNoise(grey, 0.02), Uint8Array, 255), one);
  expect(noise / 5.1).toBeCloseTo(1, 0.5);
});

test('the options of deconvolve reach it', async () => {
  const options = { method: 'wiener', snr: 80, boundary: 'reflect', ...one };
  const { image, blur } = await deblur(photo, { model: 'shake', maxSize: 21, ...options });
  expect(image.data).toEqual((await deconvolve(photo, blur.psf, { ...options, strength: blur.strength })).data);
  await expect(deblur(photo, { snr: 80 })).rejects.toMatchObject({ code: 'UNKNOWN_OPTION' });
});

test('the picture is surveyed once', async () => {
  const start = vi.spyOn(addon(), 'start');
  await deblur(photo, one);
  const names = start.mock.calls.map(([name]) => name);
  start.mockRestore();
  expect(names.filter((name) => ['measureStatistics', 'readNoise', 'restoreByAdmm'].includes(name))).toEqual([
    'measureStatistics',
    'readNoise',
    'restoreByAdmm',
  ]);
});

test('a short, nearly straight path in heavy noise is found from its line', async () => {
  const pair = blurredScene(160, 151, shakePsf(7, 8), { noise: 0.04, seed: 8 });
  const { image } = await deblur(pair.blurred, one);
  expect(psnr(image, pair.sharp)).toBeGreaterThan(psnr(pair.blurred, pair.sharp) + 2.5);
});

test('progress rises to 1, and an abort stops the search', async () => {
  const heard = [];
  await deblur(photo, { onProgress: (fraction) => heard.push(fraction), ...one });
  expect(heard.length).toBeGreaterThan(10);
  expect(heard).toEqual(heard.toSorted((a, b) => a - b));
  expect(heard.at(-1)).toBe(1);

  const controller = new AbortController();
  const onProgress = (fraction) => fraction > 0.3 && controller.abort();
  await expect(deblur(photo, { signal: controller.signal, onProgress })).rejects.toMatchObject({ code: 'ABORTED' });
});

test('any picture, size and model give finite pixels and a PSF that sums to 1', async () => {
  const patterns = [
    (_x, _y, random) => random(),
    (x) => +(x > 20),
    (x, y) => (x + y) % 2,
    (x, y) => +(x === 17 && y === 9),
    (x, y) => 1e9 + Math.sin(x / 5) * Math.cos(y / 7),
    (x) => -1e30 * Math.sin(x / 3),
  ];
  const side = fc.integer({ min: 28, max: 70 });
  const model = fc.constantFrom('auto', 'shake', 'motion', 'defocus', 'gaussian');
  const maxSize = fc.constantFrom(undefined, 3, 4, 500);
  const holds = async (width, height, pattern, options) => {
    const random = seeded(width);
    const data = Float64Array.from({ length: width * height }, (_, i) =>
      pattern(i % width, Math.floor(i / width), random),
    );
    const { image, blur } = await deblur({ data, width, height }, { ...options, ...one });
    expect(image.data.every(Number.isFinite)).toBe(true);
    expect(blur.psf.data.reduce((sum, tap) => sum + tap)).toBeCloseTo(1, 9);
    expect(blur.confidence >= 0 && blur.confidence <= 1).toBe(true);
  };
  const property = fc.asyncProperty(side, side, fc.constantFrom(...patterns), fc.record({ model, maxSize }), holds);
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
