// The network that finishes a photograph: that it is the one that was trained, that it helps, and where it keeps out.
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { takeImage } from '../../lib/core/image.js';
import { runJob } from '../../lib/core/job.js';
import { asStored, srgb } from '../../lib/core/tone.js';
import { deblur, deblurBurst, deconvolve, estimateBlur, psf } from '../../lib/index.js';
import { readImage, readVolume, restoreFile } from '../../lib/io/index.js';
import { takeField } from '../../lib/psf/check.js';
import { holdToCapture } from '../../lib/restore/finish.js';
import { finisherLayers, finisherTiles } from '../../lib/restore/network.js';
import { tiledFor, works } from '../../lib/restore/tiling.js';
import { shootBurst } from '../support/bursts.js';
import { decode, encode, shoot } from '../support/camera.js';
import { failure } from '../support/files.js';
import { isIn } from '../support/overlays.js';
import { pairScore } from '../support/pairs.js';
import { jpegOf } from '../support/photos.js';
import {
  addNoise,
  asType,
  blurredScene,
  crop,
  lopsidedPsf,
  mapped,
  maxDifference,
  psnr,
  scene,
  seeded,
} from '../support/scenes.js';
import { drawStars } from '../support/skies.js';

const restorationOf = (captured, restored, kernel = psf.gaussian({ sigma: 1 })) => ({
  problem: {
    picture: { image: takeImage(captured), unit: 255, clip: Infinity, tone: asStored },
    field: takeField(kernel),
    gain: 1,
    boundary: 'unknown',
    ceiling: Infinity,
    typicalLight: 0,
    ...tiledFor({ image: captured, field: takeField(kernel) }, works.reblur, Infinity),
  },
  restored: takeImage(restored),
  encoding: asStored,
});

test('it gives what PyTorch gave', async () => {
  const read = (name) => readVolume(join(import.meta.dirname, '../support/finisher', name));
  const [given, wanted] = [await read('given.npy'), await read('finished.npy')];
  const { width, height } = given;
  const area = width * height;
  const coloursOf = (planes, first, scale = 1) => ({
    data: Float32Array.from(
      { length: 3 * area },
      (_, i) => scale * planes[(first + (i % 3)) * area + Math.floor(i / 3)],
    ),
    width,
    height,
    channels: 3,
  });
  const [restored, finished] = [coloursOf(given.data, 0), coloursOf(given.data, 0, 0)];
  const args = {
    restoration: restorationOf(coloursOf(given.data, 3), restored),
    layers: await finisherLayers(),
    conditions: Float32Array.of(-0.25, 0.5, 0.5),
    clues: { data: given.data.slice(6 * area), width, height: 5 * height },
    tiles: finisherTiles(given, Infinity),
    finished,
  };
  await runJob({}, (job) => job.run('runFinisher', args));
  expect(maxDifference(finished.data, restored.data)).toBeGreaterThan(5);
  expect(maxDifference(finished.data, coloursOf(wanted.data, 0, 255).data)).toBeLessThan(0.005);
});

const { blurred: photo, sharp: truth } = await shoot(scene(236, 204, 3, 5), {
  travel: 15,
  lamps: 6,
  contrast: 0.5,
  clumping: 0.6,
  quality: 85,
  seed: 6,
});
const blur = await estimateBlur(photo);
const [plain, finished] = [await deconvolve(photo, blur, { finish: false }), await deconvolve(photo, blur)];

test('a photograph is finished by default, and is then nearer to its scene', async () => {
  expect(blur.finish).toBe(true);
  expect(pairScore(finished, truth, 10) - pairScore(plain, truth, 10)).toBeGreaterThan(0.4);
  const without = await deblur(photo, { finish: false });
  expect(without.blur.finish).toBe(false);
  expect(without.image.data).toEqual(plain.data);
});

test('the number of threads changes no byte', async () => {
  expect((await deconvolve(photo, blur, { threads: 1 })).data).toEqual(finished.data);
});

test('a plain PSF, a named method and a blur that does not say so are finished only when asked', async () => {
  const { finish: _, ...silent } = blur;
  const part = crop(photo, 0, 0, 75, 61);
  for (const [known, options] of [[blur.psf], [blur, { method: 'wiener' }], [silent]]) {
    const heard = [];
    const [usual, no, yes] = await Promise.all(
      [undefined, false, true].map((finish) =>
        deconvolve(part, known, { ...options, finish, onChoice: (choice) => choice.finish && heard.push(finish) }),
      ),
    );
    expect(usual.data).toEqual(no.data);
    expect(yes.data).not.toEqual(no.data);
    expect(heard).toEqual([true]);
  }
});

describe('measured data', () => {
  const soft = blurredScene(72, 64, psf.gaussian({ sigma: 1.5 }), { noise: 0.003 }).blurred;
  const random = seeded(3);
  const stars = Array.from({ length: 14 }, () => ({
    x: 8 + 80 * random(),
    y: 8 + 80 * random(),
    flux: 40 + 160 * random(),
  }));
  const sky = drawStars(
    96,
    96,
    stars,
    () => (x, y) => Math.exp(-(x * x + y * y) / 4.5),
    () => 10,
  );
  const ofPhoto = { ...blur, psf: psf.gaussian({ sigma: 1.5 }), field: undefined, tone: asStored };

  test.each([
    ['floats', asType(soft, Float32Array)],
    ['16 bits of grey', asType(soft, Uint16Array, 60000)],
    ['FITS', { ...asType(soft, Uint8Array, 200), metadata: { fits: [] } }],
    ['a sky', asType(addNoise(sky, 1), Uint8Array)],
  ])('%s is finished only when asked, even with the blur of a photograph', async (_, image) => {
    expect((await deblur(image, { model: 'gaussian' })).blur).toMatchObject({ verdict: 'solved', finish: false });
    const [usual, no, yes] = await Promise.all(
      [undefined, false, true].map((finish) => deconvolve(image, ofPhoto, { finish })),
    );
    expect(usual.data).toEqual(no.data);
    expect(yes.data).not.toEqual(no.data);
  });

  test('what was asked for is part of the recipe', async () => {
    const floats = asType(soft, Float32Array);
    const { image, blur } = await deblur(floats, { model: 'gaussian', finish: true });
    expect(blur.finish).toBe(true);
    expect((await deconvolve(floats, blur)).data).toEqual(image.data);
    expect((await deconvolve(floats, blur, { finish: false })).data).not.toEqual(image.data);
  });

  test('a stack is refused', async () => {
    const stack = { ...asType(soft, Float32Array), height: 16, slices: 4 };
    await expect(deconvolve(stack, ofPhoto.psf, { finish: true })).rejects.toMatchObject(
      failure('INVALID_OPTION', "'finish' is for pictures"),
    );
  });
});

test('16 bits of colour are finished as 8 are, and so is linear light as the eye sees it', async () => {
  const inSrgb = { ...blur, tone: srgb, tiedColour: false };
  const wanted = await deconvolve(photo, inSrgb);
  const moved = psnr(wanted, await deconvolve(photo, inSrgb, { finish: false }), 255);
  const deep = await deconvolve(asType(photo, Uint16Array, 257), inSrgb, { white: 65535 });
  expect(psnr(asType(deep, Uint8Array, 1 / 257), wanted, 255)).toBeGreaterThan(moved + 6);

  const light = { ...photo, data: Uint16Array.from(photo.data, (value) => 65535 * decode(value / 255) + 0.5) };
  const seen = async (image, finish) => {
    const { data } = await deconvolve(image, { ...inSrgb, tone: asStored }, { white: 65535, finish });
    return { ...photo, data: Uint8Array.from(data, (value) => 255 * encode(value / 65535) + 0.5) };
  };
  const raw = { ...light, metadata: { linear: true } };
  const scores = [await seen(raw), await seen(light), await seen(raw, false)].map((image) =>
    pairScore(image, truth, 10),
  );
  expect(scores[0]).toBeGreaterThan(Math.max(scores[1], scores[2]));
});

test('alpha, and the colour under transparent pixels, stay', async () => {
  const [width, height] = [49, 35];
  const { data: colours } = crop(photo, 0, 0, width, height);
  const alphaAt = (pixel) => (pixel % width < 6 ? 0 : 100 + (pixel % 7));
  const data = Uint8Array.from({ length: 4 * width * height }, (_, i) =>
    i % 4 === 3 ? alphaAt(i >> 2) : colours[3 * (i >> 2) + (i % 4)],
  );
  const result = await deconvolve({ data, width, height, channels: 4 }, blur);
  const staying = (samples) => samples.filter((_, i) => i % 4 === 3 || alphaAt(i >> 2) === 0);
  expect(staying(result.data)).toEqual(staying(data));
});

test.each([
  [1, 1],
  [3, 40],
  [33, 2],
])('an even grey of %i × %i stays so', async (width, height) => {
  const grey = { data: new Uint8Array(width * height).fill(90), width, height };
  const kernel = { data: Float64Array.of(0.7, 0.3), width: 2, height: 1 };
  expect(maxDifference((await deconvolve(grey, kernel, { finish: true })).data, grey.data)).toBeLessThanOrEqual(1);
});

describe('it invents nothing', () => {
  // Each tap is as wide as two, so the blur hides stripes of one pixel.
  const hook = lopsidedPsf();
  const doubled = Float64Array.from({ length: 2 * hook.data.length }, (_, i) => hook.data[i >> 1] / 2);
  const kernel = { ...hook, data: doubled, width: 2 * hook.width };
  const pair = blurredScene(150, 91, kernel, { noise: 0.004 });
  const [restored, captured] = [pair.sharp, pair.blurred].map((image) => asType(image, Uint8Array, 255));

  /** What is left of a change to the true scene, in a box, as a share of it. */
  async function keptOf(change, { left, top, width, height }) {
    const [made, result] = [mapped(restored, (value, x, y) => value + change(x, y)), takeImage(restored)];
    const restoration = restorationOf(captured, restored, kernel);
    await runJob({}, (job) => holdToCapture(job, restoration, takeImage(made), result));
    const [before, wanted, after] = [restored, made, result].map((image) => crop(image, left, top, width, height));
    return 10 ** ((psnr(wanted, before) - psnr(after, before)) / 20);
  }

  const bar = { left: 20, top: 30, width: 12, height: 20 };
  const far = { left: 90, top: 10, width: 50, height: 70 };
  const barAndGrid = (x, y) => (isIn(bar, x, y) ? 40 : x > 80 ? 4 * (x % 2) - 2 : 0);

  test('a bar that the capture does not show is taken back', async () => {
    expect(await keptOf(barAndGrid, bar)).toBeLessThan(0.3);
  });

  test('so is a faint shading, which is within what a wrong kernel may leave', async () => {
    expect(await keptOf((x) => Math.round(3 * Math.sin(x / 9)), far)).toBeLessThan(0.4);
  });

  test('what the blur hides stays', async () => {
    expect(await keptOf(barAndGrid, far)).toBeGreaterThan(0.8);
  });

  test('a network that has gone wrong is overruled', async () => {
    const { biases } = (await finisherLayers()).at(-1);
    const trained = biases.slice();
    onTestFinished(() => biases.set(trained));
    for (let pixel = 0; pixel < 4; pixel++) biases.fill(8, 8 * pixel, 8 * pixel + 3);
    expect(psnr(await deconvolve(photo, blur), plain, 255)).toBeGreaterThan(26);
  });
});

test('the record says whether it ran, and a burst is finished too', async () => {
  const shots = await shootBurst(scene(190, 170, 3, 2), {
    count: 3,
    travel: { least: 5, most: 11 },
    jitter: 2,
    quality: 85,
  });
  const files = await Promise.all(shots.map(({ blurred }) => jpegOf(blurred, { quality: 95 })));
  const scores = [];
  for (const finish of [undefined, false]) {
    const { data, record } = await restoreFile(files, { finish, format: 'png' });
    expect(record.finish).toBe(finish ?? true);
    scores.push(pairScore(await readImage(data), shots[record.burst.reference].sharp, 12));
    expect((await restoreFile(files[0], { psf: blur, finish })).record.finish).toBe(finish ?? true);
  }
  expect(scores[0]).toBeGreaterThan(scores[1]);
  const floats = shots.map(({ blurred }) => asType(blurred, Float32Array));
  expect((await deblurBurst(floats)).finish).toBe(false);
});
