import { expect, it } from 'vitest';
import { deconvolve } from '../../lib/index.js';
import { blurredScene, lopsidedPsf, maxDifference, psnr } from '../support/scenes.js';

const [width, height, cyclesX, cyclesY] = [45, 38, 7, 4];
const frequency = Math.hypot(cyclesX / width, cyclesY / height);
const phaseAt = (x, y) => 2 * Math.PI * ((cyclesX * x) / width + (cyclesY * y) / height);
const wave = (amplitude, shift) =>
  Float64Array.from(
    { length: width * height },
    (_, i) => 3 + amplitude * Math.cos(phaseAt(i % width, Math.floor(i / width)) + shift),
  );

/** What H* / (|H|² + 1/SNR) makes of the wave, from the PSF's own sum. The mean passes. */
function expectedWave(kernel, snr) {
  const part = (f) =>
    kernel.data.reduce((sum, tap, i) => sum + tap * f(phaseAt((i % 9) - 4, Math.floor(i / 9) - 3)), 0);
  const [re, im] = [part(Math.cos), -part(Math.sin)];
  return wave(Math.hypot(re, im) / (re * re + im * im + 1 / snr), -Math.atan2(im, re));
}

const falling = (f) => 100 * Math.exp(-f / 0.2);

it.each([
  [{ method: 'wiener', snr: 100 }, 100, 1e-12],
  [{ method: 'inverse' }, 100_000, 1e-11],
  [{ method: 'wiener', snr: falling }, falling(frequency), 1e-6],
  [{ method: 'wiener', snr: 100, cutoff: 1.01 * frequency }, 100, 1e-12],
  [{ method: 'wiener', snr: 100, cutoff: 0.99 * frequency }, 0, 1e-12],
])('filters a wave as the formula says: %j', async (options, snr, bound) => {
  const result = await deconvolve({ data: wave(1, 0), width, height }, lopsidedPsf(), {
    ...options,
    boundary: 'periodic',
  });
  expect(maxDifference(result.data, expectedWave(lopsidedPsf(), snr))).toBeLessThan(bound);
});

it.each([0.003, 0.03])('estimates an SNR that beats every constant, at noise %f', async (noise) => {
  const { sharp, blurred } = blurredScene(160, 141, lopsidedPsf(), { noise });
  const score = async (snr) => psnr(await deconvolve(blurred, lopsidedPsf(), { method: 'wiener', snr }), sharp);
  expect(await score(undefined)).toBeGreaterThan(
    Math.max(...(await Promise.all([10, 30, 100, 300, 1000, 3000].map(score)))),
  );
});

it('names a function of frequency that gives no SNR', async () => {
  const call = deconvolve({ data: wave(1, 0), width, height }, lopsidedPsf(), { method: 'wiener', snr: () => -1 });
  await expect(call).rejects.toMatchObject({
    code: 'INVALID_OPTION',
    message: expect.stringMatching(/snr\(0\) must be/),
  });
});
