// Samples as instruments give them.
import { describe, expect, it } from 'vitest';
import { deblur, deconvolve, estimateBlur, psf } from '../../lib/index.js';
import { failure } from '../support/files.js';
import { asType, blurredScene, lopsidedPsf, mapped, psnr } from '../support/scenes.js';

const kernel = lopsidedPsf();
const width = 97;
const { sharp, blurred } = blurredScene(width, 83, kernel, { noise: 0.004 });
const clean = await deconvolve(blurred, kernel);

describe.each([
  ['NaN', Number.NaN, (x, y) => x === 40 || (7 * x + 13 * y) % 101 === 0],
  ['a wedge of zeros', 0, (x, y) => x + y < 40],
])('%s', (_, missing, isMissing) => {
  const holed = (image, value = missing) => mapped(image, (own, x, y) => (isMissing(x, y) ? value : own));

  it.each(['auto', 'richardson-lucy'])('stays, and spoils nothing in %s', async (method) => {
    const result = await deconvolve(holed(blurred), kernel, { method, missing });
    expect(result.data).toEqual(holed(result).data);
    const score = (image) => psnr(holed(image, 0), holed(sharp, 0));
    expect(score(result)).toBeGreaterThan(score(await deconvolve(blurred, kernel, { method })) - 1.5);
  });

  it('changes nothing when there is no blur', async () => {
    expect((await deconvolve(holed(blurred), psf.identity(), { missing })).data).toEqual(holed(blurred).data);
  });
});

it('NaN is missing by itself in a file, and is otherwise refused with the option that allows it', async () => {
  const holed = mapped(blurred, (value, x) => (x === 40 ? Number.NaN : value));
  await expect(deconvolve(holed, kernel)).rejects.toMatchObject(failure('INVALID_IMAGE', 'missing: NaN'));
  const file = { ...holed, metadata: { missing: Number.NaN } };
  for (const { data } of [await deconvolve(file, kernel), (await deblur(file, { model: 'gaussian' })).image])
    expect(data.filter(Number.isNaN)).toHaveLength(83);
  expect((await estimateBlur(file, { model: 'gaussian' })).model).toBe('gaussian');
});

it('an infinite sample is missing like NaN, and stays as it is', async () => {
  const holed = (values) => mapped(blurred, (value, x, y) => (x === 40 ? values[y % values.length] : value));
  const mixed = [Infinity, Number.NaN, -Infinity];
  await expect(deconvolve(holed([Infinity]), kernel)).rejects.toMatchObject(failure('INVALID_IMAGE', 'missing: NaN'));
  const withNan = await deconvolve(holed([Number.NaN]), kernel, { missing: Number.NaN });
  const expected = mapped(withNan, (value, x, y) => (x === 40 ? mixed[y % 3] : value));
  expect((await deconvolve(holed(mixed), kernel, { missing: Number.NaN })).data).toEqual(expected.data);
});

it.each([0.3, 0.6, 0.9])('taking %f off every sample takes it off the result', async (level) => {
  const result = await deconvolve(
    mapped(blurred, (value) => value - level),
    kernel,
  );
  expect(
    psnr(
      mapped(result, (value) => value + level),
      clean,
    ),
  ).toBeGreaterThan(60);
});

describe('12 bits in 16', () => {
  const exposed = (gain) =>
    asType(
      mapped(blurred, (value) => Math.min(gain * value, 4095)),
      Uint16Array,
    );

  it('clip where the histogram piles up', async () => {
    expect(await deconvolve(exposed(6500), kernel)).toEqual(await deconvolve(exposed(6500), kernel, { white: 4095 }));
  });

  it('have no ceiling when nothing is clipped', async () => {
    const { data } = await deconvolve(exposed(4094 / Math.max(...blurred.data)), kernel);
    expect(Math.max(...data)).toBeGreaterThan(4095);
  });
});

describe('a Bayer mosaic', () => {
  it('is refused by name', async () => {
    const mosaic = mapped(blurred, (value, x, y) => value * [0.6, 1, 1, 0.8][(x % 2) + 2 * (y % 2)]);
    for (const restoring of [deconvolve(mosaic, kernel), deblur(mosaic)])
      await expect(restoring).rejects.toMatchObject(failure('INVALID_IMAGE', 'Bayer mosaic'));
  });

  it.each([
    ['a drawn checkerboard', (_, x, y) => (x + y) % 2],
    ['interlaced rows', (value, _, y) => value * (y % 2 ? 1 : 0.8)],
  ])('is not seen in %s', async (_, change) => {
    expect((await deconvolve(mapped(blurred, change), kernel, { method: 'wiener' })).width).toBe(width);
  });
});
