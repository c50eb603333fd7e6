// 'deblur': sharpening, apertures and downsampling.
import { describe, expect, test } from 'vitest';
import {
  aliasingError,
  aperture,
  aperturePsf,
  bestAperture,
  downsample,
  integralSample,
  psf,
  reconstructSignal,
  sharpen,
  sharpeningOperator,
} from '../../lib/index.js';
import { directConvolve, maxDifference, scene } from '../support/scenes.js';
import { asJob, bytes, peak, sum } from './support.js';

describe('sharpening', () => {
  const image = scene(32, 24);
  const softness = psf.gaussian({ sigma: 0.5 });

  test('sharpen undoes a Gaussian for each pass', async () => {
    const twice = directConvolve(directConvolve(image, softness, 'periodic'), softness, 'periodic');
    const result = await asJob((job) => sharpen(twice, { sigma: 0.5, passes: 2, boundary: 'periodic', ...job }));
    expect(maxDifference(result.data, image.data)).toBeLessThan(1e-3);
  });

  test('sharpen stays under white', async () => {
    expect(peak(await sharpen(bytes(image), { sigma: 0.5, white: 150 }))).toBe(150);
  });

  test('sharpeningOperator is the inverse kernel, wider for a smaller tolerance', () => {
    const operator = sharpeningOperator({ sigma: 0.5, tolerance: 1e-8 });
    expect(maxDifference(directConvolve(directConvolve(image, softness), operator).data, image.data)).toBeLessThan(
      1e-3,
    );
    expect(operator.width).toBeGreaterThan(sharpeningOperator({ sigma: 0.5 }).width);
  });
});

describe('apertures', () => {
  const slit = aperture.rectangle({ width: 1 });
  const spectrum = (frequency) => 1 / (1 + 50 * frequency ** 2);

  test('each has its weight, response and reach', () => {
    expect([slit.weight(0), slit.reach]).toEqual([1, 0.5]);
    expect(slit.response(1)).toBeCloseTo(0, 9);
    expect(aperture.hamming({ width: 4 }).response(0.5)).toBeCloseTo(0, 9);
    expect(aperture.gaussian({ sigma: 1 }).response(0.25)).toBeCloseTo(Math.exp(-(Math.PI ** 2) / 8), 4);
    expect(aperture.notch({ spacing: 1, frequency: 0.2, width: 1 }).response(0.8)).toBeCloseTo(0, 9);
  });

  test('aperturePsf adds the aperture to a lens', () => {
    const lens = psf.disk({ radius: 2 });
    expect(peak(aperturePsf(aperture.rectangle({ width: 3 })))).toBeCloseTo(1 / 9, 4);
    expect(peak(aperturePsf(slit, { lens }))).toBeCloseTo(peak(lens), 4);
  });

  test('reconstructSignal undoes integralSample', () => {
    const wave = (x) => Math.cos((2 * Math.PI * x) / 8);
    const samples = integralSample(wave, { spacing: 2, count: 8, aperture: slit });
    const rebuilt = (options) => reconstructSignal(samples, { spacing: 2, aperture: slit, ...options })(1);
    expect(rebuilt({ equalize: true })).toBeCloseTo(wave(1), 4);
    expect(rebuilt({ equalize: false })).toBeCloseTo(wave(1) * slit.response(1 / 8), 4);
    expect(rebuilt({ band: 0.1 })).toBeCloseTo(0, 4);
  });

  test('aliasingError is less in a narrower band', () => {
    const error = aliasingError(slit, { spacing: 1, spectrum, band: 0.25 });
    expect(error.total).toBeLessThan(aliasingError(slit, { spacing: 1, spectrum }).total);
    expect(error.at(0.2)).toBeGreaterThan(error.at(0.01));
  });

  test.each(['rectangle', 'notch', 'hamming', 'gaussian'])(
    'bestAperture of the shape %s beats a slit',
    async (shape) => {
      const sampling = { spacing: 1, spectrum, band: 0.4 };
      const best = await asJob((job) => bestAperture({ ...sampling, shape, maxNoiseGain: 3, ...job }));
      expect(best.shape).toBe(shape);
      expect(best.error).toBeLessThan(aliasingError(slit, sampling).total);
      expect(best.noiseGain).toBeLessThanOrEqual(3);
      expect(aperture[shape](best.parameters).response(0.3)).toBeCloseTo(best.aperture.response(0.3), 9);
    },
  );
});

describe('downsample', () => {
  const image = scene(40, 30);

  test('makes a smaller picture of the same brightness', async () => {
    const result = await asJob((job) => downsample({ ...image, metadata: { density: 300 } }, { factor: 2.5, ...job }));
    expect(result).toMatchObject({ width: 16, height: 12, metadata: { density: 120 } });
    expect(sum(result) / (16 * 12)).toBeCloseTo(sum(image) / (40 * 30), 1);
  });

  test('takes an aperture of the caller, and stays under white', async () => {
    const { weight, response, reach } = aperture.gaussian({ sigma: 1 });
    const options = { factor: 2, aperture: { weight, response, reach }, equalize: false, white: 150 };
    expect(peak(await downsample(bytes(image), options))).toBe(150);
  });
});
