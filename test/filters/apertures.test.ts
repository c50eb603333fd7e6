import { describe, expect, test } from 'vitest';
import {
  aliasingError,
  aperture,
  aperturePsf,
  bestAperture,
  integralSample,
  psf,
  reconstructSignal,
} from '../../lib/index.js';
import { directConvolve, lopsidedPsf, maxDifference } from '../support/scenes.js';

const illConditioned = expect.objectContaining({ code: 'ILL_CONDITIONED' });

function integrate(value, from, to, steps = 20000) {
  let sum = 0;
  for (let i = 0; i < steps; i++) sum += value(from + ((to - from) * (i + 0.5)) / steps);
  return (sum * (to - from)) / steps;
}

describe('apertures', () => {
  test.each([
    ['rectangle', { width: 1.7 }],
    ['hamming', { width: 3.1 }],
    ['gaussian', { sigma: 0.6 }],
    ...[0.3, 1.5, 2.5, 6].map((width) => ['notch', { spacing: 1.5, frequency: 0.11, width }]),
    ['notch', { spacing: 1.5, frequency: 0, width: 1 }],
    ['notch', { spacing: 1.5, frequency: 1 / 3, width: 1 }],
  ])('the response of %s %j is the transform of its weight', (shape, options) => {
    const { weight, response, reach } = aperture[shape](options);
    expect(response(0)).toBeCloseTo(1, 14);
    expect(weight(1.001 * reach)).toBeLessThan(1e-7);
    for (const frequency of [0, 0.13, 0.4, 1.37]) {
      const transform = integrate((x) => weight(x) * Math.cos(2 * Math.PI * frequency * x), -reach, reach);
      expect(transform).toBeCloseTo(response(frequency), 6);
    }
  });

  test('the notch is zero at all that folds onto its frequency, whichever of them names it', () => {
    for (const frequency of [0.07, 0.18, 0.57]) {
      const { response } = aperture.notch({ spacing: 4, frequency, width: 3 });
      for (const folded of [0.18, 0.32, 0.43, 0.57, -0.68]) expect(response(folded)).toBeCloseTo(0, 14);
      expect(response(0.07)).toBeGreaterThan(0.5);
    }
  });

  test("the middle of the notch follows the paper's equation 19", () => {
    const [spacing, width, u] = [1, 1.2, 1.1];
    const { weight } = aperture.notch({ spacing, frequency: u / (2 * Math.PI), width });
    const printed = (x) => Math.cos(u * (spacing - width / 2)) * Math.cos(u * x) - Math.cos(u * spacing);
    expect(weight(0.35) / weight(0)).toBeCloseTo(printed(0.35) / printed(0), 12);
  });

  test('bad options are refused', () => {
    expect(() => aperture.rectangle({ width: 0 })).toThrow(/width must be/);
    expect(() => aperture.notch({ spacing: 1, width: 1 })).toThrow(/frequency must be/);
    expect(() => aliasingError({}, { spacing: 1 })).toThrow(/aperture must be/);
    expect(() => integralSample(() => Number.NaN, { spacing: 1, count: 1 })).toThrow(/signal\(0\) must be/);
  });
});

describe('integral sampling', () => {
  const spacing = 1 / 3;
  const apertures = [
    undefined,
    aperture.rectangle({ width: 2 / 3 }),
    aperture.notch({ spacing, frequency: 0.5, width: 2 / 3 }),
  ];

  test.each([
    [{ 1: 5, 5: 3, 8: 2 }, [2.5495, 0.5523, 0.01684]],
    [{ 1: 5, 4: 4, 5: 5, 6.5: 4 }, [5.3385, 1.596, 0.28287]],
  ])('gives the errors of the experiment of Tanaka and others on %j', (waves, errors) => {
    const signal = (x) => Object.entries(waves).reduce((sum, [u, size]) => sum + size * Math.cos(u * Math.PI * x), 0);
    apertures.forEach((aperture, i) => {
      const restored = reconstructSignal(integralSample(signal, { spacing, count: 12, aperture }), {
        spacing,
        aperture,
      });
      const error = Math.sqrt(integrate((x) => (restored(x) - 5 * Math.cos(Math.PI * x)) ** 2, 0, 4, 400) / 4);
      expect(error / errors[i]).toBeCloseTo(1, 3);
    });
  });

  test('equalising restores a signal inside the band, and without it the response remains', () => {
    const options = { spacing: 0.5, aperture: aperture.hamming({ width: 1.4 }) };
    const wave = (x) => Math.sin((2 * Math.PI * 3 * x) / 3.5 + 0.4);
    const samples = integralSample((x) => 2 + wave(x), { ...options, count: 7 });
    expect(reconstructSignal(samples, options)(0.37)).toBeCloseTo(2 + wave(0.37), 5);
    const blurred = reconstructSignal(samples, { ...options, equalize: false });
    expect(blurred(0.37)).toBeCloseTo(2 + options.aperture.response(3 / 3.5) * wave(0.37), 5);
    expect(reconstructSignal(samples, { ...options, band: 0.5 })(0.37)).toBeCloseTo(2, 9);
  });

  test('equalising through a zero is refused, also one that only touches the axis', () => {
    const wide = aperture.rectangle({ width: 2.3 });
    const triangle = {
      weight: (x) => Math.max(0, 1 - Math.abs(x) / 2.3) / 2.3,
      response: (f) => wide.response(f) ** 2,
    };
    for (const aperture of [wide, triangle]) {
      expect(() => reconstructSignal(new Float64Array(8), { spacing: 1, aperture })).toThrow(illConditioned);
      expect(() => aliasingError(aperture, { spacing: 1 })).toThrow(illConditioned);
      expect(aliasingError(aperture, { spacing: 1, band: 0.4 }).total).toBeGreaterThan(0);
    }
  });
});

describe('aliasing errors', () => {
  test('a rectangle as wide as the spacing has the closed form 1 / sinc² − 1', () => {
    const slit = aperture.rectangle({ width: 2 });
    const { at, total } = aliasingError(slit, { spacing: 2 });
    const exact = (frequency) => slit.response(frequency) ** -2 - 1;
    expect(at(0.2) / exact(0.2)).toBeCloseTo(1, 2);
    expect(total / integrate(exact, -0.25, 0.25)).toBeCloseTo(1, 1);
  });

  test("one line of the spectrum folds with its own power, and not at the notch's frequency", () => {
    const spectrum = (frequency) => (Math.abs(frequency - 0.8) < 1e-9 ? 3 : 0);
    const spot = aperture.gaussian({ sigma: 0.3 });
    const expected = ((3 * spot.response(0.8)) / spot.response(0.2)) ** 2;
    expect(aliasingError(spot, { spacing: 1, spectrum }).at(0.2)).toBeCloseTo(expected, 12);
    expect(
      aliasingError(aperture.notch({ spacing: 1, frequency: 0.2, width: 1 }), { spacing: 1 }).at(0.2),
    ).toBeLessThan(1e-25);
  });

  test('the search finds the width that a fine sweep finds', async () => {
    const options = { spacing: 1, spectrum: (frequency) => Math.exp(-frequency) };
    const sweep = Array.from(
      { length: 150 },
      (_, i) => aliasingError(aperture.rectangle({ width: 0.3 + i / 100 }), options).total,
    );
    const best = await bestAperture({ ...options, shape: 'rectangle' });
    expect(best.error / Math.min(...sweep)).toBeCloseTo(1, 3);
    const overall = await bestAperture({ ...options, maxNoiseGain: 3 });
    expect(overall.error).toBeLessThan(best.error);
    expect(overall.noiseGain).toBeLessThanOrEqual(3);
    expect(aliasingError(aperture[overall.shape](overall.parameters), options).total).toBe(overall.error);
  });
});

describe('aperturePsf', () => {
  test('integrates the weight over each pixel', () => {
    expect([...aperturePsf(aperture.rectangle({ width: 1 })).data]).toEqual([1]);
    expect(
      maxDifference(
        aperturePsf(aperture.rectangle({ width: 2 })).data,
        [1, 2, 1, 2, 4, 2, 1, 2, 1].map((n) => n / 16),
      ),
    ).toBeLessThan(1e-12);
    const spot = aperturePsf(aperture.gaussian({ sigma: 0.5 }));
    const known = psf.gaussian({ sigma: 0.5 });
    expect(spot.data[spot.data.length >> 1]).toBeCloseTo(known.data[known.data.length >> 1], 5);
  });

  test("with a lens it is both blurs in turn, about the lens's origin", () => {
    const pixel = aperture.rectangle({ width: 2.5 });
    const point = { data: new Float64Array(21 * 21).fill(1, 220, 221), width: 21, height: 21 };
    for (const lens of [lopsidedPsf(), { data: Float64Array.of(0.7, 0.3), width: 2, height: 1 }]) {
      const inTurn = directConvolve(directConvolve(point, lens), aperturePsf(pixel));
      expect(maxDifference(directConvolve(point, aperturePsf(pixel, { lens })).data, inTurn.data)).toBeLessThan(1e-14);
    }
  });
});
