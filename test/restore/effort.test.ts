import { describe, expect, it } from 'vitest';
import { deblur, deconvolve, psf } from '../../lib/index.js';
import { addNoise, blurredScene, crop, directConvolve, lopsidedPsf, psnr, scene } from '../support/scenes.js';

const kernel = lopsidedPsf();
const best = { effort: 'best' };

/** A wall of bricks, each with the same marks on it. */
function wall(channels) {
  const brick = scene(13, 9, channels, 4);
  const data = Float64Array.from({ length: 101 * 87 * channels }, (_, i) => {
    const [x, y] = [Math.floor(i / channels) % 101, Math.floor(i / channels / 101)];
    return x % 13 === 0 || y % 9 === 0 ? 0.15 : brick.data[((y % 9) * 13 + (x % 13)) * channels + (i % channels)];
  });
  const whole = { data, width: 101, height: 87, channels };
  const inside = (image) => crop(image, 5, 5, 91, 77);
  return { sharp: inside(whole), blurred: addNoise(inside(directConvolve(whole, kernel)), 0.01) };
}

describe("effort: 'best'", () => {
  it.each([1, 3])('gains from what repeats, in %i channels', async (channels) => {
    const { sharp, blurred } = wall(channels);
    const usual = psnr(await deconvolve(blurred, kernel, { noise: 0.01 }), sharp);
    expect(psnr(await deconvolve(blurred, kernel, { noise: 0.01, ...best }), sharp)).toBeGreaterThan(usual + 2);
  });

  it.each([0, 0.01])('loses little on flat shapes that never repeat, under a known noise of %f', async (noise) => {
    const { sharp, blurred } = blurredScene(91, 75, kernel, { noise });
    const usual = psnr(await deconvolve(blurred, kernel, { noise }), sharp);
    expect(psnr(await deconvolve(blurred, kernel, { noise, ...best }), sharp)).toBeGreaterThan(usual - 0.5);
  });

  it('gives the same bytes on any number of threads', async () => {
    const { blurred } = blurredScene(45, 290, kernel, { noise: 0.01 });
    const [one, three] = await Promise.all([1, 3].map((threads) => deconvolve(blurred, kernel, { ...best, threads })));
    expect(three).toEqual(one);
  });

  it.each([
    [40, 1],
    [3, 40],
    [17, 16],
  ])('leaves a flat picture of %i × %i flat', async (width, height) => {
    const flat = { data: new Uint8Array(width * height).fill(90), width, height };
    const smear = { data: Float64Array.of(0.5, 0.3, 0.2), width: 3, height: 1 };
    expect((await deconvolve(flat, smear, best)).data).toEqual(flat.data);
  });

  it('serves deblur', async () => {
    const { blurred } = blurredScene(150, 140, psf.disk({ radius: 3 }), { noise: 0.005 });
    const { image, blur } = await deblur(blurred, { model: 'defocus', ...best });
    const known = (effort) => deconvolve(blurred, blur, { effort });
    expect(image).toEqual(await known('best'));
    expect(image).not.toEqual(await known('normal'));
  });

  it('is refused by the methods that have no use for it', async () => {
    await expect(deconvolve(scene(20, 20), kernel, { method: 'tv', ...best })).rejects.toThrow("needs method 'auto'");
    await expect(deconvolve(scene(20, 20), kernel, { effort: 'most' })).rejects.toThrow("'normal'");
  });
});
