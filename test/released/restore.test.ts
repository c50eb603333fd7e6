// 'deblur': a known blur, and what every call shares.
import { describe, expect, onTestFinished, test } from 'vitest';
import { convolve, cpu, DeblurError, deconvolve, limits, psf } from '../../lib/index.js';
import { asType, directConvolve, lopsidedPsf, maxDifference, psnr, scene } from '../support/scenes.js';
import { asJob, bytes, peak, photograph, sum } from './support.js';

const kernel = lopsidedPsf();
const doubled = asType(kernel, Float64Array, 2);
const { truth, blurred, gain } = photograph(72, 64);

test('cpu names its level among the levels', () => {
  const { level, levels, cores } = cpu();
  expect(levels).toContain(level);
  expect(cores).toBeGreaterThanOrEqual(1);
});

test('limits are read, changed and enforced with a DeblurError', async () => {
  const before = limits();
  onTestFinished(() => limits(before));
  const changes = { pixels: 100, psfSize: 11, matrixElements: 12, iterations: 13, jobs: 14 };
  expect(limits(changes)).toMatchObject(changes);
  const error = await convolve(truth, kernel).catch((error) => error);
  expect(error).toBeInstanceOf(DeblurError);
  expect(error).toMatchObject({ name: 'DeblurError', code: 'LIMIT_EXCEEDED' });
});

test('a DeblurError holds its code, message and cause', () => {
  const error = new DeblurError('INTERNAL', 'words', { cause: 1 });
  expect([error instanceof Error, error.code, error.message, error.cause]).toEqual([true, 'INTERNAL', 'words', 1]);
});

describe('psf', () => {
  const tap = ({ data, width, height }, x, y) => data[((height >> 1) + y) * width + (width >> 1) + x] ?? 0;

  test('identity, disk, gaussian and motion', () => {
    expect([...psf.identity().data]).toEqual([1]);
    expect(tap(psf.disk({ radius: 3 }), 0, 0)).toBeCloseTo(1 / (9 * Math.PI), 6);
    expect(tap(psf.gaussian({ sigma: 3 }), 0, 0)).toBeCloseTo(1 / (18 * Math.PI), 3);
    const motion = psf.motion({ length: 9, angle: 45 });
    expect(sum(motion)).toBeCloseTo(1, 9);
    expect([tap(motion, 2, -2) > 0, tap(motion, 2, 2)]).toEqual([true, 0]);
  });

  test('zernike spreads with defocus and with sampling', () => {
    const airy = psf.zernike();
    expect(sum(airy)).toBeCloseTo(1, 9);
    expect(peak(psf.zernike({ coefficients: { 4: 1 } }))).toBeLessThan(peak(airy));
    expect(peak(psf.zernike({ sampling: 2 }))).toBeLessThan(peak(airy));
  });

  test('fromLine measures a disk from a line of a known width', () => {
    const disk = psf.disk({ radius: 4 });
    const data = Float64Array.from({ length: 41 * 9 }, (_, i) => Number(Math.abs((i % 41) - 19) <= 1));
    const measured = psf.fromLine(directConvolve({ data, width: 41, height: 9 }, disk), { lineWidth: 3 });
    const image = scene(32, 32);
    expect(maxDifference(directConvolve(image, measured).data, directConvolve(image, disk).data)).toBeLessThan(0.02);
  });
});

describe('convolve', () => {
  const image = scene(24, 20, 3);

  test.each(['unknown', 'reflect', 'periodic', 'zero'])('is the direct sum, with boundary %s', async (boundary) => {
    const result = await asJob((job) => convolve(image, doubled, { boundary, normalize: false, ...job }));
    expect(maxDifference(result.data, directConvolve(image, doubled, boundary).data)).toBeLessThan(1e-9);
  });

  test('takes a field', async () => {
    const result = await convolve(image, { psfs: [kernel, kernel], columns: 2, rows: 1 });
    expect(maxDifference(result.data, directConvolve(image, kernel).data)).toBeLessThan(1e-9);
  });
});

describe('deconvolve', () => {
  test.each([
    [Uint8Array, 1],
    [Uint8ClampedArray, 1],
    [Uint16Array, 257],
    [Float32Array, 1 / 255],
    [Float64Array, 1000],
  ])('keeps the shape, the metadata and the type %o', async (Type, scale) => {
    const metadata = { icc: Uint8Array.of(1), exif: Uint8Array.of(2), density: 300 };
    const result = await deconvolve({ ...asType(blurred, Type, scale), metadata }, kernel);
    expect(result).toMatchObject({ data: expect.any(Type), width: 72, height: 64, channels: 1, metadata });
    expect(gain(asType(result, Float64Array, 1 / scale))).toBeGreaterThan(3);
  });

  test('takes a field', async () => {
    expect(gain(await deconvolve(blurred, { psfs: [kernel, kernel], columns: 1, rows: 2 }))).toBeGreaterThan(3);
  });

  describe.each([
    ['auto', {}],
    ['wiener', {}],
    ['inverse', { snr: 300 }],
    ['richardson-lucy', {}],
    ['tv', {}],
  ])('by %s', (method, own) => {
    const restore = (options, image = blurred, blur = kernel) =>
      deconvolve(image, blur, { method, ...own, ...options });

    test('restores with every common option', async () => {
      const options = { boundary: 'unknown', noise: 1, strength: 1.1, white: 255, linearLight: false, tileSize: 48 };
      expect(
        gain(await asJob((job) => restore({ ...options, normalize: true, ...job }, blurred, doubled))),
      ).toBeGreaterThan(1);
    });

    test('restores a dead pixel under a mask of either form', async () => {
      const dead = 30 * 72 + 30;
      const mask = new Uint8Array(72 * 64).fill(1).with(dead, 0);
      const damaged = { ...blurred, data: blurred.data.with(dead, 0) };
      const result = await restore({ mask }, damaged);
      expect(gain(result)).toBeGreaterThan(gain(await restore({}, damaged)));
      expect(await restore({ mask: { data: mask, width: 72, height: 64 } }, damaged)).toEqual(result);
    });
  });

  test.each(['reflect', 'periodic', 'zero'])('undoes a blur with the boundary %s', async (boundary) => {
    const image = directConvolve(truth, kernel, boundary);
    const result = await deconvolve(image, kernel, { boundary, noise: 1 });
    expect(psnr(result, truth, 255)).toBeGreaterThan(psnr(image, truth, 255) + 3);
  });

  test.each([
    [{ noise: 1 }, { noise: 30 }],
    [{ strength: 1 }, { strength: 0.03 }],
    [{ normalize: true }, { normalize: false }],
    [{ method: 'wiener', snr: 300 }, { snr: 2 }],
    [{ method: 'wiener', snr: (frequency) => 3 / (0.001 + frequency ** 2) }, { snr: () => 2 }],
    [{ method: 'wiener', cutoff: 0.7 }, { cutoff: 0.05 }],
    [{ method: 'inverse', snr: 300, cutoff: 0.7 }, { cutoff: 0.05 }],
    [{ method: 'richardson-lucy', iterations: 10, tv: 0.002 }, { iterations: 1 }],
    [{ method: 'richardson-lucy', iterations: 10, accelerate: true }, { accelerate: false }],
    [{ method: 'tv', weight: 0.1 }, { weight: 50 }],
    [{ method: 'tv', iterations: 40 }, { iterations: 1 }],
  ])('%o does better than with %o', async (options, worse) => {
    const result = await deconvolve(blurred, doubled, options);
    expect(gain(result)).toBeGreaterThan(gain(await deconvolve(blurred, doubled, { ...options, ...worse })));
  });

  test('in linear light undoes a blur that happened there', async () => {
    const raised = (image, power) => ({ ...image, data: Float64Array.from(image.data, (value) => value ** power) });
    const image = bytes(raised(directConvolve(raised(scene(72, 64), 2.2), kernel), 1 / 2.2));
    const quality = async (linearLight) =>
      psnr(await deconvolve(image, kernel, { linearLight }), bytes(scene(72, 64)), 255);
    expect(await quality(true)).toBeGreaterThan((await quality(false)) + 1);
  });

  test('by direct is exact', async () => {
    const [image, slight] = [scene(20, 16), asType(psf.gaussian({ sigma: 0.5 }), Float64Array, 2)];
    const options = { method: 'direct', boundary: 'zero', normalize: false, white: 9 };
    const result = await asJob((job) =>
      deconvolve(directConvolve(image, slight, 'zero'), slight, { ...options, ...job }),
    );
    expect(maxDifference(result.data, image.data)).toBeLessThan(1e-6);
  });
});
