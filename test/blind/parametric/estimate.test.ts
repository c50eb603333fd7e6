import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { fitModels } from '../../../lib/blind/parametric/estimator.js';
import { runJob } from '../../../lib/core/job.js';
import { psf } from '../../../lib/index.js';
import { padded } from '../../../lib/psf/kernel.js';
import { addNoise, asType, blurredScene, crop, directConvolve, randomImage, scene } from '../../support/scenes.js';

async function run(image, { model = 'auto', maxSize = 64, threads = 1 } = {}) {
  const subject = { plain: asType(image, Float32Array), model, maxSize };
  const found = await runJob({ threads }, (job) => fitModels(job, subject));
  return found.map(({ blur, kernel, score, depth }) => ({ ...blur, psf: kernel, score, depth }));
}

const photo = (kernel, noise = 0.01) => blurredScene(301, 233, kernel, { noise }).blurred;
const turn = (a, b) => Math.abs(((a - b + 270) % 180) - 90);

async function asJpeg(image, quality) {
  const raw = { width: image.width, height: image.height, channels: 1 };
  const file = await sharp(asType(image, Uint8Array, 255).data, { raw })
    .jpeg({ quality })
    .toBuffer();
  return asType({ ...image, data: await sharp(file).extractChannel(0).raw().toBuffer() }, Float32Array, 1 / 255);
}

describe('motion', () => {
  it.each([
    [4.5, 70],
    [9.3, 152],
    [17, 1.5],
    [24.6, 88],
    [43, 33],
  ])('finds %d px at %d°', async (length, angle) => {
    const [best] = await run(photo(psf.motion({ length, angle })));
    expect(best.model).toBe('motion');
    expect(Math.abs(best.length - length)).toBeLessThan(0.4);
    expect(turn(best.angle, angle)).toBeLessThan(20 / length);
    expect(best.score).toBeGreaterThan(100);
    expect(best.depth).toBeGreaterThan(0.8);
    expect(best.psf).toEqual(psf.motion({ length: best.length, angle: best.angle }));
  });

  it("is not misled by JPEG's blocks", async () => {
    const [best] = await run(await asJpeg(photo(psf.motion({ length: 27, angle: 86 }), 0.003), 55));
    expect(Math.abs(best.length - 27)).toBeLessThan(0.7);
    expect(turn(best.angle, 86)).toBeLessThan(1);
  });

  it('is not misled by lines like those of text', async () => {
    const page = scene(360, 300);
    page.data = page.data.map((value, i) => (Math.floor(i / 360) % 22 < 12 ? value : 0.9));
    const [best] = await run(directConvolve(page, psf.motion({ length: 31, angle: 84 })), { model: 'motion' });
    expect(Math.abs(best.length - 31)).toBeLessThan(1);
    expect(turn(best.angle, 84)).toBeLessThan(1.5);
  });

  it('finds the length through a lens with several aberrations', async () => {
    const coefficients = { 5: -5.4, 6: 3.1, 7: 3.1, 8: -4.4, 9: 4.4 };
    const moved = blurredScene(300, 300, psf.motion({ length: 30, angle: 5 })).blurred;
    const [best] = await run(
      addNoise(crop(directConvolve(moved, psf.zernike({ coefficients })), 22, 22, 256, 256), 0.001),
      { model: 'motion' },
    );
    expect(Math.abs(best.length - 30)).toBeLessThan(1);
  });

  it("does not take a lens's dark ring for the stripes of a short motion", async () => {
    const moved = blurredScene(290, 290, psf.motion({ length: 5, angle: 20 })).blurred;
    const seen = addNoise(crop(directConvolve(moved, psf.disk({ radius: 4 })), 16, 16, 256, 256), 0.002);
    expect(turn((await run(seen, { model: 'motion' }))[0].angle, 20)).toBeLessThan(5);
  });

  it('finds a motion too short to draw a stripe', async () => {
    const [best] = await run(photo(psf.motion({ length: 2.4, angle: 35 })), { model: 'motion' });
    expect(Math.abs(best.length - 2.4)).toBeLessThan(0.5);
    expect(turn(best.angle, 35)).toBeLessThan(8);
  });

  it('sees through an astigmatic lens', async () => {
    const moved = photo(psf.motion({ length: 15, angle: 20 }), 0);
    const [best] = await run(directConvolve(moved, psf.zernike({ coefficients: { 5: 2 * Math.PI } })), {
      model: 'motion',
    });
    expect(turn(best.angle, 20)).toBeLessThan(3);
  });
});

describe('round blurs', () => {
  // The usual scene has nothing under 5 px across, which the spectrum cannot tell from a blur of that size.
  const large = scene(4 * 340, 4 * 280);
  const fine = { data: new Float64Array(340 * 280), width: 340, height: 280 };
  large.data.forEach((value, i) => {
    fine.data[(Math.floor(i / large.width) >> 2) * 340 + ((i % large.width) >> 2)] += value / 16;
  });
  const finePhoto = (kernel) => addNoise(crop(directConvolve(fine, kernel), 16, 16, 301, 233), 0.005);

  it.each([2, 3.7, 9.5])('finds a disk of radius %d', async (radius) => {
    const [best] = await run(finePhoto(psf.disk({ radius })));
    expect(best.model).toBe('defocus');
    expect(Math.abs(best.radius - radius)).toBeLessThan(0.15);
  });

  it.each([1.2, 3])('finds a Gaussian of sigma %d', async (sigma) => {
    const [best] = await run(finePhoto(psf.gaussian({ sigma })));
    expect(best.model).toBe('gaussian');
    expect(Math.abs(best.sigma / sigma - 1)).toBeLessThan(0.15);
  });

  it('finds a Gaussian under heavy JPEG', async () => {
    const [best] = await run(await asJpeg(finePhoto(psf.gaussian({ sigma: 3 })), 40), { model: 'gaussian' });
    expect(Math.abs(best.sigma / 3 - 1)).toBeLessThan(0.15);
  });
});

describe('every estimator', () => {
  it('finds little evidence in a sharp picture or in noise', async () => {
    for (const image of [scene(300, 260), randomImage(200, 150)]) {
      const scores = (await run(image)).map(({ score }) => score);
      expect(scores.length).toBeGreaterThan(0);
      expect(Math.max(...scores)).toBeLessThan(30);
    }
  });

  it('finds nothing in a flat or tiny picture', async () => {
    const flat = { data: new Float32Array(6400).fill(0.4), width: 80, height: 80 };
    for (const image of [flat, randomImage(1, 1), randomImage(500, 7)]) {
      expect(await run(image)).toEqual([]);
    }
  });

  it('gives finite answers for the smallest pictures and for a lone point', async () => {
    const point = { data: new Float32Array(40 * 33).fill(1, 700, 701), width: 40, height: 33 };
    for (const image of [scene(16, 16), scene(17, 200), point]) {
      const candidates = await run(image);
      expect(candidates.length).toBeGreaterThan(0);
      for (const { score, psf: kernel } of candidates)
        expect([score, ...kernel.data].every(Number.isFinite)).toBe(true);
    }
  });

  it.each([
    ['motion', 'length', psf.motion({ length: 7, angle: 100 }), psf.motion({ length: 30, angle: 10 }), 12],
    ['defocus', 'radius', psf.disk({ radius: 2.5 }), psf.disk({ radius: 8 }), 6],
  ])('keeps to the model %s, and to maxSize', async (model, size, small, large, most) => {
    const image = photo(directConvolve(padded(large, 4), small, 'zero'), 0.0005);
    expect(await run(image, { model })).toMatchObject([{ model, [size]: expect.toSatisfy((value) => value > most) }]);
    const bounded = await run(image, { model, maxSize: 12 });
    expect(bounded).toMatchObject([{ model, [size]: expect.toSatisfy((value) => value <= most) }]);
  });

  it('drops a disk that grows past maxSize while it is fitted', async () => {
    const [best] = await run(photo(psf.disk({ radius: 6.4 }), 0.005), { model: 'defocus', maxSize: 12 });
    expect(best.radius).toBeLessThanOrEqual(6);
  });

  it('finds no Gaussian that is wider than maxSize', async () => {
    const image = photo(psf.gaussian({ sigma: 3 }));
    expect(await run(image, { model: 'gaussian' })).toMatchObject([{ sigma: expect.closeTo(3, 0) }]);
    expect(await run(image, { model: 'gaussian', maxSize: 12 })).toMatchObject([
      { sigma: expect.toSatisfy((sigma) => sigma <= 2) },
    ]);
  });

  it('gives the same answer on any number of threads', async () => {
    const image = photo(psf.motion({ length: 12, angle: 125 }));
    expect(await run(image, { threads: 3 })).toEqual(await run(image));
  });
});
