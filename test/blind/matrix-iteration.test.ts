import { describe, expect, test } from 'vitest';
import { convolve, matrixIteration } from '../../lib/index.js';
import { blurFrames, glyphs, innerSupport, paperPsf, relativeError, speckles } from '../support/glyphs.js';
import { asType, maxDifference, seeded } from '../support/scenes.js';

const paper = {
  psfSize: 3,
  support: innerSupport(8),
  range: [0, 1] as [number, number],
  gauge: 'centre' as const,
  threads: 1,
};
const truth = glyphs(64);

describe('matrixIteration', () => {
  test.each([
    [0, false, 0.01],
    [0.01, false, 0.04],
    [0.05, false, 0.3],
    [0.05, true, 0.1],
  ])('recovers the glyphs at noise %d, with twoLevel %s', async (noise, twoLevel, bound) => {
    const { images, history, determined } = await matrixIteration(blurFrames(truth, noise), { ...paper, twoLevel });
    expect(relativeError(images, truth)).toBeLessThan(bound);
    expect(determined).toBe(true);
    expect(history.at(-1)).toBeLessThan(noise + 1e-3);
  });

  test('finds a lopsided PSF for every pixel of grey images, and its field blurs them back', async () => {
    const random = seeded(4);
    const psfs = Array.from({ length: 64 }, () =>
      Array.from({ length: 9 }, (_, tap) => (tap === 4 ? 3 : 0) + random()),
    );
    const unitPsfs = psfs.map((psf) => psf.map((tap) => tap / psf.reduce((a, b) => a + b)));
    const grey = truth.map((frame) => ({ ...frame, data: paper.support.data.map((on) => 1e6 * on * random()) }));
    const frames = blurFrames(grey, 0, (x, y) => unitPsfs[y * 8 + x]);
    const { images, field } = await matrixIteration(frames, { psfSize: 3, support: paper.support });
    expect(relativeError(images, grey)).toBeLessThan(1e-4);
    expect(maxDifference(field.psfs[8 * 2 + 5].data, unitPsfs[8 * 2 + 5])).toBeLessThan(1e-5);
    expect(relativeError([await convolve(images[0], field, { boundary: 'zero' })], [frames[0]])).toBeLessThan(1e-4);
  });

  test('recovers fewer two-level frames than they have pixels, the same on any number of threads', async () => {
    const sharp = speckles(32, 14);
    const options = { ...paper, support: innerSupport(14), twoLevel: true };
    const result = await matrixIteration(blurFrames(sharp, 0.01), options);
    expect(relativeError(result.images, sharp)).toBe(0);
    expect(maxDifference(result.field.psfs[7 * 14 + 7].data, paperPsf(7, 7, 14))).toBeLessThan(0.03);
    expect(await matrixIteration(blurFrames(sharp, 0.01), { ...options, threads: 2 })).toEqual(result);
  });

  test('finds the upper level of 8-bit frames', async () => {
    const frames = blurFrames(truth).map((frame) => asType(frame, Uint8Array, 40));
    const { images } = await matrixIteration(frames, { ...paper, range: undefined, twoLevel: true });
    expect(images.map(({ data }) => data)).toEqual(truth.map((frame) => asType(frame, Uint8Array, 40).data));
  });

  test.each([
    ['too few frames', glyphs(8), {}],
    ['too few two-level frames', glyphs(4), { twoLevel: true }],
    ['repeated frames', Array(16).fill(glyphs(4)).flat(), {}],
    ['repeated two-level frames', Array(16).fill(glyphs(4)).flat(), { twoLevel: true }],
    ['black frames', truth.map((frame) => ({ ...frame, data: new Float64Array(64) })), {}],
    ['no dark border', truth, { support: undefined }],
  ])('says that %s cannot decide', async (_, sharp, options) => {
    const { images, determined } = await matrixIteration(blurFrames(sharp, 0.01), { ...paper, ...options });
    expect(determined).toBe(false);
    expect(images.every(({ data }) => data.every(Number.isFinite))).toBe(true);
  });

  test('diverges as printed from a start that the stable form improves', async () => {
    const random = seeded(2);
    const initial = truth.map((frame) => ({
      ...frame,
      data: frame.data.map((value) => value + 0.4 * (random() - 0.5)),
    }));
    const run = (method) => matrixIteration(blurFrames(truth, 0.01), { ...paper, initial, method });
    const printed = await run('pseudo-inverse');
    expect(relativeError(printed.images, truth)).toBeGreaterThan(relativeError(initial, truth));
    expect(printed.determined).toBe(false);
    expect(relativeError((await run('stable')).images, truth)).toBeLessThan(0.02);
  });

  test('keeps the exact answer for a round as printed', async () => {
    const options = { ...paper, initial: truth, method: 'pseudo-inverse' as const, iterations: 1 };
    expect(relativeError((await matrixIteration(blurFrames(truth), options)).images, truth)).toBeLessThan(1e-8);
  });

  const large = { data: new Uint8Array(1024 ** 2), width: 1024, height: 1024 };
  test.each([
    [[], {}, 'INVALID_IMAGE'],
    [[truth[0], innerSupport(9)], {}, 'INVALID_IMAGE'],
    [truth, { support: innerSupport(9) }, 'INVALID_IMAGE'],
    [truth, { psfSize: 9 }, 'INVALID_OPTION'],
    [truth, { range: [1, 0] }, 'INVALID_OPTION'],
    [truth, { initial: truth.slice(1) }, 'INVALID_OPTION'],
    [truth, { iterations: 5 }, 'INVALID_OPTION'],
    [truth, { levels: 2 }, 'UNKNOWN_OPTION'],
    [[large], {}, 'LIMIT_EXCEEDED'],
  ])('refuses bad input %#', async (frames, options, code) => {
    await expect(matrixIteration(frames, { ...paper, ...options } as never)).rejects.toMatchObject({ code });
  });
});
