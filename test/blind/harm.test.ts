// Nothing given, on pictures that are sharp in part.
import { describe, expect, test } from 'vitest';
import { deblur, psf } from '../../lib/index.js';
import { isIn, lettering, page, painted, pasted, psnrIn } from '../support/overlays.js';
import { pairScore } from '../support/pairs.js';
import { addNoise, asType, blurredScene, crop, maxDifference, scene, seeded } from '../support/scenes.js';
import { shakePsf } from '../support/shake.js';

const one = { threads: 1 };
const bytes = (image) => asType(image, Uint8Array, 255);

describe('comes back as it was', () => {
  const random = seeded(4);
  const bars = Array.from({ length: 80 }, () => (random() < 0.5 ? 0.05 : 0.95));
  const blank = { data: new Float64Array(240 * 150), width: 240, height: 150, channels: 1 };
  const soft = blurredScene(300, 260, psf.disk({ radius: 6 }), { noise: 0.003 });
  const wide = scene(260, 200);
  test.each([
    ['a barcode', painted(blank, (x, y) => (y > 20 && y < 130 ? bars[Math.floor(x / 3)] : 0.95))],
    ['a screenshot', page(260, 220)],
    [
      'a halftone',
      painted(wide, (x, y) =>
        wide.data[y * 260 + x] > 0.5 + 0.25 * (Math.cos(0.6 * (x + y)) + Math.cos(0.6 * (x - y))) ? 0.9 : 0.1,
      ),
    ],
    [
      'a sharp subject before a soft background',
      painted(soft.blurred, (x, y) =>
        Math.hypot(x - 140, (y - 150) / 1.4) < 62 ? soft.sharp.data[y * 300 + x] : undefined,
      ),
    ],
    [
      'an interlaced frame of a pan',
      addNoise(
        painted(crop(wide, 0, 0, 240, 200), (x, y) => wide.data[y * 260 + x + 7 * (y % 2)]),
        0.004,
      ),
    ],
  ])('%s', async (_, image) => {
    const { image: result, blur } = await deblur(bytes(image), one);
    expect(blur.model).toBe('none');
    expect(result.data).toEqual(bytes(image).data);
  });
});

describe('is restored around what is sharp', async () => {
  const pair = blurredScene(271, 233, shakePsf(15, 3), { noise: 0.004 });
  const [sharp, blurred] = [pair.sharp, pair.blurred].map(bytes);
  const scoreAbove = (image, top = 0) => pairScore(crop(image, 0, top, 271, 190), crop(sharp, 0, 0, 271, 190), 12);
  const clean = scoreAbove((await deblur(blurred, one)).image);

  test('a time stamp', async () => {
    const isInk = lettering();
    const stamp = (x, y) =>
      isIn({ left: 24, top: 210, width: 144, height: 21 }, x, y) && isInk(x, y) ? 255 : undefined;
    const { image } = await deblur(painted(blurred, stamp), one);
    expect(scoreAbove(image)).toBeGreaterThan(clean - 1);
    expect(maxDifference(painted(image, stamp).data, image.data)).toBe(0);
  });

  test('letterbox bars', async () => {
    const ground = { data: new Uint8Array(271 * 293), width: 271, height: 293, channels: 1 };
    const { image } = await deblur(pasted(ground, blurred, 0, 30), one);
    expect(scoreAbove(image, 30)).toBeGreaterThan(clean - 1);
    expect(Math.max(...crop(image, 0, 0, 271, 30).data)).toBe(0);
  });

  test('a round frame', async () => {
    const framed = (image) => painted(image, (x, y) => (Math.hypot(x - 135, y - 116) > 114 ? 3 : undefined));
    const { image } = await deblur(framed(blurred), one);
    const middle = (each) => crop(each, 55, 36, 160, 160);
    expect(pairScore(middle(image), middle(sharp), 6)).toBeGreaterThan(
      pairScore(middle(blurred), middle(sharp), 6) + 4,
    );
    expect(framed(image).data).toEqual(image.data);
  });

  test('the still scene around a box that moved', async () => {
    const only = { left: 60, top: 50, width: 160, height: 130 };
    const moved = pasted(sharp, crop(blurred, 60, 50, 160, 130), 60, 50);
    const { image } = await deblur(moved, { only, ...one });
    expect(psnrIn(only, image, sharp)).toBeGreaterThan(psnrIn(only, moved, sharp) + 3);
    expect(pasted(image, crop(moved, 60, 50, 160, 130), 60, 50).data).toEqual(moved.data);
  });
});
