// A picture that is large enough for its border to settle at half the size.
import { expect, test } from 'vitest';
import { deconvolve } from '../../lib/index.js';
import { decode, encode, throughJpeg } from '../support/camera.js';
import { addNoise, asType, crop, directConvolve, mapped, psnr, scene } from '../support/scenes.js';
import { shakePsf } from '../support/shake.js';

const [width, height, margin] = [471, 321, 10];
const psf = shakePsf(17, 2);
// Its red clips in the brightest parts.
const day = scene(width + 2 * margin, height + 2 * margin, 3);
const light = { ...day, data: day.data.map((value, i) => (i % 3 === 0 ? 1.6 : 1) * decode(value)) };
const taken = (image, noise) =>
  asType(addNoise(mapped(crop(image, margin, margin, width, height), encode), noise), Uint8Array, 255);
const [sharp, blurred] = [taken(light, 0), taken(directConvolve(light, psf), 0.004)];

const rimOf = (image) => crop(image, 0, 0, 6, height);
const colourOf = ({ data }) => ({
  width,
  height,
  data: Float32Array.from({ length: width * height }, (_, i) => data[3 * i] - data[3 * i + 2]),
});

test.each([
  ['in all its colours', async () => blurred, { all: 13.6, rim: 8, colour: 6.7 }],
  ['by its luma, if it was a JPEG', () => throughJpeg(blurred, 92), { all: 9.9, rim: 6, colour: 1.8 }],
])('is restored up to its frame %s', async (_, saved, least) => {
  const picture = await saved();
  const restored = await deconvolve(picture, psf, { linearLight: true, threads: 1 });
  const gainIn = (part) => psnr(part(restored), part(sharp), 255) - psnr(part(picture), part(sharp), 255);
  expect(gainIn((image) => image)).toBeGreaterThan(least.all);
  expect(gainIn(rimOf)).toBeGreaterThan(least.rim);
  expect(gainIn(colourOf)).toBeGreaterThan(least.colour);
  expect(await deconvolve(picture, psf, { linearLight: true, threads: 2 })).toEqual(restored);
});
