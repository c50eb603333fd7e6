import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { psf, sharpen, sharpeningOperator } from '../../lib/index.js';
import { asType, blurredScene, crop, directConvolve, maxDifference, randomImage, scene } from '../support/scenes.js';

const norm = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));
const channelOf = ({ data, channels }, channel) => data.filter((_, i) => i % channels === channel);

describe('sharpeningOperator', () => {
  test("gives the figures of Kobayashi's paper", () => {
    const blur = psf.gaussian({ sigma: 0.3 });
    const tap = ({ data, width }, x, y) => data[((width >> 1) + y) * width + (width >> 1) + x].toFixed(4);
    expect([tap(blur, 0, 0), tap(blur, 1, 0), tap(blur, 1, 1)]).toEqual(['0.8180', '0.0432', '0.0023']);
    const operator = sharpeningOperator({ sigma: 0.3 });
    expect([operator.width, operator.height]).toEqual([7, 7]);
    expect([0, 1, 2, 3].map((x) => tap(operator, x, 0))).toEqual(['1.2363', '-0.0655', '0.0035', '-0.0002']);
    expect([tap(operator, 1, 1), tap(operator, 2, 1)]).toEqual(['0.0035', '-0.0002']);
  });

  test.each([
    [0.3, 1.24, 0.01],
    [0.5, 3.1, 0.05],
    [0.8, 55, 0.5],
  ])('at sigma %d amplifies noise %d times', (sigma, gain, within) => {
    expect(Math.abs(norm(sharpeningOperator({ sigma }).data) - gain)).toBeLessThan(within);
  });

  test.each([0.2, 0.5, 0.8])(
    'turns the Gaussian of sigma %d into an impulse, as closely as tolerance asks',
    (sigma) => {
      const error = (tolerance) => {
        const product = directConvolve(sharpeningOperator({ sigma, tolerance }), psf.gaussian({ sigma }), 'zero').data;
        product[product.length >> 1] -= 1;
        return maxDifference(product, new Float64Array(product.length));
      };
      expect(error(1e-2)).toBeLessThan(3e-2);
      expect(error(1e-7)).toBeLessThan(5e-6);
    },
  );

  test('is the identity at sigma 0', () => {
    expect([...sharpeningOperator({ sigma: 0 }).data]).toEqual([1]);
  });

  test('refuses a sigma that would return noise, with the amplification and the way out', () => {
    expect(() => sharpeningOperator({ sigma: 1 })).toThrow(/noise 1,200 times.*deconvolve/);
    for (const sigma of [0.9, 3, 1e300]) {
      expect(() => sharpeningOperator({ sigma })).toThrow(expect.objectContaining({ code: 'ILL_CONDITIONED' }));
    }
  });
});

describe('sharpen', () => {
  test('is convolution with the operator, for any shape and boundary', async () => {
    const side = fc.integer({ min: 1, max: 40 });
    const boundaries = fc.constantFrom('reflect', 'periodic', 'zero');
    await fc.assert(
      fc.asyncProperty(side, side, fc.constantFrom(1, 3), boundaries, async (width, height, channels, boundary) => {
        const image = randomImage(width, height, channels);
        const expected = directConvolve(image, sharpeningOperator({ sigma: 0.45 }), boundary);
        expect(maxDifference((await sharpen(image, { sigma: 0.45, boundary })).data, expected.data)).toBeLessThan(
          1e-12,
        );
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  test('undoes a cropped blur', async () => {
    const { sharp, blurred } = blurredScene(71, 53, psf.gaussian({ sigma: 0.6 }));
    const inner = (image) => crop(image, 12, 12, 47, 29).data;
    expect(maxDifference(inner(await sharpen(blurred, { sigma: 0.6 })), inner(sharp))).toBeLessThan(1e-4);
  });

  test('passes repeat the operator, and count towards the refusal', async () => {
    const image = scene(45, 31);
    const twice = await sharpen(await sharpen(image, { sigma: 0.3 }), { sigma: 0.3 });
    expect(maxDifference((await sharpen(image, { sigma: 0.3, passes: 2 })).data, twice.data)).toBeLessThan(1e-7);
    await expect(sharpen(image, { sigma: 0.5, passes: 6 })).rejects.toMatchObject({ code: 'ILL_CONDITIONED' });
  });

  test.each([
    [Uint8Array, 255],
    [Uint8ClampedArray, 255],
    [Uint16Array, 65535],
  ])('rounds and clamps integers once, and leaves the input alone (%#)', async (Type, scale) => {
    const image = { ...asType(randomImage(37, 23, 3), Type, scale), metadata: { density: 300 } };
    const before = image.data.slice();
    const result = await sharpen(image, { sigma: 0.4 });
    const exact = directConvolve(image, sharpeningOperator({ sigma: 0.4 })).data;
    expect(
      maxDifference(
        result.data,
        exact.map((value) => Math.min(scale, Math.max(0, value))),
      ),
    ).toBeLessThan(0.53);
    expect(result.data).toBeInstanceOf(Type);
    expect(result.metadata).toEqual({ density: 300 });
    expect(image.data).toEqual(before);
  });

  test.each([1e-20, 1e6, 1e38])('keeps floats of scale %d', async (scale) => {
    const image = scene(33, 29);
    const result = await sharpen(asType(image, Float32Array, scale), { sigma: 0.5 });
    const expected = await sharpen(image, { sigma: 0.5 });
    expect(
      maxDifference(
        Float64Array.from(result.data, (value) => value / scale),
        expected.data,
      ),
    ).toBeLessThan(1e-5);
  });

  test('stops at white', async () => {
    const image = asType(randomImage(20, 20), Uint16Array, 4095);
    expect(Math.max(...(await sharpen(image, { sigma: 0.5, white: 4095 })).data)).toBe(4095);
  });

  test('passes alpha through, and no colour bleeds from under transparent pixels', async () => {
    const withHidden = (hidden) => {
      const pixel = (i) => (i % 24 < 9 ? [hidden, 0] : [100, 50 + (i % 200)]);
      return {
        data: Uint8Array.from(Array.from({ length: 24 * 11 }, (_, i) => pixel(i)).flat()),
        width: 24,
        height: 11,
      };
    };
    for (const image of [withHidden(0), withHidden(255)]) {
      expect((await sharpen(image, { sigma: 0.6 })).data).toEqual(image.data);
    }
    const opaque = asType(randomImage(19, 17, 4), Float32Array);
    const result = await sharpen(opaque, { sigma: 0.5 });
    const alone = await sharpen({ data: channelOf(opaque, 1), width: 19, height: 17 }, { sigma: 0.5 });
    expect(channelOf(result, 3)).toEqual(channelOf(opaque, 3));
    expect(channelOf(result, 1)).toEqual(alone.data);
  });

  test('gives the same bytes on any number of threads', async () => {
    const image = asType(randomImage(61, 301, 3), Float32Array);
    const [one, two] = await Promise.all([1, 2].map((threads) => sharpen(image, { sigma: 0.5, threads })));
    expect(maxDifference(one.data, two.data)).toBe(0);
  });

  test('refuses bad options', async () => {
    const image = scene(8, 8);
    await expect(sharpen(image, {})).rejects.toMatchObject({ code: 'INVALID_OPTION' });
    await expect(sharpen(image, { sigma: 0.3, passes: 0 })).rejects.toMatchObject({ code: 'INVALID_OPTION' });
    await expect(sharpen(image, { sigma: 0.3, passes: 1e9 })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    await expect(sharpen(image, { sigma: 0.3, radius: 1 })).rejects.toMatchObject({ code: 'UNKNOWN_OPTION' });
    await expect(sharpen(image, { sigma: 0.3, signal: AbortSignal.abort() })).rejects.toMatchObject({
      code: 'ABORTED',
    });
  });
});
