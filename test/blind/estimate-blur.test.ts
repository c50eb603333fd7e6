import { describe, expect, test } from 'vitest';
import { estimateBlur, psf } from '../../lib/index.js';
import {
  addNoise,
  asType,
  blurredScene,
  crop,
  directConvolve,
  lopsidedPsf,
  randomImage,
  scene,
} from '../support/scenes.js';
import { likeness, shakePsf } from '../support/shake.js';

const one = { threads: 1 };
const shake = shakePsf(15, 3);
const shaken = blurredScene(241, 203, shake, { noise: 0.005 }).blurred;
const turned = (kernel) => ({ ...kernel, data: kernel.data.toReversed() });

describe('camera shake', () => {
  test('a curved path is found, the right way round, centred and with sum 1', async () => {
    const blur = await estimateBlur(shaken, one);
    expect(blur.model).toBe('shake');
    expect(blur.confidence).toBeGreaterThan(0.8);
    expect(likeness(blur.psf, shake)).toBeGreaterThan(0.9);
    expect(likeness(blur.psf, shake)).toBeGreaterThan(likeness(blur.psf, turned(shake)) + 0.05);
    const { data, width, height } = blur.psf;
    const moment = (weight) => data.reduce((sum, tap, i) => sum + tap * weight(i), 0);
    expect(moment(() => 1)).toBeCloseTo(1, 9);
    expect(Math.abs(moment((i) => i % width) - (width >> 1))).toBeLessThan(0.5);
    expect(Math.abs(moment((i) => Math.floor(i / width)) - (height >> 1))).toBeLessThan(0.5);
  });

  test.each([
    [5, 200],
    [41, 360],
    [105, 700],
  ])('a path of %i px needs no size given', async (size, side) => {
    const truth = shakePsf(size, 4);
    const blur = await estimateBlur(blurredScene(side, side, truth, { noise: 0.003 }).blurred, one);
    expect(blur.model).not.toBe('none');
    expect(likeness(blur.psf, truth)).toBeGreaterThan(0.8);
    expect(Math.max(blur.psf.width, blur.psf.height)).toBeLessThan(1.2 * truth.width + 8);
  });

  test('clipped lights do not mislead it', async () => {
    const data = shaken.data.slice();
    for (let light = 0; light < 12; light++) {
      const corner = (10 + 14 * light) * shaken.width + ((light * 83) % 210);
      shake.data.forEach((tap, i) => {
        data[corner + Math.floor(i / shake.width) * shaken.width + (i % shake.width)] += 300 * tap;
      });
    }
    const blur = await estimateBlur(asType({ ...shaken, data }, Uint8Array, 255), one);
    expect(likeness(blur.psf, shake)).toBeGreaterThan(0.9);
  });

  test('white paper is data, and not a clipped highlight', async () => {
    const whole = scene(270, 230);
    const page = { ...whole, data: whole.data.map((value) => (value < 0.24 ? 0 : 1)) };
    const photo = asType(addNoise(crop(directConvolve(page, shake), 15, 15, 240, 200), 0.003), Uint8Array, 255);
    expect(likeness((await estimateBlur(photo, one)).psf, shake)).toBeGreaterThan(0.9);
  });

  test('maxSize bounds the kernel', async () => {
    const { psf: kernel } = await estimateBlur(shaken, { model: 'shake', maxSize: 7, ...one });
    const lit = [...kernel.data.keys()].filter((i) => kernel.data[i] > 0);
    for (const places of [lit.map((i) => i % kernel.width), lit.map((i) => Math.floor(i / kernel.width))]) {
      expect(Math.max(...places) - Math.min(...places)).toBeLessThan(7);
    }
  });

  test('the bytes do not depend on the threads, nor the kernel on the scale of floats', async () => {
    const blur = await estimateBlur(shaken, one);
    expect(await estimateBlur(shaken, { threads: 2 })).toEqual(blur);
    for (const scale of [1e-6, 1e6]) {
      const scaled = await estimateBlur(asType(shaken, Float32Array, scale), one);
      expect(likeness(scaled.psf, blur.psf)).toBeGreaterThan(0.99);
    }
  });
});

describe('the choice of model', () => {
  const blurOf = (kernel) => estimateBlur(blurredScene(230, 210, kernel, { noise: 0.005 }).blurred, one);

  test('straight motion', async () => {
    const blur = await blurOf(psf.motion({ length: 17, angle: 30 }));
    expect(blur).toMatchObject({ model: 'motion', length: expect.closeTo(17, 0), angle: expect.closeTo(30, -0.5) });
  });

  test('defocus', async () => {
    expect(await blurOf(psf.disk({ radius: 2.5 }))).toMatchObject({ model: 'defocus', radius: expect.closeTo(2.5, 0) });
  });

  test('Gaussian softness', async () => {
    expect(await blurOf(psf.gaussian({ sigma: 2 }))).toMatchObject({ model: 'gaussian', sigma: expect.closeTo(2, 0) });
  });

  test('a model that is asked for is the one returned', async () => {
    const { blurred } = blurredScene(160, 150, psf.motion({ length: 9, angle: 70 }), { noise: 0.005 });
    expect((await estimateBlur(blurred, { model: 'shake', ...one })).model).toBe('shake');
  });

  test('a small picture is not taken for noise', async () => {
    const { blurred } = blurredScene(64, 56, psf.gaussian({ sigma: 1.5 }), { noise: 0.01 });
    expect((await estimateBlur(blurred, { model: 'gaussian', ...one })).model).toBe('gaussian');
  });

  const flat = (level) => ({ data: new Float32Array(90 * 70).fill(level), width: 90, height: 70 });
  const ramp = { ...flat(0), data: flat(0).data.map((_, i) => (i % 90) / 90) };
  test.each([
    ['sharp', addNoise(scene(200, 180), 0.005)],
    ['black', flat(0)],
    ['flat', flat(0.4)],
    ['a ramp', ramp],
    ['tiny', crop(shaken, 0, 0, 12, 9)],
    ['one row', crop(shaken, 0, 0, 200, 1)],
    ['noise', randomImage(150, 130)],
    ['transparent', { data: new Uint8Array(4 * 64 * 64), width: 64, height: 64 }],
  ])('%s has none', async (_, image) => {
    expect(await estimateBlur(image, one)).toMatchObject({ model: 'none', psf: { data: Float64Array.of(1) } });
  });
});

test.each(['shake', 'gaussian'])('noise on an even ground has no blur, even of the model %s', async (model) => {
  const ground = { data: new Float64Array(150 * 130).map((_, i) => 0.3 + (i % 150) / 500), width: 150, height: 130 };
  expect((await estimateBlur(addNoise(ground, 0.02), { model, ...one })).model).toBe('none');
});

describe('where it looks', () => {
  const paste = (to, from, left, top) => {
    for (let y = 0; y < from.height; y++) {
      to.data.set(from.data.subarray(y * from.width, (y + 1) * from.width), (top + y) * to.width + left);
    }
    return to;
  };
  const grey = (width, height) => ({ data: new Float64Array(width * height).fill(0.5), width, height });

  test('region chooses between two blurs', async () => {
    const other = blurredScene(200, 203, lopsidedPsf(), { noise: 0.005 }).blurred;
    const both = paste(paste(grey(441, 203), shaken, 0, 0), other, 241, 0);
    const within = async (left) =>
      (await estimateBlur(both, { region: { left, top: 3, width: 200, height: 200 } })).psf;
    expect(likeness(await within(0), shake)).toBeGreaterThan(0.9);
    expect(likeness(await within(241), lopsidedPsf())).toBeGreaterThan(0.9);
  });

  test('the one detailed corner of a large picture is found', async () => {
    const { blurred } = blurredScene(420, 400, shake);
    const large = addNoise(paste(grey(2000, 400), blurred, 1580, 0), 0.003);
    expect(likeness((await estimateBlur(large, one)).psf, shake)).toBeGreaterThan(0.9);
  });

  test('sharp colour under transparent pixels is ignored', async () => {
    const hidden = scene(241, 203, 1, 9);
    const data = new Float64Array(2 * shaken.data.length);
    shaken.data.forEach((value, i) => {
      data.set(i % 241 < 70 ? [hidden.data[i], 0] : [value, 1], 2 * i);
    });
    expect(likeness((await estimateBlur({ ...shaken, data, channels: 2 }, one)).psf, shake)).toBeGreaterThan(0.85);
  });
});

test.each([
  [{ model: 'wobble' }, 'INVALID_OPTION', /model must be one of/],
  [{ maxSize: 2 }, 'INVALID_OPTION', /maxSize/],
  [{ maxSize: 1e6 }, 'LIMIT_EXCEEDED', /maxSize/],
  [{ region: { left: 0, top: 0, width: 50 } }, 'INVALID_OPTION', /region\.height/],
  [{ region: { left: 200, top: 0, width: 50, height: 50 } }, 'INVALID_OPTION', /inside the 241 × 203 image/],
  [{ size: 9 }, 'UNKNOWN_OPTION', /'size'/],
])('%j is refused', async (options, code, message) => {
  await expect(estimateBlur(shaken, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});
