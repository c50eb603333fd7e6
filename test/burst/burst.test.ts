import { describe, expect, test } from 'vitest';
import { convolve, deblur, deblurBurst, deconvolve, type Image, psf } from '../../lib/index.js';
import { resampled, shootBurst, turning } from '../support/bursts.js';
import { failure } from '../support/files.js';
import { isIn, page, painted, pasted, psnrIn } from '../support/overlays.js';
import { pairScore } from '../support/pairs.js';
import { addNoise, asType, crop, directConvolve, maxDifference, psnr, scene } from '../support/scenes.js';
import { meanOfBest, planet, throughAir } from '../support/seeing.js';
import { likeness, shakePsf } from '../support/shake.js';

const blurredOf = (shots) => shots.map(({ blurred }) => blurred);

/** Grey frames of 101 × 87, each under a kernel of its own. They lie on one another. */
function stillFrames(sizes: number[], seed = 1, noise = 0.004) {
  const view = scene(131, 117, 1, seed);
  const framed = (image) => crop(image, 15, 15, 101, 87);
  const frames = sizes.map((size, i) =>
    addNoise(framed(directConvolve(view, shakePsf(size, 10 * seed + i))), noise, i + 1),
  );
  return { sharp: framed(view), frames };
}

describe('a hand-held burst', async () => {
  const burst = { count: 6, travel: [14, 12, 6, 15, 11, 13], jitter: 9, turn: 1, stops: 0.4, contrast: 0.5, seed: 3 };
  const shots = await shootBurst(scene(237, 203, 3), burst);
  const frames = shots.map(({ blurred }, i) => ({ ...blurred, metadata: { density: 100 + i } }));
  const heard: number[] = [];
  const result = await deblurBurst(frames, { onProgress: (fraction) => heard.push(fraction) });

  test('has the view and the metadata of its sharpest frame, and is far sharper', () => {
    expect(result.reference).toBe(2);
    expect(result.image).toMatchObject({
      width: frames[0].width,
      height: frames[0].height,
      channels: 3,
      metadata: { density: 102 },
    });
    expect(result.image.data).toBeInstanceOf(Uint8Array);
    // With nothing aligned, and up to the frame's edge.
    expect(psnr(result.image, shots[2].sharp, 255)).toBeGreaterThan(psnr(frames[2], shots[2].sharp, 255) + 4);
    expect(pairScore(result.image, shots[2].sharp, 12)).toBeGreaterThan(pairScore(frames[2], shots[2].sharp, 12) + 7);
    expect(result).toMatchObject({ moved: 0, common: 'none', tone: { gamma: 2.4 } });
  });

  test("gives each frame's shift, kernel and weight", () => {
    for (const [i, { use, shift, psf: kernel }] of result.frames.entries()) {
      const [x, y] = ['x', 'y'].map((axis) => shots[i].shift[axis] - shots[2].shift[axis]);
      expect(use).toBe('solved');
      expect(Math.hypot(shift.x - x, shift.y - y), `frame ${i}`).toBeLessThan(0.7);
      expect(likeness(kernel as Image<Float64Array>, shots[i].psf), `frame ${i}`).toBeGreaterThan(0.75);
    }
    const weights = result.frames.map(({ weight }) => weight);
    expect(weights.reduce((a, b) => a + b)).toBeCloseTo(1, 9);
    expect(weights.indexOf(Math.max(...weights))).toBe(2);
  });

  test('reports its progress up to 1', () => {
    expect(heard.length).toBeGreaterThan(10);
    expect(heard.at(-1)).toBe(1);
  });
});

test('a near part that moves further is aligned too', async () => {
  const shots = await shootBurst(scene(230, 200), { count: 5, travel: { least: 6, most: 10 }, depth: 3, seed: 2 });
  const { image, reference } = await deblurBurst(blurredOf(shots));
  const { sharp, blurred } = shots[reference];
  expect(pairScore(image, sharp, 12)).toBeGreaterThan(pairScore(blurred, sharp, 12) + 6);
});

test('what moves leaves no ghosts, and is as the reference alone restores it', async () => {
  const shots = await shootBurst(scene(270, 170), { count: 5, travel: { least: 5, most: 9 }, mover: 34, seed: 4 });
  const { image, frames, moved } = await deblurBurst(blurredOf(shots), { reference: 1 });
  const { sharp, blurred, mover } = shots[1];
  expect(psnrIn(mover, image, await deconvolve(blurred, frames[1].psf, { linearLight: true }))).toBeGreaterThan(30);
  for (const elsewhere of [0, 3, 4])
    expect(psnrIn(shots[elsewhere].mover, image, sharp)).toBeGreaterThan(
      psnrIn(shots[elsewhere].mover, blurred, sharp) + 3,
    );
  expect(moved).toBeGreaterThan(0.03);
  expect(moved).toBeLessThan(0.15);
});

test('a page whose paper is at white is restored, and stays white', async () => {
  const view = page(150, 130);
  const framed = (image) => asType(crop(image, 12, 12, 126, 106), Uint8Array, 255);
  const frames = [8, 10, 9, 11].map((size, i) =>
    framed(addNoise(directConvolve(view, shakePsf(size, i + 1)), 0.004, i + 1)),
  );
  const { image, reference } = await deblurBurst(frames);
  expect(psnr(image, framed(view), 255)).toBeGreaterThan(psnr(frames[reference], framed(view), 255) + 8);
});

test('frames that are sharp and alike only lose their noise', async () => {
  const sharp = await convolve(scene(120, 100), psf.gaussian({ sigma: 0.6 }));
  const frames = [1, 2, 3, 4, 5, 6].map((seed) => addNoise(sharp, 0.01, seed));
  expect(psnr((await deblurBurst(frames)).image, sharp)).toBeGreaterThan(psnr(frames[0], sharp) + 7);
});

test('a blur that every frame has is restored last', async () => {
  const view = scene(200, 170);
  const framed = (image) => crop(image, 12, 12, 176, 146);
  const blurred = framed(directConvolve(view, psf.motion({ length: 11, angle: 30 })));
  const { image, common } = await deblurBurst([1, 2, 3].map((seed) => addNoise(blurred, 0.01, seed)));
  expect(common).not.toBe('none');
  expect(psnr(image, framed(view))).toBeGreaterThan(psnr(blurred, framed(view)) + 4);
});

test('a box is followed as it crosses the scene, and nothing else changes', async () => {
  const [street, car] = [scene(260, 120, 1, 5), scene(96, 72, 1, 6)];
  const views = [0, 1, 2, 3, 4, 5].map((i) => pasted(street, car, 12 + 27 * i, 14 + 3 * i));
  const frames = views.map((view, i) =>
    asType(addNoise(directConvolve(view, shakePsf(9, i + 1)), 0.005, i + 1), Uint8Array, 255),
  );
  const only = { left: 24, top: 24, width: 71, height: 51 };
  const { image, reference, frames: found } = await deblurBurst(frames, { only });
  const sharp = asType(views[0], Uint8Array, 255);
  const inner = { left: 30, top: 30, width: 59, height: 39 };
  expect(reference).toBe(0);
  expect(found.map(({ shift }) => Math.round(shift.x))).toEqual([0, 27, 54, 81, 108, 135]);
  expect(psnrIn(inner, image, sharp)).toBeGreaterThan(psnrIn(inner, frames[0], sharp) + 6);
  const outside = (picture) => painted(picture, (x, y) => (isIn(only, x, y) ? 0 : undefined)).data;
  expect(outside(image)).toEqual(outside(frames[0]));
});

test('a planet through the air is stacked as it streams, and freed of its halo', async () => {
  const truth = planet(96);
  const frames: Image<Uint8Array>[] = [];
  for (let i = 0; i < 50; i++) frames.push(await throughAir(truth, { strength: 4, distortion: 0.6, photons: 300 }, i));
  // One array serves for every frame, as a reader's may.
  const shared = { ...frames[0], data: frames[0].data.slice() };
  async function* stream() {
    for (const { data } of frames) {
      shared.data.set(data);
      yield shared;
    }
  }
  const result = await deblurBurst(stream);
  const sharp = asType(truth, Uint8Array, 255);
  const countOf = (wanted) => result.frames.filter(({ use }) => use === wanted).length;
  expect([countOf('solved'), countOf('stacked'), result.common]).toEqual([24, 26, 'seeing']);
  expect(result.frames.reduce((sum, { weight }) => sum + weight, 0)).toBeCloseTo(1, 9);
  expect(pairScore(result.image, sharp, 6)).toBeGreaterThan(pairScore(meanOfBest(frames), sharp, 6) + 3);
});

describe('frames that do not belong', () => {
  const { sharp, frames } = stillFrames([7, 9, 8]);
  const [other] = stillFrames([1], 2).frames;

  test('are left out, even if one is the sharpest', async () => {
    const result = await deblurBurst([frames[0], other, frames[1], frames[2]]);
    expect(result.frames.map(({ use }) => use)).toEqual(['solved', 'left out', 'solved', 'solved']);
    expect(result.frames[1].weight).toBe(0);
    expect(psnr(result.image, sharp)).toBeGreaterThan(psnr(frames[0], sharp) + 4);
  });

  test('are refused if they are half of all', async () => {
    await expect(deblurBurst([frames[0], other])).rejects.toMatchObject(
      failure('INVALID_IMAGE', 'frames[0] does not show the scene of frames[1]'),
    );
  });

  test.each([
    [crop(sharp, 0, 0, 100, 87), 'frames[1] must be 101 × 87, as frames[0] is, but is 100 × 87'],
    [
      asType(sharp, Uint8Array, 255),
      'frames[1] must be grey of 64-bit floats, as frames[0] is, but is grey of 8-bit integers',
    ],
    [{ ...sharp, data: sharp.data.map(() => Number.NaN) }, 'frames[1].data must hold finite numbers'],
  ])('are refused by their size, kind or samples: %#', (odd, message) =>
    expect(deblurBurst([frames[0], odd])).rejects.toMatchObject(failure('INVALID_IMAGE', message)),
  );
});

describe('the call', () => {
  const { sharp, frames } = stillFrames([7, 9, 8]);

  test('gives the same bytes for an array and a stream, on any threads, and whatever the caller then does', async () => {
    const given = frames.map((frame) => ({ ...frame, data: frame.data.slice() }));
    const pending = deblurBurst(given, { threads: 1 });
    for (const { data } of given) data.fill(0);
    expect(await pending).toEqual(await deblurBurst(() => frames.values(), { threads: 2 }));
  });

  test('gives the same picture for floats of any scale', async () => {
    const [small, large] = await Promise.all(
      [1e-6, 1e6].map((scale) => deblurBurst(frames.map((frame) => asType(frame, Float32Array, scale)))),
    );
    expect(psnr(asType(small.image, Float64Array, 1e6), asType(large.image, Float64Array, 1e-6))).toBeGreaterThan(50);
  });

  test('passes alpha through, and takes nothing from under transparent pixels', async () => {
    const hole = (i) => ({ left: 10 + 30 * i, top: 30, width: 20, height: 25 });
    const withAlpha = frames.map(({ data, width, height }, i) => {
      const opaque = {
        data: Uint16Array.from({ length: 2 * data.length }, (_, at) => (at % 2 ? 65535 : 65535 * data[at >> 1])),
        width,
        height,
        channels: 2,
      };
      return painted(opaque, (x, y) => (isIn(hole(i), x, y) ? 0 : undefined));
    });
    const { image } = await deblurBurst(withAlpha, { reference: 0 });
    const channel = ({ data }, c) => ({
      ...sharp,
      data: Float64Array.from(sharp.data, (_, at) => data[2 * at + c] / 257),
    });
    expect(channel(image, 1)).toEqual(channel(withAlpha[0], 1));
    const truth = asType(sharp, Float64Array, 255);
    expect(psnrIn(hole(1), channel(image, 0), truth)).toBeGreaterThan(
      psnrIn(hole(1), channel(withAlpha[0], 0), truth) + 2,
    );
  });

  test("leaves the reference's missing samples missing, and no others", async () => {
    const holed = frames.map((frame, i) => ({
      ...painted(frame, (x, y) => (x === 20 + 9 * i && y > 40 ? Number.NaN : undefined)),
      metadata: { missing: Number.NaN },
    }));
    const { image } = await deblurBurst(holed, { reference: 1 });
    expect(Array.from(image.data, Number.isNaN)).toEqual(Array.from(holed[1].data, Number.isNaN));
  });

  test.each([
    [1, 1],
    [1, 13],
    [37, 2],
    [53, 47],
  ])('keeps flat frames of %i × %i flat', async (width, height) => {
    for (const level of [0, 90, 255]) {
      const flat = { data: new Uint8Array(3 * width * height).fill(level), width, height };
      expect(maxDifference((await deblurBurst([flat, flat])).image.data, flat.data), `level ${level}`).toBe(0);
    }
  });

  test('is deblur for one frame', async () => {
    const [{ image, frames: found }, single] = [await deblurBurst([frames[0]]), await deblur(frames[0])];
    expect(image).toEqual(single.image);
    expect(found).toEqual([{ use: 'solved', weight: 1, shift: { x: 0, y: 0 }, psf: single.blur.psf }]);
  });

  test('aligns frames that are turned by 4° and moved by a fifth of their width', async () => {
    const view = scene(160, 130);
    const moved = [
      [0, 0, 0],
      [31, -9, 4],
      [-24, 20, -3],
    ].map(([x, y, angle]) => resampled(view, turning(view, x, y, angle)));
    const shifts = (await deblurBurst(moved, { reference: 0 })).frames.flatMap(({ shift }) => [shift.x, shift.y]);
    expect(maxDifference(shifts, [0, 0, 31, -9, -24, 20])).toBeLessThan(0.25);
  });

  test('stops reading when it is aborted', async () => {
    const controller = new AbortController();
    let [given, isClosed] = [0, false];
    async function* endless() {
      try {
        for (;;) {
          if (++given === 3) controller.abort();
          yield frames[0];
        }
      } finally {
        isClosed = true;
      }
    }
    await expect(deblurBurst(endless, { signal: controller.signal })).rejects.toMatchObject({ name: 'AbortError' });
    expect([given, isClosed]).toEqual([3, true]);
  });

  test('refuses a reference that is not there, and frames that cannot be read again', async () => {
    await expect(deblurBurst(frames, { reference: 3 })).rejects.toMatchObject(
      failure('INVALID_OPTION', 'from 0 to 2, but got 3'),
    );
    const once = frames.values();
    await expect(deblurBurst(() => once)).rejects.toMatchObject(failure('INVALID_IMAGE', 'gave 3 and then 0'));
    await expect(deblurBurst(once as never)).rejects.toMatchObject(failure('INVALID_IMAGE', 'a function that returns'));
  });
});
