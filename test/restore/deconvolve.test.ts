import { describe, expect, it } from 'vitest';
import { convolve, deconvolve, psf } from '../../lib/index.js';
import {
  addNoise,
  asType,
  blurredScene,
  crop,
  directConvolve,
  lopsidedPsf,
  psnr,
  scene,
  seeded,
} from '../support/scenes.js';

const kernel = lopsidedPsf();
const iterative = ['auto', 'tv', 'richardson-lucy'];
const roughness = ({ data }) => data.reduce((sum, value, i) => sum + Math.abs(value - (data[i - 1] ?? value)), 0);

describe.each([...iterative, 'wiener'])('%s', (method) => {
  it.each(['reflect', 'periodic', 'zero'])('gains from being told that the boundary is %s', async (boundary) => {
    const sharp = scene(70, 59);
    const blurred = addNoise(directConvolve(sharp, kernel, boundary), 0.002);
    const told = psnr(await deconvolve(blurred, kernel, { method, boundary }), sharp);
    expect(told).toBeGreaterThan(psnr(await deconvolve(blurred, kernel, { method }), sharp));
    expect(told).toBeGreaterThan(psnr(blurred, sharp) + 8);
  });

  it('restores under a mask, whatever the dead pixels hold', async () => {
    const { sharp, blurred } = blurredScene(90, 77, kernel, { noise: 0.003 });
    const random = seeded(5);
    const mask = Uint8Array.from(blurred.data, (_, i) => (random() < 0.03 || i % 90 === 40 ? 0 : 1));
    const withDead = (value) => ({ ...blurred, data: blurred.data.map((alive, i) => (mask[i] ? alive : value)) });
    const result = await deconvolve(withDead(0), kernel, { method, mask });
    expect(await deconvolve(withDead(1e6), kernel, { method, mask: { data: mask, width: 90, height: 77 } })).toEqual(
      result,
    );
    expect(psnr(result, sharp)).toBeGreaterThan(psnr(await deconvolve(blurred, kernel, { method }), sharp) - 2);
  });

  it('keeps clipped lamps from ringing', async () => {
    const night = asType(scene(120, 110), Float64Array, 0.4);
    for (const [x, y] of [
      [30, 35],
      [80, 70],
      [85, 25],
    ])
      for (let i = 0; i < 16; i++) night.data[(y + (i >> 2)) * 120 + x + (i % 4)] = 5;
    const clip = (image) => ({ ...image, data: image.data.map((value) => Math.min(1, Math.max(0, value))) });
    const photo = clip(addNoise(directConvolve(night, kernel), 0.003));
    const score = async (white) =>
      psnr(clip(await deconvolve(photo, kernel, { method, white, noise: 0.003 })), clip(night));
    expect(await score(1)).toBeGreaterThan((await score(undefined)) + 3);
  });

  it('is crisper with more strength', async () => {
    const { blurred } = blurredScene(80, 70, kernel, { noise: 0.01 });
    const [smooth, plain, crisp] = await Promise.all(
      [0.4, 1, 2.5].map((strength) => deconvolve(blurred, kernel, { method, strength })),
    );
    expect(roughness(smooth)).toBeLessThan(roughness(plain));
    expect(roughness(plain)).toBeLessThan(roughness(crisp));
  });

  it('undoes blur that happened in linear light', async () => {
    const light = scene(90, 80);
    light.data = light.data.map((value) => value ** 3);
    const encode = (image) => ({
      ...image,
      data: image.data.map((v) => (v <= 0.0031308 ? 12.92 * v : 1.055 * v ** (1 / 2.4) - 0.055)),
    });
    const [sharp, photo] = [light, directConvolve(light, kernel)].map((image) =>
      asType(encode(image), Uint8Array, 255),
    );
    const score = async (linearLight) => psnr(await deconvolve(photo, kernel, { method, linearLight }), sharp);
    expect(await score(true)).toBeGreaterThan((await score(false)) + 1);
  });
});

it.each([0, 0.003, 0.02])('does best with no options, at noise %f', async (noise) => {
  const { sharp, blurred } = blurredScene(150, 131, kernel, { noise, channels: 3 });
  const score = async (options) => psnr(await deconvolve(blurred, kernel, options), sharp);
  const best = await score();
  for (const method of ['wiener', 'richardson-lucy']) expect(best).toBeGreaterThan(await score({ method }));
  if (noise > 0) expect(best).toBeGreaterThan((await score({ noise })) - 0.3);
});

it('overlaps its tiles as far as a blur with zeros rings', async () => {
  const motion = psf.motion({ length: 15 });
  const { blurred } = blurredScene(200, 150, motion, { noise: 0.003 });
  expect(psnr(await deconvolve(blurred, motion, { tileSize: 64 }), await deconvolve(blurred, motion))).toBeGreaterThan(
    43,
  );
});

it('keeps 12-bit data within its white', async () => {
  const photo = asType(blurredScene(70, 60, kernel, { noise: 0.003 }).blurred, Uint16Array, 6000);
  photo.data = photo.data.map((value) => Math.min(value, 4095));
  expect(Math.max(...(await deconvolve(photo, kernel, { white: 4095 })).data)).toBe(4095);
});

// Each part of the default schedule is worth more than the margin to one of these.
it.each([
  ['a trail in heavy noise', kernel, 0.03, 3, 26.9],
  ['motion', psf.motion({ length: 15, angle: 30 }), 0.01, 3, 28.9],
  ['a Gaussian', psf.gaussian({ sigma: 2 }), 0.01, 3, 28.35],
  ['a disk', psf.disk({ radius: 6 }), 0.003, 1, 29.8],
])('restores %s to a known quality', async (_, blur, noise, channels, least) => {
  const { sharp, blurred } = blurredScene(150, 131, blur, { noise, channels });
  expect(psnr(await deconvolve(blurred, blur), sharp)).toBeGreaterThan(least);
});

it.each(iterative)('%s gains from a field what no single PSF gives', async (method) => {
  const psfs = [20, 70, 110, 160].map((angle) => psf.motion({ length: 9, angle }));
  const field = { psfs, columns: 2, rows: 2 };
  const sharp = scene(150, 130);
  const blurred = addNoise(await convolve(sharp, field), 0.003);
  const score = async (blur) =>
    psnr(crop(await deconvolve(blurred, blur, { method }), 4, 4, 142, 122), crop(sharp, 4, 4, 142, 122));
  expect(await score(field)).toBeGreaterThan(
    Math.max(psnr(blurred, sharp), ...(await Promise.all(psfs.map(score)))) + 5,
  );
});

describe('richardson-lucy', () => {
  const method = 'richardson-lucy';

  it('keeps the flux of stars, and stays non-negative', async () => {
    const stars = { data: new Float64Array(64 * 60), width: 64, height: 60 };
    for (const [at, flux] of [
      [20 * 64 + 20, 900],
      [41 * 64 + 37, 250],
    ])
      stars.data[at] = flux;
    const { data } = await deconvolve(directConvolve(stars, kernel), kernel, { method, iterations: 40 });
    expect(Math.min(...data)).toBeGreaterThanOrEqual(0);
    expect(data.reduce((a, b) => a + b) / 1150).toBeCloseTo(1, 3);
    expect(data[20 * 64 + 20]).toBeGreaterThan(850);
  });

  it('goes further in 15 accelerated rounds than in 30 plain ones', async () => {
    const { sharp, blurred } = blurredScene(90, 80, kernel);
    const score = async (options) => psnr(await deconvolve(blurred, kernel, { method, ...options }), sharp);
    expect(await score({ iterations: 15 })).toBeGreaterThan(await score({ iterations: 30, accelerate: false }));
  });

  it('does not stop early because the middle of the picture is empty', async () => {
    const sharp = scene(1000, 60);
    sharp.data = sharp.data.map((value, i) => (i % 1000 < 150 ? value : 0.5));
    const blurred = addNoise(directConvolve(sharp, kernel), 0.003);
    const detail = (image) => crop(image, 10, 5, 130, 50);
    const result = await deconvolve(blurred, kernel, { method });
    expect(psnr(detail(result), detail(sharp))).toBeGreaterThan(psnr(detail(blurred), detail(sharp)) + 5);
  });

  it('holds noise back by its stopping rule, or by total variation', async () => {
    const { sharp, blurred } = blurredScene(90, 80, kernel, { noise: 0.02 });
    const score = async (options) => psnr(await deconvolve(blurred, kernel, { method, ...options }), sharp);
    const overrun = await score({ iterations: 60 });
    expect(await score({})).toBeGreaterThan(overrun + 5);
    expect(await score({ iterations: 60, tv: 0.005 })).toBeGreaterThan(overrun + 5);
  });
});

it.each([
  [{ data: new Float32Array(5), width: 2, height: 2 }, {}, 'INVALID_IMAGE', /length 1 to 4 times 4/],
  [{ data: Float32Array.of(1, Number.NaN), width: 2, height: 1 }, {}, 'INVALID_IMAGE', /NaN at index 1/],
  [scene(9, 9), { metod: 'tv' }, 'UNKNOWN_OPTION', /'metod'/],
  [scene(9, 9), { snr: 10 }, 'UNKNOWN_OPTION', /'snr' needs method 'wiener' or 'inverse'/],
  [scene(9, 9), { method: 'magic' }, 'INVALID_OPTION', /method must be one of/],
  [scene(9, 9), { mask: new Uint8Array(80) }, 'INVALID_OPTION', /mask must be 9 × 9/],
  [scene(9, 9), { method: 'tv', iterations: 1e9 }, 'LIMIT_EXCEEDED', /iterations/],
])('names what is wrong with its arguments (%#)', async (image, options, code, message) => {
  await expect(deconvolve(image, kernel, options)).rejects.toMatchObject({
    name: 'DeblurError',
    code,
    message: expect.stringMatching(message),
  });
});
