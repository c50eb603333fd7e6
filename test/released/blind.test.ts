// 'deblur': a blur that is not known.
import { describe, expect, test } from 'vitest';
import {
  ayersDainty,
  calibrateField,
  deblur,
  deconvolve,
  designMotionTemplate,
  estimateBlur,
  estimateField,
  estimateMotionByTemplate,
  matrixIteration,
  psf,
} from '../../lib/index.js';
import { blurFrames, glyphs, innerSupport, relativeError } from '../support/glyphs.js';
import { directConvolve, lopsidedPsf, scene } from '../support/scenes.js';
import { asJob, bytes, photograph, sum } from './support.js';

/** Matches a number within 0.5 of `value`, or within 5. */
const near = (value) => expect.closeTo(value, 0);
const roughly = (value) => expect.closeTo(value, -1);

const moved = photograph(128, 128, psf.motion({ length: 9, angle: 30 }));
const region = { left: 4, top: 2, width: 120, height: 124 };

describe('estimateBlur', () => {
  test.each([
    ['motion', psf.motion({ length: 9, angle: 30 }), { length: near(9), angle: roughly(30) }],
    ['defocus', psf.disk({ radius: 3 }), { radius: near(3) }],
    ['gaussian', psf.gaussian({ sigma: 1.5 }), { sigma: near(1.5) }],
    ['shake', lopsidedPsf(), {}],
  ])('finds %s', async (model, kernel, parameters) => {
    const { blurred } = photograph(128, 128, kernel);
    const blur = await asJob((job) => estimateBlur(blurred, { model, maxSize: 15, region, white: 255, ...job }));
    expect(blur).toMatchObject({ model, ...parameters });
    expect(sum(blur.psf)).toBeCloseTo(1, 5);
    expect(blur.confidence).toBeGreaterThan(0);
    expect(blur.confidence).toBeLessThanOrEqual(1);
  });

  test('finds none in a sharp picture', async () => {
    const blur = await estimateBlur(bytes(scene(128, 128)), { model: 'auto' });
    expect(blur).toMatchObject({ model: 'none', confidence: 1, psf: { width: 1, height: 1 } });
  });
});

describe('deblur', () => {
  test('needs no options', async () => {
    const { image, blur } = await deblur(moved.blurred);
    expect(moved.gain(image)).toBeGreaterThan(2);
    expect(['motion', 'shake']).toContain(blur.model);
  });

  test('measures the noise in the units of the samples', async () => {
    const { blurred } = photograph(128, 128, psf.disk({ radius: 3 }), 5 / 255);
    expect((await deblur(blurred, { model: 'defocus' })).noise).toEqual(near(5));
  });

  test.each([
    { boundary: 'unknown', strength: 1.1, linearLight: false, normalize: true, tileSize: 96 },
    { method: 'wiener', snr: 200, cutoff: 0.6, mask: new Uint8Array(128 * 128).fill(1) },
    { method: 'richardson-lucy', iterations: 10, accelerate: true, tv: 0.002 },
    { method: 'tv', weight: 0.1 },
  ])('takes the options of estimateBlur and of deconvolve, case %#', async (own) => {
    const options = { model: 'motion', maxSize: 15, region, white: 255, noise: 1.25, ...own };
    const { image, blur, noise } = await asJob((job) => deblur(moved.blurred, { ...options, ...job }));
    expect([blur.model, noise]).toEqual(['motion', 1.25]);
    expect(moved.gain(image)).toBeGreaterThan(1);
  });
});

describe('a field', () => {
  const grid = { columns: 2, rows: 1 };

  test('is measured by calibrateField', async () => {
    const pairs = [{ sharp: moved.truth, blurred: moved.blurred }];
    const field = await asJob((job) => calibrateField(pairs, { ...grid, psfSize: 11, ...job }));
    expect(field).toMatchObject({ ...grid, psfs: [{ width: 11 }, { height: 11 }] });
    expect(moved.gain(await deconvolve(moved.blurred, field))).toBeGreaterThan(3);
  });

  test('is found by estimateField', async () => {
    const field = await asJob((job) => estimateField([moved.blurred], { ...grid, maxSize: 13, ...job }));
    expect(field).toMatchObject(grid);
    expect(moved.gain(await deconvolve(moved.blurred, field))).toBeGreaterThan(1);
  });
});

describe('the motion template', () => {
  test('is the width of most merit', async () => {
    const options = { size: 64, shortest: 5, meanLength: 12, lengthDeviation: 8, falloff: 1.1 };
    const { width, merits } = await asJob((job) => designMotionTemplate({ ...options, ...job }));
    expect(merits.toSorted((a, b) => b.merit - a.merit)[0].width).toBe(width);
  });

  test.each([2, 'all'])('finds a motion from %s directions', async (directions) => {
    const found = await asJob((job) =>
      estimateMotionByTemplate(moved.blurred, { templateWidth: 7, directions, ...job }),
    );
    expect(found).toMatchObject({ length: expect.closeTo(9, -0.5), angle: roughly(30) });
    expect(sum(found.psf)).toBeCloseTo(1, 5);
  });
});

test('ayersDainty recovers an object on black', async () => {
  const inside = (i) => Math.abs((i % 47) - 23) <= 13 && Math.abs(Math.floor(i / 47) - 19) <= 10;
  const frame = scene(47, 40, 1, 3);
  const support = { ...frame, data: frame.data.map((_, i) => Number(inside(i))) };
  const object = { ...frame, data: frame.data.map((value, i) => Number(inside(i) && value > 0.4)) };
  const blurred = directConvolve(object, psf.disk({ radius: 2 }), 'zero');
  const result = await asJob((job) => ayersDainty(blurred, { psfSize: 5, support, iterations: 100, ...job }));
  expect(relativeError([result.image], [object])).toBeLessThan(relativeError([blurred], [object]) / 2);
  expect(sum(result.psf)).toBeCloseTo(1, 5);
  expect(result.history).toHaveLength(100);
});

describe('matrixIteration', () => {
  const truth = glyphs(64);
  const frames = blurFrames(truth);
  const options = { psfSize: 3, support: innerSupport(8), range: [0, 1] };

  test('recovers glyphs by the stable method', async () => {
    const own = { method: 'stable', twoLevel: true, gauge: 'centre' };
    const { images, field, history, determined } = await asJob((job) =>
      matrixIteration(frames, { ...options, ...own, ...job }),
    );
    expect(relativeError(images, truth)).toBeLessThan(0.01);
    expect([field.columns, field.rows, determined]).toEqual([8, 8, true]);
    expect(field.psfs[27].data[4]).toBeCloseTo(1, 5);
    expect(history.at(-1)).toBeLessThan(0.01);
  });

  test('runs the printed iteration from given images', async () => {
    const own = { method: 'pseudo-inverse', iterations: 2, initial: truth, gauge: 'sum' };
    const { field, history } = await matrixIteration(frames, { ...options, ...own });
    expect(history).toHaveLength(2);
    expect(sum(field.psfs[27])).toBeCloseTo(1, 5);
  });
});
