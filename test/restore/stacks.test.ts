import { describe, expect, it } from 'vitest';
import { choose, convolve, deconvolve, psf } from '../../lib/index.js';
import { failure } from '../support/files.js';
import { asType, lopsidedPsf, maxDifference, psnr } from '../support/scenes.js';
import {
  cellAndSources,
  conePsf,
  convolveVolume,
  counted,
  drawVolume,
  exposed,
  lightAt,
  middleOf,
  nucleus,
  randomVolume,
  specimen,
  unitSum,
} from '../support/stacks.js';

const lens = { numericalAperture: 1.3, wavelength: 0.52, immersionIndex: 1.515, pixelSize: 0.1, sliceSpacing: 0.25 };
const cone = conePsf();
const sides = [41, 37, 13];
const scene = specimen([57, 51, 25], 40, 4);
const blurred = await convolve(scene, cone);
const { stack, truth } = exposed(scene, blurred, sides);
const gainOf = (result, before = stack, sharp = truth) => psnr(result, sharp) - psnr(before, sharp);
const sliceOf = ({ data, width, height }, z) => ({
  data: data.slice(z * width * height, (z + 1) * width * height),
  width,
  height,
});
const ball = (sigma) =>
  unitSum(drawVolume([9, 9, 9], (x, y, z) => Math.exp(-0.5 * (Math.hypot(x - 4, y - 4, z - 4) / sigma) ** 2)));
const meanOf = ({ data }) => data.reduce((a, b) => a + b) / data.length;

describe('convolve', () => {
  describe.each(['reflect', 'periodic', 'zero'])('with a %s boundary', (boundary) => {
    it.each([
      ['a lopsided PSF', [13, 9, 7], [5, 4, 3]],
      ['a PSF deeper than the stack', [11, 6, 3], [2, 3, 9]],
      ['one slice', [9, 7, 1], [3, 3, 4]],
    ])('is the direct sum for %s', async (_, size, taps) => {
      const [volume, kernel] = [randomVolume(size), unitSum(randomVolume(taps, 2))];
      const expected = convolveVolume(volume, kernel, boundary).data;
      expect(maxDifference((await convolve(volume, kernel, { boundary })).data, expected)).toBeLessThan(1e-12);
      const floats = await convolve({ ...volume, data: Float32Array.from(volume.data) }, kernel, { boundary });
      expect(floats.slices).toBe(size[2]);
      expect(maxDifference(floats.data, expected)).toBeLessThan(1e-5);
    });
  });
});

describe('deconvolve', () => {
  it('needs no option, and keeps the offset', async () => {
    const result = await deconvolve(stack, cone);
    expect(result).toMatchObject({ width: 41, height: 37, slices: 13 });
    expect(gainOf(result)).toBeGreaterThan(10);
    expect(Math.min(...result.data)).toBeGreaterThan(60);
    // Light from beyond the stack makes no slab at its ends.
    for (const z of [0, 12])
      expect(Math.abs(meanOf(sliceOf(result, z)) / meanOf(sliceOf(truth, z)) - 1)).toBeLessThan(0.15);
  });

  it.each([
    ['tv', 4],
    ['wiener', 1],
  ])('takes the method %s', async (method, least) => {
    expect(gainOf(await deconvolve(stack, cone, { method }))).toBeGreaterThan(least);
  });

  it('undoes a periodic blur exactly with a Wiener filter', async () => {
    const [volume, kernel] = [
      randomVolume([9, 7, 5]),
      unitSum(drawVolume([2, 3, 2], (x, y, z) => 5 ** (x + z) * [1, 6, 2][y])),
    ];
    const wrapped = convolveVolume(volume, kernel, 'periodic');
    const { data } = await deconvolve(wrapped, kernel, { method: 'wiener', boundary: 'periodic', snr: 1e9 });
    expect(maxDifference(data, volume.data)).toBeLessThan(1e-4);
  });

  it('never goes below a background that is given', async () => {
    const { data } = await deconvolve(stack, cone, { background: 100, iterations: 30 });
    expect(Math.min(...data)).toBeCloseTo(100, 1);
  });

  it('loses nothing by more rounds when the light is dim, as the plain iteration does', async () => {
    const dim = exposed(scene, blurred, sides, { peak: 30 });
    const gain = async (options) => gainOf(await deconvolve(dim.stack, cone, options), dim.stack, dim.truth);
    const usual = await gain();
    expect(usual).toBeGreaterThan(Math.max(4, (await gain({ method: 'richardson-lucy', iterations: 80 })) + 2));
    expect(await gain({ iterations: 200 })).toBeGreaterThan(usual - 0.3);
  });

  it('stays settled for hundreds of rounds', async () => {
    const [body, narrow] = [nucleus([96, 96, 40]), psf.microscope({ ...lens, kind: 'confocal', size: 11, slices: 7 })];
    const seen = exposed(body, await convolve(body, narrow), [40, 52, 16], { peak: 60 });
    const gain = async (options) => gainOf(await deconvolve(seen.stack, narrow, options), seen.stack, seen.truth);
    expect(await gain({ iterations: 800 })).toBeGreaterThan((await gain()) - 0.3);
  });

  it('beats every Gaussian smoothing at 8 photons', async () => {
    const narrow = ball(1.2);
    const dim = exposed(scene, await convolve(scene, narrow), sides, { peak: 8, offset: 0 });
    const gain = (result) => gainOf(result, dim.stack, dim.truth);
    const smoothed = await Promise.all([0.6, 0.8, 1, 1.3].map((sigma) => convolve(dim.stack, ball(sigma))));
    expect(gain(await deconvolve(dim.stack, narrow))).toBeGreaterThan(Math.max(...smoothed.map(gain)) + 1);
  });

  it('keeps the light of dim spots beside a bright cell', async () => {
    const hazy = psf.microscope({ ...lens, size: 41, slices: 25 });
    const { scene, sources } = cellAndSources([64, 64, 24], 3e7, [6e4, 2e5]);
    const light = await convolve(scene, hazy, { boundary: 'zero' });
    const data = Float32Array.from(
      counted({ ...light, data: light.data.map((one) => Math.max(one, 0)) }).data,
      (count) => count + 100,
    );
    const result = await deconvolve({ ...light, data }, hazy);
    for (const source of sources)
      expect(Math.abs(lightAt(result, source, 100) / lightAt(scene, source, 0) - 1)).toBeLessThan(0.05);
  });

  it('is smoother at a lower strength', async () => {
    const peakAt = async (strength) => Math.max(...(await deconvolve(stack, cone, { strength })).data);
    expect(await peakAt(0.5)).toBeLessThan(0.9 * (await peakAt(1)));
  });

  it.each([{ tv: 0.002 }, { accelerate: false }])('stops the plain iteration by itself under %j', async (options) => {
    expect(gainOf(await deconvolve(stack, cone, options))).toBeGreaterThan(7);
  });

  it('restores a dimmer time point as it did the first, with what was chosen there', async () => {
    const choices = await choose(stack, cone);
    const first = await deconvolve(stack, cone);
    expect(maxDifference((await deconvolve(stack, cone, { choices })).data, first.data)).toBeLessThan(0.5);
    const later = exposed(scene, blurred, sides, { peak: 750, seed: 2 }).stack;
    const result = await deconvolve(later, cone, { choices });
    expect((meanOf(result) - 100) / (meanOf(first) - 100)).toBeCloseTo(0.5, 1.7);
  });

  it("settles though the PSF is not quite the instrument's", async () => {
    const optics = {
      wavelength: 0.46,
      immersionIndex: 1.515,
      pixelSize: 0.13,
      sliceSpacing: 0.3,
      size: 63,
      slices: 31,
    };
    const [given, actual] = [1.45, 0.8].map((numericalAperture) => psf.microscope({ ...optics, numericalAperture }));
    const body = nucleus([96, 80, 40]);
    const seen = exposed(body, await convolve(body, actual), [40, 44, 20], { peak: 1000 });
    const gain = async (options) => gainOf(await deconvolve(seen.stack, given, options), seen.stack, seen.truth);
    const usual = await gain();
    expect(usual).toBeGreaterThan(1.5);
    expect(await gain({ iterations: 160 })).toBeGreaterThan(usual - 0.25);
    expect(await gain({ method: 'richardson-lucy', iterations: 160 })).toBeLessThan(usual - 2);
  });

  it('gives the same in tiles, and on any number of threads', async () => {
    const wide = exposed(scene, blurred, [57, 51, 13]).stack;
    const whole = await deconvolve(wide, cone, { iterations: 15, threads: 1 });
    expect((await deconvolve(wide, cone, { iterations: 15, threads: 3 })).data).toEqual(whole.data);
    const tiled = await deconvolve(wide, cone, { iterations: 15, tileSize: 32 });
    expect(tiled.data).not.toEqual(whole.data);
    expect(psnr(tiled, whole, Math.max(...whole.data))).toBeGreaterThan(50);
  });

  it('takes a PSF with more slices than the stack', async () => {
    const thin = exposed(scene, blurred, [41, 37, 5]);
    expect(gainOf(await deconvolve(thin.stack, cone), thin.stack, thin.truth)).toBeGreaterThan(5);
  });

  it('restores each channel with its own PSF', async () => {
    const psfs = [cone, conePsf([7, 9, 5])];
    const data = Float32Array.from({ length: 2 * stack.data.length }, (_, i) => stack.data[i >> 1] * (1 + (i % 2)));
    const both = await deconvolve({ ...stack, data, channels: 2 }, psfs, { iterations: 5 });
    for (const channel of [0, 1]) {
      const own = (_, i) => i % 2 === channel;
      const alone = await deconvolve({ ...stack, data: data.filter(own) }, psfs[channel], { iterations: 5 });
      expect(both.data.filter(own)).toEqual(alone.data);
    }
  });

  it('restores each slice alone with a flat PSF', async () => {
    const changed = { ...stack, data: stack.data.map((value, i) => (i < 41 * 37 ? 100 : value)) };
    const options = { iterations: 20, background: 90, noise: 10 };
    const [a, b] = await Promise.all([stack, changed].map((one) => deconvolve(one, lopsidedPsf(), options)));
    expect(maxDifference(sliceOf(a, 1).data, sliceOf(b, 1).data)).toBeLessThan(5);
    expect(psnr(a, stack, 1500)).toBeLessThan(40);
  });

  it('leaves out a wedge that deskewing left, and keeps it', async () => {
    const isWedge = drawVolume(sides, (x, _, z) => Number(x < z)).data;
    const cut = (volume) => ({ ...volume, data: volume.data.map((value, i) => (isWedge[i] ? 0 : value)) });
    const result = await deconvolve(asType(cut(stack), Uint16Array), cone, { missing: 0 });
    expect(result.data).toEqual(cut(result).data);
    expect(gainOf(result, cut(stack), cut(truth))).toBeGreaterThan(gainOf(await deconvolve(stack, cone)) - 1.5);
  });

  it.each([
    [{ method: 'direct' }, 'is for pictures'],
    [{ linearLight: true }, 'is for pictures'],
  ])('refuses %j', async (options, message) => {
    await expect(deconvolve(stack, cone, options)).rejects.toMatchObject(failure('INVALID_OPTION', message));
  });

  it('refuses a deep PSF for a picture, and a wrong number of slices', async () => {
    await expect(deconvolve(sliceOf(stack, 0), cone)).rejects.toMatchObject(failure('INVALID_PSF', 'slices'));
    const wrong = { ...middleOf(stack, [9, 9, 3]), slices: 4 };
    await expect(deconvolve(wrong, psf.identity())).rejects.toMatchObject(failure('INVALID_IMAGE'));
  });
});
