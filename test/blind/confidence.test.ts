import { expect, test, vi } from 'vitest';
import { confidenceOf } from '../../lib/blind/confidence.js';
import { deblur, deconvolve, estimateBlur, psf } from '../../lib/index.js';
import { blurredScene, psnr } from '../support/scenes.js';
import { shakePsf } from '../support/shake.js';

vi.mock('../../lib/blind/confidence.js', { spy: true });

const one = { threads: 1 };

test.each([
  ['searches that disagree on a picture of few kernels', blurredScene(140, 131, shakePsf(27, 1), { noise: 0.02 })],
  ['the softness of a sharp picture', blurredScene(300, 291, psf.gaussian({ sigma: 0.5 }), { noise: 0.002 })],
])('%s: restoring would more likely harm, so it is done only if the model is named', async (_, { blurred }) => {
  expect((await estimateBlur(blurred, { model: 'shake', ...one })).confidence).toBeLessThan(0.5);
  expect((await estimateBlur(blurred, one)).model).toBe('none');
});

test('in doubt only a part of the change is kept, unless the model is named', async () => {
  const { blurred } = blurredScene(140, 131, shakePsf(11, 3), { noise: 0.005 });
  const shareKept = async (confidence, options = {}) => {
    vi.mocked(confidenceOf).mockResolvedValueOnce(confidence);
    const { image, blur } = await deblur(blurred, { ...options, ...one });
    return 10 ** ((psnr(await deconvolve(blurred, blur.psf), blurred) - psnr(image, blurred)) / 20);
  };
  expect(await shareKept(0.55)).toBeLessThan(0.6);
  expect(await shareKept(0.8)).toBeCloseTo(1, 6);
  expect(await shareKept(0.2, { model: 'shake' })).toBeCloseTo(1, 6);
});
