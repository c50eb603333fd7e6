// What users of other deconvolution libraries have reported must not happen here, with any method.
import { describe, expect, it } from 'vitest';
import { deconvolve } from '../../lib/index.js';
import {
  asType,
  blurredScene,
  crop,
  directConvolve,
  lopsidedPsf,
  maxDifference,
  psnr,
  randomImage,
  scene,
} from '../support/scenes.js';

// Lopsided, but with no zero in its spectrum, so that the unregularised methods can undo it too.
const mild = { data: Float64Array.of(0, 0.04, 0.14, 0, 0.64, 0.1, 0.08, 0, 0), width: 3, height: 3 };
const meanOf = ({ data, channels }, c) =>
  data.reduce((sum, v, i) => sum + (i % channels === c ? v : 0), 0) / (data.length / channels);

describe.each(['auto', 'wiener', 'inverse', 'richardson-lucy', 'tv', 'direct'])('%s', (method) => {
  const exact = method === 'direct' || method === 'inverse';
  const kernel = exact ? mild : lopsidedPsf();
  const options = { method };
  const { sharp, blurred } = blurredScene(101, 83, kernel, { channels: 3, noise: 0.002 });

  it('gives finite values for black and nearly black images', async () => {
    const data = new Float32Array(40 * 30);
    expect(
      (await deconvolve({ data, width: 40, height: 30 }, kernel, options)).data.every((v) => Math.abs(v) < 1e-6),
    ).toBe(true);
    data[620] = 1;
    expect((await deconvolve({ data, width: 40, height: 30 }, kernel, options)).data.every(Number.isFinite)).toBe(true);
  });

  it('gives the same picture for floats of any scale', async () => {
    const plain = await deconvolve(asType(blurred, Float32Array), kernel, options);
    for (const [Type, scale] of [
      [Float32Array, 1e-6],
      [Float32Array, 1e6],
      [Float32Array, 1e30],
      [Float64Array, 1e-200],
    ]) {
      const scaled = await deconvolve(asType(blurred, Type, scale), kernel, options);
      expect(psnr(asType(scaled, Float64Array, 1 / scale), plain)).toBeGreaterThan(70);
    }
  });

  it.each([1, 2, 3, 4])('restores %i channels of 8 and 16 bits, and passes alpha through', async (channels) => {
    const pair = blurredScene(64, 57, kernel, { channels, noise: 0.002 });
    const alphaOf = ({ data }) => data.filter((_, i) => channels % 2 === 0 && i % channels === channels - 1);
    for (const [Type, white] of [
      [Uint8Array, 255],
      [Uint16Array, 65535],
    ]) {
      const [image, truth] = [asType(pair.blurred, Type, white), asType(pair.sharp, Type, white)];
      for (let i = channels - 1; channels % 2 === 0 && i < image.data.length; i += channels)
        truth.data[i] = image.data[i];
      const result = await deconvolve(image, kernel, options);
      expect(result.data).toBeInstanceOf(Type);
      expect(alphaOf(result)).toEqual(alphaOf(image));
      expect(psnr(result, truth)).toBeGreaterThan(psnr(image, truth) + 3);
    }
  });

  it.each([
    [45, 45],
    [53, 31],
    [1, 37],
    [37, 1],
    [1, 1],
    [2, 3],
  ])('keeps a size of %i × %i', async (width, height) => {
    const result = await deconvolve(randomImage(width, height), kernel, options);
    expect([result.width, result.height, result.data.length]).toEqual([width, height, width * height]);
    expect(result.data.every(Number.isFinite)).toBe(true);
  });

  it('leaves a flat image flat', async () => {
    const result = await deconvolve(
      { data: new Float32Array(61 * 47).fill(0.6), width: 61, height: 47 },
      kernel,
      options,
    );
    expect(maxDifference(result.data, new Float32Array(61 * 47).fill(0.6))).toBeLessThan(5e-4);
  });

  it('improves the border as well as the middle, under a lopsided blur that was cropped', async () => {
    const strips = [
      [0, 0, 101, 6],
      [0, 77, 101, 6],
      [0, 0, 6, 83],
      [95, 0, 6, 83],
    ];
    const gainsWith = async (more) => {
      const result = await deconvolve(blurred, kernel, { ...options, ...more });
      const gainIn = (area) =>
        psnr(crop(result, ...area), crop(sharp, ...area)) - psnr(crop(blurred, ...area), crop(sharp, ...area));
      expect(gainIn([10, 10, 81, 63])).toBeGreaterThan(6);
      return strips.map(gainIn).sort((a, b) => a - b);
    };
    const [worst, next] = await gainsWith();
    if (method !== 'richardson-lucy') return expect(worst).toBeGreaterThan(1.5);
    // Only a prior can choose between a pixel at the edge and one past it, and this method has one only with `tv`.
    expect((await gainsWith({ tv: 0.002 }))[0]).toBeGreaterThan(1.5);
    expect(worst).toBeGreaterThan(0.5);
    expect(next).toBeGreaterThan(1.5);
  });

  it.each([
    [5, 5],
    [4, 6],
  ])('puts the origin of a %i × %i PSF at its centre, rounded down', async (width, height) => {
    const image = scene(40, 33);
    const impulse = { data: new Float64Array(width * height), width, height };
    impulse.data[(height >> 1) * width + (width >> 1)] = 1;
    expect((await deconvolve(image, impulse, options)).data).toEqual(image.data);
    // Not quite an impulse, so that the solver runs.
    impulse.data[0] = 0.01;
    const result = await deconvolve(directConvolve(image, impulse), impulse, { ...options, normalize: false });
    expect(psnr(result, image)).toBeGreaterThan(40);
  });

  it('takes a PSF of any scale and type, and refuses one that sums to zero', async () => {
    const counts = await deconvolve(blurred, asType(kernel, Uint16Array, exact ? 50_000 : 44_000), options);
    expect(psnr(counts, await deconvolve(blurred, kernel, options))).toBeGreaterThan(60);
    const cancelling = { data: Float32Array.of(1, -1), width: 2, height: 1 };
    await expect(deconvolve(blurred, cancelling, options)).rejects.toMatchObject({
      code: 'INVALID_PSF',
      message: expect.stringMatching(/zero/),
    });
  });

  it('keeps the brightness of each channel', async () => {
    const tinted = { ...blurred, data: blurred.data.map((value, i) => value * [900, 300, 40][i % 3]) };
    const result = await deconvolve(tinted, kernel, options);
    for (const c of [0, 1, 2]) expect(Math.abs(meanOf(result, c) / meanOf(tinted, c) - 1)).toBeLessThan(0.01);
  });

  it.skipIf(method === 'direct')('gives the same picture in tiles', async () => {
    const large = blurredScene(300, 221, kernel, { noise: 0.005 }).blurred;
    const [whole, tiled] = [
      await deconvolve(large, kernel, options),
      await deconvolve(large, kernel, { method, tileSize: 90 }),
    ];
    expect(psnr(tiled, whole)).toBeGreaterThan(50);
    expect(psnr(tiled, whole)).toBeLessThan(Infinity);
  });

  it('gives the same bytes on any number of threads, and leaves its input alone', async () => {
    const large = blurredScene(330, 301, kernel, { noise: 0.005 }).blurred;
    const before = large.data.slice();
    const [one, two] = await Promise.all([1, 2].map((threads) => deconvolve(large, kernel, { ...options, threads })));
    expect(maxDifference(one.data, two.data)).toBe(0);
    expect(maxDifference(large.data, before)).toBe(0);
  });
});
