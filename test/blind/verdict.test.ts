// What the user is told, and the measure of blur that needs no search.
import { describe, expect, test, vi } from 'vitest';
import { addon } from '../../lib/core/addon.js';
import { deblur, estimateBlur, measureBlur, psf } from '../../lib/index.js';
import { shoot } from '../support/camera.js';
import { page, pasted } from '../support/overlays.js';
import { addNoise, asType, blurredScene, scene } from '../support/scenes.js';
import { shakePsf } from '../support/shake.js';

const one = { threads: 1 };
const bytes = (image) => asType(image, Uint8Array, 255);
const under = (kernel, noise = 0.004) => bytes(blurredScene(230, 207, kernel, { noise }).blurred);
const sharp = bytes(addNoise(scene(230, 207), 0.004));
const black = { data: new Uint8Array(3 * 90 * 70), width: 90, height: 70, channels: 3 };

describe('measureBlur', () => {
  test.each([
    ['a scene', sharp],
    ['a page', bytes(page(200, 170))],
    [
      'a subject before a soft background',
      pasted(under(psf.disk({ radius: 6 })), bytes(scene(110, 120, 1, 5)), 60, 40),
    ],
  ])('%s is sharp', async (_, image) => {
    const { size, sharp } = await measureBlur(image);
    expect(sharp).toBe(true);
    expect(size).toBeLessThan(3.5);
  });

  test.each([0, 25, 45, 90])('motion at %i° is measured to a factor of 2, and longer is larger', async (angle) => {
    let last = 0;
    for (const length of [6, 14, 32]) {
      const { size, sharp } = await measureBlur(under(psf.motion({ length, angle })));
      expect(sharp).toBe(false);
      expect(Math.abs(Math.log2(size / length))).toBeLessThan(1);
      expect(size).toBeGreaterThan(last);
      last = size;
    }
  });

  test('noise, black bars and the streaks of lamps are not sharpness', async () => {
    const bars = { data: new Uint8Array(230 * 267), width: 230, height: 267, channels: 1 };
    for (const image of [
      under(shakePsf(19, 2), 0.025),
      pasted(bars, under(shakePsf(19, 2)), 0, 30),
      (await shoot(scene(280, 260), { travel: 30, lamps: 15, seed: 4 })).blurred,
    ])
      expect((await measureBlur(image)).sharp).toBe(false);
  });

  test('it does not depend on the scale of floats, nor on the threads', async () => {
    const image = under(shakePsf(15, 3));
    const { size } = await measureBlur(image, one);
    expect((await measureBlur(image, { threads: 2 })).size).toBe(size);
    expect((await measureBlur(asType(image, Float32Array, 1e-6))).size).toBeCloseTo(size, 2);
  });

  test('a flat or tiny picture has size 0', async () => {
    for (const image of [black, bytes(scene(20, 9))])
      expect(await measureBlur(image)).toEqual({ size: 0, sharp: false });
  });
});

describe('the verdict', () => {
  test('a sharp picture is passed with no search', async () => {
    const start = vi.spyOn(addon(), 'start');
    const { image, blur } = await deblur(sharp, one);
    const names = start.mock.calls.map(([name]) => name);
    start.mockRestore();
    expect(blur).toMatchObject({ verdict: 'sharp', model: 'none', confidence: 1 });
    expect(image.data).toEqual(sharp.data);
    expect(names).toContain('measureSteepness');
    expect(names).not.toContain('refineKernel');
  });

  test('a blur that is found is solved, and has its size', async () => {
    const blur = await estimateBlur(under(psf.motion({ length: 15, angle: 60 })), one);
    expect(blur).toMatchObject({ verdict: 'solved', size: expect.closeTo(15, -0.3) });
  });

  test('a blur that the noise has drowned is unsolved, and the pixels stay', async () => {
    const drowned = under(psf.gaussian({ sigma: 7 }), 0.04);
    const { image, blur } = await deblur(drowned, one);
    expect(blur).toMatchObject({ verdict: 'unsolved', model: 'none' });
    expect(blur.confidence).toBeLessThan(0.6);
    expect(blur.size).toBeGreaterThan(4);
    expect(image.data).toEqual(drowned.data);
  });

  test('a black frame is not called sharp', async () => {
    expect(await estimateBlur(black)).toMatchObject({ verdict: 'unsolved', size: 0, confidence: 0 });
  });

  test('minConfidence draws the line, also for a model that is named', async () => {
    const image = under(shakePsf(11, 3), 0.01);
    const { confidence } = await estimateBlur(image, one);
    const verdictAt = async (minConfidence, model?) => (await estimateBlur(image, { minConfidence, model })).verdict;
    expect([await verdictAt(confidence), await verdictAt(1), await verdictAt(1, 'shake')]).toEqual([
      'solved',
      'unsolved',
      'unsolved',
    ]);
    expect((await estimateBlur(sharp, { model: 'shake' })).model).toBe('shake');
    await expect(estimateBlur(image, { minConfidence: 90 })).rejects.toThrow(/minConfidence/);
  });
});
