import { describe, expect, it } from 'vitest';
import { psf } from '../../lib/index.js';

const tap = ({ data, width, height }, x, y) => data[((height >> 1) + y) * width + (width >> 1) + x];

/** The mean of a function of the offset, with y pointing up. */
const meanOf = ({ data, width, height }, of) =>
  data.reduce(
    (sum, weight, i) => sum + weight * of((i % width) - (width >> 1), (height >> 1) - Math.floor(i / width)),
    0,
  );

describe('psf.zernike', () => {
  it("gives Airy's pattern for a perfect lens", () => {
    const airy = psf.zernike({ sampling: 4 });
    expect(meanOf(airy, () => 1)).toBeCloseTo(1, 12);
    // (2·J₁(x) / x)² at x = π/2, π and 3π/2.
    for (const [offset, expected] of [
      [2, 0.5209],
      [4, 0.0328],
      [6, 0.0143],
    ]) {
      expect(tap(airy, offset, 0) / tap(airy, 0, 0)).toBeCloseTo(expected, 2);
    }
  });

  it('moves with tilt, by 2/π pixels for each radian', () => {
    const tilted = psf.zernike({ coefficients: { 2: 1.5 * Math.PI, 3: Math.PI } });
    expect(tap(tilted, 3, -2)).toBe(Math.max(...tilted.data));
    expect(tap(tilted, 3, -2)).toBeGreaterThan(0.78);
  });

  it.each([4, 5, 6, 7, 8, 9, 11, 16, 25])(
    "loses exp(−σ²) of its peak to a little of term %i, as Maréchal's rule says",
    (term) => {
      const strehl = tap(psf.zernike({ coefficients: { [term]: 0.3 } }), 0, 0) / tap(psf.zernike(), 0, 0);
      expect(strehl).toBeCloseTo(Math.exp(-0.09), 1.7);
    },
  );

  it('spreads a strong defocus over the disk of its rays', () => {
    const radius = (4 * Math.sqrt(3) * 12) / Math.PI;
    const spread = meanOf(psf.zernike({ coefficients: { 4: 12 } }), (x, y) => x * x + y * y);
    expect(spread / (radius ** 2 / 2)).toBeCloseTo(1, 1);
  });

  it('throws the tail of coma along its axis', () => {
    const coma = psf.zernike({ coefficients: { 8: 3 } });
    expect(meanOf(coma, (_, y) => y ** 3)).toBeGreaterThan(100);
    expect(meanOf(coma, (x) => x ** 3)).toBeCloseTo(0, 6);
  });

  it.each([
    [{ coefficients: { 0: 1 } }, 'UNKNOWN_OPTION'],
    [{ coefficients: { 37: 1 } }, 'UNKNOWN_OPTION'],
    [{ coefficients: { 5: Number.NaN } }, 'INVALID_OPTION'],
    [{ coefficients: [1, 2] }, 'INVALID_OPTION'],
    [{ coefficients: { 9: 1e5 } }, 'LIMIT_EXCEEDED'],
    [{ sampling: 0 }, 'INVALID_OPTION'],
  ])('refuses %j', (options, code) => {
    expect(() => psf.zernike(options)).toThrow(expect.objectContaining({ code }));
  });
});
