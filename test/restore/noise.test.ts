import { expect, it } from 'vitest';
import { runJob } from '../../lib/core/job.js';
import { deconvolve, psf } from '../../lib/index.js';
import { encodeImage, readImage } from '../../lib/io/index.js';
import { surveyImage } from '../../lib/survey/survey.js';
import { addNoise, asType, blurredScene, crop, directConvolve, psnr, scene } from '../support/scenes.js';

const kernel = psf.disk({ radius: 3.5 });
const noiseOf = (image) => runJob({}, async (job) => (await (await surveyImage(job, image)).noise()).level);

it.each([0.003, 0.01, 0.04])('reads white noise of %f on a blurred picture', async (noise) => {
  const { blurred } = blurredScene(200, 180, psf.gaussian({ sigma: 2.5 }), { noise, channels: 3 });
  expect(Math.abs((await noiseOf(blurred)) / noise - 1)).toBeLessThan(0.15);
});

it('sees the noise of JPEG, which has none at high frequencies, also after a crop', async () => {
  const pair = blurredScene(260, 240, kernel, { noise: 0.004 });
  const saved = await readImage(
    await encodeImage(asType(pair.blurred, Uint8Array, 255), { format: 'jpeg', quality: 60 }),
  );
  const actual = 10 ** (-psnr(saved, asType(blurredScene(260, 240, kernel).blurred, Float64Array, 255)) / 20);
  for (const image of [saved, crop(saved, 3, 5, 250, 230)]) {
    expect(await noiseOf(image)).toBeGreaterThan(actual);
    expect(await noiseOf(image)).toBeLessThan(2.5 * actual);
  }
  const score = async (noise) => psnr(await deconvolve(saved, kernel, { noise }), asType(pair.sharp, Uint8Array, 255));
  expect(await score()).toBeGreaterThan(Math.max(...(await Promise.all([1, 2, 3, 4, 6].map(score)))) - 0.5);
});

it('allows for a PSF that is not quite right', async () => {
  const { sharp, blurred } = blurredScene(260, 240, kernel, { noise: 0.001 });
  const score = async (noise) => psnr(await deconvolve(blurred, psf.disk({ radius: 3.9 }), { noise }), sharp);
  expect(await score()).toBeGreaterThan((await score(0.001)) + 3);
});

it('does not take fine texture for noise when the valleys of the PSF show less', async () => {
  const motion = psf.motion({ length: 5, angle: 20 });
  const whole = addNoise(scene(220, 200), 0.1, 3);
  const [sharp, blurred] = [whole, addNoise(directConvolve(whole, motion), 0.002)].map((image) =>
    crop(image, 10, 10, 200, 180),
  );
  const score = async (noise) => psnr(await deconvolve(blurred, motion, { noise }), sharp);
  expect(await score()).toBeGreaterThan((await score(await noiseOf(blurred))) + 2);
});

it('holds back further when the error of the PSF grows towards low frequencies', async () => {
  const { sharp, blurred } = blurredScene(260, 240, psf.motion({ length: 15, angle: 30 }), { noise: 0.001 });
  const score = async (noise) =>
    psnr(await deconvolve(blurred, psf.motion({ length: 16, angle: 33 }), { noise }), sharp);
  expect(await score()).toBeGreaterThan((await score(0.001)) + 4.6);
});
