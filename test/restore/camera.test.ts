// A known blur on what a camera takes: a tone curve, clipped lamps, and things that were never blurred.
import { describe, expect, test } from 'vitest';
import { deconvolve } from '../../lib/index.js';
import { shoot, throughJpeg } from '../support/camera.js';
import { isIn, lettering, painted, pasted, psnrIn } from '../support/overlays.js';
import { asType, blurredScene, crop, directConvolve, maxDifference, psnr, scene } from '../support/scenes.js';
import { shakePsf } from '../support/shake.js';

const one = { threads: 1 };
const bytes = (image) => asType(image, Uint8Array, 255);

test('linear light gains more on a photograph, and less on a picture that was blurred as stored', async () => {
  const advantage = async ({ sharp, blurred, psf }) => {
    const score = async (linearLight) => psnr(await deconvolve(blurred, psf, { linearLight, ...one }), sharp, 255);
    return (await score(true)) - (await score(false));
  };
  expect(await advantage(await shoot(scene(251, 223), { travel: 17, seed: 2 }))).toBeGreaterThan(1);
  const psf = shakePsf(17, 2);
  const { sharp, blurred } = blurredScene(221, 193, psf, { noise: 0.004 });
  expect(await advantage({ sharp: bytes(sharp), blurred: bytes(blurred), psf })).toBeLessThan(-1);
});

describe('the tone is fitted', () => {
  const scoresOf = async ({ sharp, blurred, psf }) => {
    const told = [];
    const score = async (linearLight?) =>
      psnr(
        await deconvolve(blurred, psf, { linearLight, onChoice: ({ tone }) => tone && told.push(tone), ...one }),
        sharp,
        255,
      );
    return { fitted: await score(), stored: await score(false), srgb: await score(true), tone: told[0] };
  };

  test("to a camera's own curve", async () => {
    const { fitted, stored, srgb, tone } = await scoresOf(
      await shoot(scene(251, 223), { travel: 17, contrast: 0.8, seed: 2 }),
    );
    expect(tone.contrast).toBeGreaterThan(0.5);
    expect(fitted).toBeGreaterThan(Math.max(stored, srgb) + 0.3);
  });

  test('to sRGB', async () => {
    const { fitted, srgb } = await scoresOf(await shoot(scene(251, 223, 3), { travel: 17, seed: 2 }));
    expect(fitted).toBeGreaterThan(srgb - 0.3);
  });

  test.each([0.004, 0.06])('to no curve, where there was none, under noise of %f', async (noise) => {
    const psf = shakePsf(17, 2);
    const { sharp, blurred } = blurredScene(221, 193, psf, { channels: 3, noise });
    const { fitted, stored } = await scoresOf({ sharp: bytes(sharp), blurred: bytes(blurred), psf });
    expect(fitted).toBe(stored);
  });

  test('to no curve, where an editor blurred a JPEG', async () => {
    const psf = shakePsf(17, 2);
    const { sharp, blurred } = blurredScene(221, 193, psf, { channels: 3, noise: 0.004 });
    const { fitted, stored } = await scoresOf({
      sharp: bytes(sharp),
      blurred: await throughJpeg(bytes(blurred), 85),
      psf,
    });
    expect(fitted).toBe(stored);
  });

  test('unless the file says that it is linear', async () => {
    const shot = await shoot(scene(151, 133), { travel: 13, seed: 2 });
    const { fitted, stored } = await scoresOf({ ...shot, blurred: { ...shot.blurred, metadata: { linear: true } } });
    expect(fitted).toBe(stored);
  });
});

test('restoring a JPEG does not bring out the speckle of its colour', async () => {
  const { data, ...frame } = scene(201, 183);
  const grey = {
    ...frame,
    channels: 3,
    data: Float64Array.from({ length: 3 * data.length }, (_, i) => data[Math.floor(i / 3)]),
  };
  const { blurred, psf } = await shoot(grey, { travel: 15, photons: 700, clumping: 1, quality: 85, seed: 2 });
  const colourOf = ({ data }) =>
    data.reduce((sum, value, i) => sum + (i % 3 === 0 ? (value - data[i + 2]) ** 2 : 0), 0);
  const restored = await deconvolve(blurred, psf, { linearLight: true, noise: 0.7 });
  // The scene is grey, so all colour is error.
  const rms = (image) => Math.sqrt(colourOf(image) / (image.width * image.height));
  expect(rms(restored)).toBeLessThan(2 * rms(blurred));
});

test('lamps far above white throw no stripes', async () => {
  const { sharp, blurred, psf } = await shoot(scene(301, 263, 3), { travel: 19, lamps: 8, seed: 3 });
  const restored = await deconvolve(blurred, psf, { linearLight: true, ...one });
  expect(psnr(restored, sharp, 255)).toBeGreaterThan(psnr(blurred, sharp, 255) + 6);
  // A stripe is a dip far under the truth.
  const dips = restored.data.filter((value, i) => sharp.data[i] < 200 && value < sharp.data[i] - 50);
  expect(dips.length / restored.data.length).toBeLessThan(0.002);
});

test('a clipped streak that the PSF does not quite explain is not kept as a mark', async () => {
  const day = scene(241, 213, 3);
  const dusk = { ...day, data: day.data.map((value) => 0.1 + 0.2 * value) };
  const { sharp, blurred, psf } = await shoot(dusk, { travel: 28, lamps: 10, focalLength: 3, seed: 4 });
  const restored = await deconvolve(blurred, psf, { linearLight: true, ...one });
  expect(psnr(restored, sharp, 255)).toBeGreaterThan(psnr(blurred, sharp, 255) + 10);
});

describe('what is sharp', async () => {
  const psf = shakePsf(15, 3);
  const pair = blurredScene(231, 193, psf, { channels: 3, noise: 0.004 });
  const [sharp, blurred] = [pair.sharp, pair.blurred].map(bytes);
  const clean = await deconvolve(blurred, psf, one);

  test('a time stamp stays, and does not ring', async () => {
    const isInk = lettering();
    const isStamp = (x, y) => isIn({ left: 24, top: 168, width: 120, height: 21 }, x, y) && isInk(x, y);
    const stamped = painted(blurred, (x, y) => (isStamp(x, y) ? 240 : undefined));
    const restored = await deconvolve(stamped, psf, one);
    const above = { left: 0, top: 0, width: 231, height: 160 };
    expect(psnrIn(above, restored, sharp)).toBeGreaterThan(psnrIn(above, clean, sharp) - 1);
    expect(
      maxDifference(painted(restored, (x, y) => (isStamp(x, y) ? 240 : undefined)).data, restored.data),
    ).toBeLessThan(8);
  });

  test('hot pixels leave no ripples', async () => {
    const isHot = (x, y) => x % 37 === 20 && y % 41 === 9;
    const restored = await deconvolve(
      painted(blurred, (x, y) => (isHot(x, y) ? 245 : undefined)),
      psf,
      one,
    );
    const without = (image) => painted(image, (x, y) => (isHot(x, y) ? 0 : undefined));
    expect(psnr(without(restored), without(sharp), 255)).toBeGreaterThan(psnr(clean, sharp, 255) - 1);
  });

  test.each([
    ['letterbox bars', 0, 27, 0],
    ['a white border', 13, 13, 255],
  ])('%s stay flat, and the picture is restored as if alone', async (_, left, top, level) => {
    const [width, height] = [231 + 2 * left, 193 + 2 * top];
    const ground = { data: new Uint8Array(3 * width * height).fill(level), width, height, channels: 3 };
    const restored = await deconvolve(pasted(ground, blurred, left, top), psf, one);
    expect(restored.data).toEqual(pasted(ground, clean, left, top).data);
  });

  test('a round frame stays black, and throws no rings', async () => {
    const isOutside = (x, y) => Math.hypot(x - 117, y - 95) > 101;
    const framed = (image) => painted(image, (x, y) => (isOutside(x, y) ? 3 : undefined));
    const restored = await deconvolve(framed(blurred), psf, one);
    expect(framed(restored).data).toEqual(restored.data);
    const inside = { left: 50, top: 28, width: 134, height: 134 };
    expect(psnrIn(inside, restored, sharp)).toBeGreaterThan(psnrIn(inside, clean, sharp) - 1);
  });

  test('a soft globe on black is no round frame', async () => {
    const globe = painted(sharp, (x, y) => (Math.hypot(x - 115, y - 96) > 85 ? 3 : undefined));
    const seeing = { data: Float64Array.from({ length: 25 }, () => 1 / 25), width: 5, height: 5 };
    const soft = asType(directConvolve(globe, seeing), Uint8Array);
    const rim = { left: 22, top: 70, width: 16, height: 50 };
    expect(psnrIn(rim, await deconvolve(soft, seeing, one), globe)).toBeGreaterThan(psnrIn(rim, soft, globe) + 4);
  });

  test.each(['auto', 'wiener', 'richardson-lucy'])('only the box of `only` changes, with %s', async (method) => {
    const only = { left: 51, top: 40, width: 131, height: 111 };
    const moved = pasted(sharp, crop(blurred, 51, 40, 131, 111), 51, 40);
    const restored = await deconvolve(moved, psf, { only, method, ...one });
    expect(psnrIn(only, restored, sharp)).toBeGreaterThan(psnrIn(only, moved, sharp) + 2);
    expect(pasted(restored, crop(moved, 51, 40, 131, 111), 51, 40).data).toEqual(moved.data);
  });

  test('a box that leaves the picture is refused', async () => {
    const only = { left: 200, top: 0, width: 50, height: 50 };
    await expect(deconvolve(blurred, psf, { only })).rejects.toThrow(/only must lie inside the 231 × 193 image/);
  });
});
