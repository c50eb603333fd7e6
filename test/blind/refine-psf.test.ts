import { expect, it } from 'vitest';
import { convolve, deconvolve, psf, refinePsf } from '../../lib/index.js';
import { failure } from '../support/files.js';
import { psnr } from '../support/scenes.js';
import { exposed, specimen } from '../support/stacks.js';

const optics = {
  numericalAperture: 1.2,
  wavelength: 0.52,
  immersionIndex: 1.515,
  pixelSize: 0.11,
  sliceSpacing: 0.3,
  size: 15,
  slices: 11,
};
const scene = specimen([54, 50, 26], 45, 3, 5);
const seenThrough = async (aberrations) => {
  const actual = psf.microscope({ ...optics, aberrations });
  return { actual, ...exposed(scene, await convolve(scene, actual), [40, 36, 16], { peak: 3000 }) };
};

it('finds spherical aberration and astigmatism, and restores nearly as the true PSF does', async () => {
  const { actual, stack, truth } = await seenThrough({ 9: -0.7, 6: 0.4 });
  const found = await refinePsf(stack, optics);
  expect(Math.abs(found.optics.aberrations[9] + 0.7)).toBeLessThan(0.1);
  expect(Math.abs(found.optics.aberrations[6] - 0.4)).toBeLessThan(0.1);
  expect(found.psf).toEqual(psf.microscope(found.optics));
  const [nominal, refined, best] = await Promise.all(
    [psf.microscope(optics), found.psf, actual].map(async (kernel) => psnr(await deconvolve(stack, kernel), truth)),
  );
  expect(refined).toBeGreaterThan(Math.max(best - 1.5, nominal + 3));
});

it('finds nothing in a good lens', async () => {
  expect((await refinePsf((await seenThrough({})).stack, optics)).optics).toEqual({ ...optics, aberrations: {} });
});

it('leaves out what a mask hides', async () => {
  const { stack } = await seenThrough({ 9: 0.6 });
  const isGood = (i) => Number(i % 40 < 17 || i % 40 > 22);
  const spoilt = { ...stack, data: stack.data.map((value, i) => (isGood(i) ? value : 100 + 3000 * ((i * i) % 7 < 2))) };
  const found = await refinePsf(spoilt, optics, { mask: new Uint8Array(40 * 36).map((_, i) => isGood(i)) });
  expect(found.optics.aberrations).toEqual({ 9: expect.closeTo(0.6, 0.7) });
});

it.each([
  [{ data: new Float32Array(2 * 8 * 8 * 4), width: 8, height: 8, slices: 4 }, '2 channels'],
  [{ data: new Float32Array(8 * 8 * 2), width: 8, height: 8, slices: 2 }, '3 or more'],
])('refuses a stack that cannot show them: %#', async (volume, message) => {
  await expect(refinePsf(volume, optics)).rejects.toMatchObject(failure('INVALID_IMAGE', message));
});
