// Nothing given, on what the simulated camera takes.
import { describe, expect, test } from 'vitest';
import { frameOf } from '../../lib/blind/request.js';
import { startPath } from '../../lib/blind/shake/path.js';
import { takeImage } from '../../lib/core/image.js';
import { runJob } from '../../lib/core/job.js';
import { deblur, deconvolve, estimateBlur, psf } from '../../lib/index.js';
import { impulse } from '../../lib/psf/kernel.js';
import { surveyImage } from '../../lib/survey/survey.js';
import { shoot } from '../support/camera.js';
import { page } from '../support/overlays.js';
import { pairScore } from '../support/pairs.js';
import { addNoise, asType, blurredScene, crop, directConvolve, scene } from '../support/scenes.js';
import { likeness, shakePsf } from '../support/shake.js';

const one = { threads: 1 };
const bytes = (image) => asType(image, Uint8Array, 255);
const gainOf = (image, { sharp, blurred }, border = 24) =>
  pairScore(image, sharp, border) - pairScore(blurred, sharp, border);

describe('the tone curve', async () => {
  const shot = await shoot(scene(300, 270), { travel: 17, seed: 2 });

  test('a photograph is estimated and restored in linear light', async () => {
    const { image, blur } = await deblur(shot.blurred, one);
    expect(blur).toMatchObject({ model: 'shake', linearLight: true });
    expect(gainOf(image, shot)).toBeGreaterThan(
      0.7 * gainOf(await deconvolve(shot.blurred, shot.psf, { linearLight: true }), shot),
    );
  });

  test("a camera's own curve is fitted, and gains more than either sRGB or none", async () => {
    const curved = await shoot(scene(300, 270), { travel: 17, contrast: 0.8, seed: 2 });
    const { image, blur } = await deblur(curved.blurred, one);
    expect(blur.tone.contrast).toBeGreaterThan(0.5);
    for (const linearLight of [false, true])
      expect(gainOf(image, curved)).toBeGreaterThan(
        gainOf((await deblur(curved.blurred, { linearLight })).image, curved),
      );
  });

  test('a picture that was blurred as stored is not', async () => {
    const { blurred } = blurredScene(270, 240, shakePsf(17, 2), { noise: 0.004 });
    expect(await estimateBlur(bytes(blurred), one)).toMatchObject({ model: 'shake', linearLight: false });
  });

  test('the option decides, and floats and the direct method are taken as stored', async () => {
    expect((await estimateBlur(shot.blurred, { linearLight: false, ...one })).linearLight).toBe(false);
    expect((await estimateBlur(asType(shot.blurred, Float32Array, 1 / 255), one)).linearLight).toBe(false);
    const soft = (await shoot(scene(90, 80), { travel: 3, seed: 2 })).blurred;
    expect((await estimateBlur(soft, { model: 'gaussian', linearLight: true })).linearLight).toBe(true);
    const named = { model: 'gaussian', ...one };
    expect((await deblur(soft, named)).blur.linearLight).toBe(true);
    const { blurred: slight } = await shoot(scene(120, 110), { travel: 1, seed: 2 });
    expect((await deblur(slight, { ...named, method: 'direct' })).blur.linearLight).toBe(false);
    await expect(deblur(soft, { method: 'direct', linearLight: true })).rejects.toMatchObject({
      code: 'UNKNOWN_OPTION',
    });
  });
});

test('the streaks of lamps give the kernel', async () => {
  const shot = await shoot(scene(320, 290), { travel: 21, lamps: 12, seed: 4 });
  const { image, blur } = await deblur(shot.blurred, one);
  expect(blur.linearLight).toBe(true);
  expect(likeness(blur.psf, shot.psf)).toBeGreaterThan(0.8);
  expect(gainOf(image, shot)).toBeGreaterThan(4.5);
});

describe('a turning camera', () => {
  test('roll gives a field, which gains more than the true PSF of the centre', async () => {
    const shot = await shoot(scene(460, 380), { travel: 14, roll: 10, focalLength: 1, seed: 5 });
    const { image, blur } = await deblur(shot.blurred, one);
    const { psfs, columns, rows } = blur.field;
    expect([columns, rows, blur.linearLight]).toEqual([shot.field.columns, shot.field.rows, true]);
    expect(blur.psf).toEqual(psfs[psfs.length >> 1]);
    for (const [near, far] of [
      [0, psfs.length - 1],
      [psfs.length - 1, 0],
    ]) {
      expect(likeness(psfs[near], shot.field.psfs[near])).toBeGreaterThan(
        likeness(psfs[near], shot.field.psfs[far]) + 0.1,
      );
    }
    expect(gainOf(image, shot)).toBeGreaterThan(
      gainOf(await deconvolve(shot.blurred, shot.psf, { linearLight: true }), shot) + 2,
    );

    // The Wiener filter takes no field, and `region` asks for the blur of one place.
    expect((await deblur(shot.blurred, { method: 'wiener', linearLight: true })).blur.field).toBeUndefined();
    const region = { left: 0, top: 0, width: 400, height: 320 };
    expect((await estimateBlur(shot.blurred, { region, linearLight: true })).field).toBeUndefined();
  });

  test('streaks that change across the frame give a field', async () => {
    const shot = await shoot(scene(440, 390), { travel: 20, roll: 12, focalLength: 1, lamps: 16, seed: 3 });
    const { image, blur } = await deblur(shot.blurred);
    for (const node of [0, blur.field.psfs.length - 1])
      expect(likeness(blur.field.psfs[node], shot.field.psfs[node])).toBeGreaterThan(0.8);
    expect(gainOf(image, shot)).toBeGreaterThan(3);
  });

  test("the path starts from EXIF's focal length", async () => {
    const { blurred } = await shoot(scene(120, 100), { travel: 7, seed: 5 });
    const lensOf = (focalLength) =>
      runJob({}, async (job) => {
        const survey = await surveyImage(job, takeImage({ ...blurred, metadata: { focalLength } }));
        return startPath((await frameOf(job, survey, { model: 'shake' })).frame, impulse()).lens;
      });
    // (36 mm of film / the focal length)²
    expect((await lensOf(24)).perspective).toBeCloseTo(2.25);
    expect((await lensOf(180)).perspective).toBeCloseTo(0.04);
  });

  test('a long lens keeps one PSF', async () => {
    const { blurred } = await shoot(scene(400, 350), { travel: 14, seed: 5 });
    expect(await estimateBlur(blurred, one)).not.toHaveProperty('field');
  });
});

test('a page of print gains as much as edges alone cannot', async () => {
  const kernel = shakePsf(19, 6);
  const whole = page(340, 300);
  const [sharp, blurred] = [whole, addNoise(directConvolve(whole, kernel), 0.004)].map((image) =>
    bytes(crop(image, 20, 20, 300, 260)),
  );
  expect(gainOf((await deblur(blurred, one)).image, { sharp, blurred })).toBeGreaterThan(23);
});

test('a tight crop of a plate may have a blur of a third of its height', async () => {
  const whole = page(220, 90, 0.8, 0.15);
  const smeared = addNoise(directConvolve(whole, psf.motion({ length: 17, angle: 0 })), 0.006);
  const [sharp, blurred] = [whole, smeared].map((image) => bytes(crop(image, 20, 18, 180, 50)));
  expect(gainOf((await deblur(blurred, one)).image, { sharp, blurred }, 6)).toBeGreaterThan(5);
});
