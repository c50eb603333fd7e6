// 'deblur/numeric'.
import { expect, test } from 'vitest';
import {
  fft,
  fftSync,
  ifft,
  ifftSync,
  irfft,
  irfftSync,
  pinv,
  pinvSync,
  rfft,
  rfftSync,
  svd,
  svdSync,
} from '../../lib/numeric/index.js';
import { maxDifference } from '../support/scenes.js';
import { asJob } from './support.js';

const real = [1, 2, 3, 4];
const complex = [1, 0, 2, 0, 3, 0, 4, 0];
const spectrum = [10, 0, -2, 2, -2, 0, -2, -2];
const spectrumOfSquare = [10, 0, -2, 0, -4, 0, 0, 0];

test.each([
  ['fft', fft, fftSync, [4], complex, spectrum],
  ['ifft', ifft, ifftSync, [4], spectrum, complex],
  ['rfft', rfft, rfftSync, [4], real, spectrum.slice(0, 6)],
  ['irfft', irfft, irfftSync, [4], spectrum.slice(0, 6), real],
  ['fft', fft, fftSync, [2, 2], complex, spectrumOfSquare],
  ['ifft', ifft, ifftSync, [2, 2], spectrumOfSquare, complex],
  ['rfft', rfft, rfftSync, [2, 2], real, spectrumOfSquare],
  ['irfft', irfft, irfftSync, [2, 2], spectrumOfSquare, real],
])('%s and its Sync form, case %#', async (_, transform, transformSync, shape, input, expected) => {
  for (const Type of [Float32Array, Float64Array]) {
    const result = await asJob((job) => transform(Type.from(input), shape, job));
    expect(result).toBeInstanceOf(Type);
    expect(maxDifference(result, expected)).toBeLessThan(1e-5);
    const out = new Type(expected.length);
    expect(transformSync(Type.from(input), shape, { out, threads: 1 })).toBe(out);
    expect(maxDifference(out, expected)).toBeLessThan(1e-5);
  }
});

const matrix = { data: Float64Array.of(0, 4, 0.5, 0, 0, 0), rows: 3, columns: 2 };

test('svd and svdSync', async () => {
  for (const { u, s, vt } of [await asJob((job) => svd(matrix, job)), svdSync(matrix, { threads: 1 })]) {
    expect(maxDifference(s, [4, 0.5])).toBeLessThan(1e-12);
    expect([u.rows, u.columns, vt.rows, vt.columns]).toEqual([3, 2, 2, 2]);
    expect(u.data[0] * s[0] * vt.data[1]).toBeCloseTo(4, 12);
  }
});

test.each([
  [0.01, [0, 2, 0, 0.25, 0, 0]],
  [0.2, [0, 0, 0, 0.25, 0, 0]],
])('pinv and pinvSync with the tolerance %d', async (tolerance, expected) => {
  const inverse = await asJob((job) => pinv(matrix, { tolerance, ...job }));
  for (const { data, rows, columns } of [inverse, pinvSync(matrix, { tolerance, threads: 1 })]) {
    expect([rows, columns]).toEqual([2, 3]);
    expect(maxDifference(data, expected)).toBeLessThan(1e-12);
  }
});
