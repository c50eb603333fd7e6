// A Blur is all that is needed to restore its picture again.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { deblur, deconvolve } from '../../lib/index.js';
import { readPsf, writePsf } from '../../lib/io/index.js';
import { shoot } from '../support/camera.js';
import { scratch } from '../support/files.js';
import { psnr, scene } from '../support/scenes.js';

const saved = async (blur) => {
  const file = scratch()('blur.json');
  await writePsf(file, blur);
  return readFileSync(file);
};

const { blurred } = await shoot(scene(220, 190, 3), { travel: 13, contrast: 0.5, seed: 2 });
const found = await deblur(blurred);

test.each([
  ['nothing given', blurred, {}],
  [
    'options of its own',
    blurred,
    { method: 'tv', iterations: 12, strength: 1.4, only: { left: 9, top: 5, width: 170, height: 150 } },
  ],
  ['lamps', (await shoot(scene(240, 220), { travel: 19, lamps: 10, seed: 4 })).blurred, {}],
  [
    'a last channel that is a band',
    {
      ...blurred,
      channels: 2,
      width: 1.5 * (blurred.width & ~1),
      data: blurred.data.slice(0, 3 * (blurred.width & ~1) * blurred.height),
      metadata: { extraBands: 1 },
    },
    { model: 'gaussian' },
  ],
  ['no blur', blurred, { minConfidence: 1, noise: 9 }],
])('with %s, it gives the same bytes, also from its file', async (_, image, options) => {
  const { image: result, blur } = await deblur(image, options);
  expect((await deconvolve(image, blur)).data).toEqual(result.data);
  expect(await readPsf(await saved(blur))).toEqual(blur);
});

test('each part of the recipe counts', async () => {
  const { image, blur } = found;
  for (const change of [
    { tone: { gamma: 1, contrast: 0 } },
    { strength: 2 * blur.strength },
    { lamps: !blur.lamps },
    { tiedColour: !blur.tiedColour },
    { finish: false },
    { confidence: 0.6 },
  ])
    expect((await deconvolve(blurred, { ...blur, ...change })).data).not.toEqual(image.data);
  const [whole, half] = await Promise.all(
    [1, 0.5].map((share) => deconvolve(blurred, { ...blur, share, finish: false })),
  );
  expect(psnr(half, blurred) - psnr(whole, blurred)).toBeCloseTo(20 * Math.log10(2), 1);
});

test('options that are given go before it, and another method drops those that do not suit', async () => {
  const kept = { ...found.blur, options: { method: 'tv', iterations: 5, boundary: 'reflect' } };
  const plain = { ...found.blur, tone: { gamma: 1, contrast: 0 } };
  expect((await deconvolve(blurred, kept, { method: 'wiener', linearLight: false })).data).toEqual(
    (await deconvolve(blurred, plain, { method: 'wiener', boundary: 'reflect' })).data,
  );
});

describe('what is not a Blur is refused', () => {
  test.each([
    [{ tone: { gamma: 9, contrast: 0 } }, /blur\.tone\.gamma/],
    [{ share: 2 }, /blur\.share/],
    [{ strength: undefined }, /blur\.strength/],
    [{ options: { wobble: 1 } }, /wobble/],
  ])('%j', async (change, message) => {
    await expect(deconvolve(blurred, { ...found.blur, ...change })).rejects.toThrow(message);
  });

  test('a file with a part missing', async () => {
    const text = String(await saved(found.blur)).replace(/"tone":\{.*?\},/, '');
    await expect(readPsf(Buffer.from(text))).rejects.toMatchObject({
      code: 'INVALID_FILE',
      message: expect.stringMatching(/blur\.tone/),
    });
  });
});
