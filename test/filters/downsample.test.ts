import { expect, test } from 'vitest';
import { aperture, downsample } from '../../lib/index.js';
import { asType, maxDifference, randomImage, scene } from '../support/scenes.js';
import { gainAt, stripes } from '../support/waves.js';

/** What is left of stripes whose frequency is given in cycles per output pixel. */
async function gain(frequency, options, down = false) {
  const length = Math.ceil(120 * options.factor);
  const image = stripes(down ? 1 : length, down ? length : 1, frequency / options.factor, down);
  return gainAt((await downsample(image, options)).data, frequency);
}

test.each([1.05, 1.5, 1.6, 2, 2.37, 3, 4, 9.5])(
  'at factor %d the lower half of the band is kept, and clean',
  async (factor) => {
    for (const frequency of [0.03, 0.1, 0.17, 0.22, 0.25]) {
      expect(Math.abs((await gain(frequency, { factor }, frequency > 0.2)) - 1)).toBeLessThan(0.01);
      for (const folded of [1 - frequency, 1 + frequency, 2 - frequency, 3 + frequency]) {
        if (folded < factor / 2) expect(await gain(folded, { factor }, frequency > 0.2)).toBeLessThan(0.015);
      }
    }
  },
);

test.each([3, 2.5, 4.3])('at factor %d a notch removes the moiré of its pattern', async (factor) => {
  const notch = aperture.notch({ spacing: factor, frequency: 0.62 / factor, width: factor });
  expect(await gain(0.62, { factor })).toBeGreaterThan(0.05);
  expect(await gain(0.62, { factor, aperture: notch })).toBeLessThan(0.002);
  expect(await gain(0.2, { factor, aperture: notch })).toBeCloseTo(1, 2);
});

test('a rectangle as wide as the factor, not equalised, is the mean of each block', async () => {
  const image = randomImage(2103, 201, 3);
  const result = await downsample(image, { factor: 3, aperture: aperture.rectangle({ width: 3 }), equalize: false });
  const means = new Float64Array(701 * 67 * 3);
  image.data.forEach((value, i) => {
    const [x, y] = [Math.floor(i / 3) % 2103, Math.floor(i / 3 / 2103)];
    means[(Math.floor(y / 3) * 701 + Math.floor(x / 3)) * 3 + (i % 3)] += value / 9;
  });
  expect(maxDifference(result.data, means)).toBeLessThan(1e-12);
});

test('a slope is sampled at the centres of the new pixels', async () => {
  const data = Float64Array.from({ length: 83 * 61 }, (_, i) => (i % 83) + 3 * Math.floor(i / 83));
  const result = await downsample({ data, width: 83, height: 61 }, { factor: 2.6 });
  expect([result.width, result.height]).toEqual([32, 23]);
  expect(result.data[11 * 32 + 14]).toBeCloseTo(14.5 * 2.6 - 0.5 + 3 * (11.5 * 2.6 - 0.5), 2);
});

test.each([
  [1, 1, 2],
  [1, 37, 1.2],
  [29, 2, 7],
  [13, 11, 1e300],
])('a flat %d × %d picture stays flat at factor %d', async (width, height, factor) => {
  const image = { data: new Uint16Array(width * height * 3).fill(40001), width, height, metadata: { density: 300 } };
  const result = await downsample(image, { factor });
  expect(result.data).toEqual(new Uint16Array(result.width * result.height * 3).fill(40001));
  expect(result.metadata).toEqual({ density: 300 / factor });
});

test('every sample type and scale gives the same picture, on any number of threads', async () => {
  const image = scene(57, 290, 3);
  const expected = await downsample(image, { factor: 1.9, threads: 1 });
  expect(maxDifference((await downsample(image, { factor: 1.9, threads: 2 })).data, expected.data)).toBe(0);
  for (const [Type, scale, within] of [
    [Uint8Array, 255, 6e-3],
    [Float32Array, 1e-9, 1e-5],
    [Float32Array, 3e38, 1e-5],
  ]) {
    const { data } = await downsample(asType(image, Type, scale), { factor: 1.9 });
    expect(data).toBeInstanceOf(Type);
    expect(
      maxDifference(
        Float64Array.from(data, (value) => value / scale),
        expected.data,
      ),
    ).toBeLessThan(within);
  }
});

test('colour under transparent pixels does not bleed, and nothing passes white', async () => {
  const pixel = (i) => (i % 60 < 27 ? [4095, 0] : [1000, 4095]);
  const image = {
    data: Uint16Array.from(Array.from({ length: 60 * 8 }, (_, i) => pixel(i)).flat()),
    width: 60,
    height: 8,
  };
  const { data } = await downsample(image, { factor: 2, white: 4095 });
  expect([data[1], data[59], Math.max(...data)]).toEqual([0, 4095, 4095]);
  for (let i = 0; i < data.length; i += 2) if (data[i + 1] > 0) expect(data[i]).toBe(1000);
  const edge = { data: Uint16Array.from({ length: 40 }, (_, x) => (x < 20 ? 0 : 4095)), width: 40, height: 1 };
  expect(Math.max(...(await downsample(edge, { factor: 2, white: 4095 })).data)).toBe(4095);
});

test('any aperture without a zero in the band is equalised, and one with a zero is refused', async () => {
  const { weight, response } = aperture.hamming({ width: 9 });
  for (const each of [aperture.rectangle({ width: 6 }), aperture.gaussian({ sigma: 2 }), { weight, response }]) {
    expect(await gain(0.23, { factor: 3, aperture: each })).toBeCloseTo(1, 1.7);
  }
  const wide = { factor: 3, aperture: aperture.rectangle({ width: 7 }) };
  await expect(downsample(scene(30, 30), wide)).rejects.toMatchObject({ code: 'ILL_CONDITIONED' });
  expect((await downsample(scene(30, 30), { ...wide, equalize: false })).width).toBe(10);
});

test('bad options are refused', async () => {
  const image = scene(30, 30);
  for (const options of [{}, { factor: 1 }, { factor: Number.NaN }, { factor: 2, aperture: 'notch' }]) {
    await expect(downsample(image, options)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  }
  const huge = { factor: 2, aperture: aperture.rectangle({ width: 1e12 }), equalize: false };
  await expect(downsample(image, huge)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});
