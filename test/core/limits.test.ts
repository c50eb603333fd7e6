import { afterEach, expect, test } from 'vitest';
import { convolve, deblur, deconvolve, limits, psf } from '../../lib/index.js';
import { rfft, rfftSync, svd } from '../../lib/numeric/index.js';
import { lopsidedPsf, randomImage } from '../support/scenes.js';

const defaults = limits();
afterEach(() => limits(defaults));

const refusal = (limit) => ({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining(`limits({ ${limit} })`) });
const image = randomImage(21, 20);
const matrix = { data: image.data, rows: 20, columns: 21 };

test.each([
  ['pixels', 420, () => deblur(image)],
  ['pixels', 420, () => rfft(image.data, [20, 21])],
  ['pixels', 420, async () => rfftSync(image.data, [420])],
  ['psfSize', 9, () => convolve(image, lopsidedPsf())],
  ['matrixElements', 420, () => svd(matrix)],
  ['iterations', 3, () => deconvolve(image, lopsidedPsf(), { method: 'richardson-lucy', iterations: 3 })],
])('%s admits %d and refuses one more', async (limit, amount, call) => {
  limits({ [limit]: amount });
  await call();
  limits({ [limit]: amount - 1 });
  await expect(call()).rejects.toMatchObject(refusal(limit));
});

test('a huge size is refused for what it is, before anything is allocated or compared', async () => {
  await expect(deblur({ data: new Uint8Array(1), width: 1e6, height: 1e6 })).rejects.toMatchObject(refusal('pixels'));
  await expect(svd({ ...matrix, rows: 1e6, columns: 1e6 })).rejects.toMatchObject(refusal('matrixElements'));
  expect(() => psf.disk({ radius: 1e9 })).toThrow(/limits\(\{ psfSize \}\)/);
});

test('a job past the limit is refused, and its place is free again after any ending', async () => {
  limits({ jobs: 2 });
  const transform = (options) => rfft(image.data, [420], options);
  for (let round = 0; round < 2; round++) {
    const controller = new AbortController();
    const jobs = [transform({ signal: controller.signal }), transform(), transform()];
    controller.abort();
    const outcomes = await Promise.allSettled(jobs);
    expect(outcomes.map(({ reason }) => reason?.code)).toEqual(['ABORTED', undefined, 'LIMIT_EXCEEDED']);
    await expect(rfft(Float32Array.of(Number.NaN), [1])).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  }
});

test('a bad change alters no limit, and neither does writing to what was returned', () => {
  expect(() => limits({ pixels: 5, jobs: 0 })).toThrow(/jobs must be an integer of at least 1/);
  expect(() => limits({ pixel: 5 })).toThrow(/Unknown option 'pixel'/);
  limits().pixels = 1;
  expect(limits()).toEqual(defaults);
});
