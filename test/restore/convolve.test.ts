import fc from 'fast-check';
import { expect, it } from 'vitest';
import { convolve } from '../../lib/index.js';
import { asType, directConvolve, lopsidedPsf, maxDifference, randomImage } from '../support/scenes.js';

const boundaries = ['reflect', 'periodic', 'zero'];

it('matches the direct sum at any size and boundary, with kernels even, odd and larger than the image', async () => {
  const side = (max) => fc.integer({ min: 1, max });
  const property = fc.asyncProperty(
    fc.tuple(side(30), side(30), side(12), side(12), fc.constantFrom(1, 3), fc.constantFrom(...boundaries)),
    async ([width, height, kernelWidth, kernelHeight, channels, boundary]) => {
      const image = randomImage(width, height, channels);
      const kernel = randomImage(kernelWidth, kernelHeight, 1, 2);
      const result = await convolve(image, kernel, { boundary, normalize: false });
      expect(maxDifference(result.data, directConvolve(image, kernel, boundary).data)).toBeLessThan(1e-12);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

it.each(boundaries)('has no seam between tiles with a %s boundary', async (boundary) => {
  const image = randomImage(2500, 11);
  const result = await convolve(image, lopsidedPsf(), { boundary });
  expect(maxDifference(result.data, directConvolve(image, lopsidedPsf(), boundary).data)).toBeLessThan(1e-13);
});

it.each([
  [Uint8Array, 255],
  [Uint8ClampedArray, 255],
  [Uint16Array, 65535],
])('rounds to the nearest value of its type (%#)', async (Type, white) => {
  const image = asType(randomImage(31, 17, 3), Type, white);
  const result = await convolve(image, lopsidedPsf());
  expect(result.data).toBeInstanceOf(Type);
  expect(maxDifference(result.data, directConvolve(image, lopsidedPsf()).data)).toBeLessThan(0.52);
});

it.each(['periodic', 'zero'])(
  'gives each source pixel of a field its own PSF, with a %s boundary',
  async (boundary) => {
    const image = randomImage(75, 52);
    for (const [columns, rows] of [
      [3, 2],
      [15, 13],
    ]) {
      const psfs = Array.from({ length: columns * rows }, (_, node) => randomImage(3 + (node % 3), 4, 1, node));
      const share = (position, size, nodes, node) =>
        Math.max(0, 1 - Math.abs(Math.min(Math.max(((position + 0.5) * nodes) / size - 0.5, 0), nodes - 1) - node));
      const expected = new Float64Array(image.data.length);
      for (const [node, kernel] of psfs.entries()) {
        const weight = (i) =>
          share(i % 75, 75, columns, node % columns) * share(Math.floor(i / 75), 52, rows, Math.floor(node / columns));
        const part = directConvolve(
          { ...image, data: image.data.map((value, i) => value * weight(i)) },
          kernel,
          boundary,
        );
        for (let i = 0; i < expected.length; i++) expected[i] += part.data[i];
      }
      const result = await convolve(image, { psfs, columns, rows }, { boundary, normalize: false });
      expect(maxDifference(result.data, expected)).toBeLessThan(1e-12);
    }
  },
);

it('passes alpha through, and lets no colour out from under transparent pixels', async () => {
  const data = Uint8Array.from(
    { length: 20 * 20 * 4 },
    (_, i) => ((i >> 2) % 20 < 8 ? [255, 0, 0, 0] : [10, 200, 90, 1 + (i % 250)])[i % 4],
  );
  const result = await convolve({ data, width: 20, height: 20, metadata: { density: 300 } }, lopsidedPsf());
  expect(result).toEqual({ data, width: 20, height: 20, channels: 4, metadata: { density: 300 } });
});

it.each([1e37, 1e-37])('blurs single-precision floats of scale %d as it does any other', async (scale) => {
  const image = randomImage(90, 71);
  const result = await convolve(asType(image, Float32Array, scale), lopsidedPsf());
  expect(
    maxDifference(asType(result, Float64Array, 1 / scale).data, directConvolve(image, lopsidedPsf()).data),
  ).toBeLessThan(1e-5);
});
