// The experiment of Koide and Komatsu: two-level frames with a dark border, under a blur that differs in the centre.
import type { Image } from '../../lib/index.js';
import { addNoise, seeded } from './scenes.js';

const outerPsf = [0.4, 0.6, 0.4, 0.6, 1, 0.6, 0.4, 0.6, 0.4];
export const centralPsf = [0.2, 0.4, 0.2, 0.4, 1, 0.4, 0.2, 0.4, 0.2];

const frameOf = (side: number, value: (x: number, y: number) => number): Image<Float64Array> => ({
  data: Float64Array.from({ length: side * side }, (_, i) => value(i % side, Math.floor(i / side))),
  width: side,
  height: side,
});

/** 1 everywhere but on the outermost pixels. */
export const innerSupport = (side: number) =>
  frameOf(side, (x, y) => Number(Math.min(x, y) > 0 && Math.max(x, y) < side - 1));

/** Made-up letters of 6 × 6 in frames of 8 × 8, each of four straight strokes. */
export function glyphs(count: number, seed = 1) {
  const random = seeded(seed);
  const pick = (choices: number) => Math.floor(random() * choices);
  return Array.from({ length: count }, () => {
    const glyph = frameOf(8, () => 0);
    for (let stroke = 0; stroke < 4; stroke++) {
      const [dx, dy] = [
        [1, 0],
        [0, 1],
        [1, 0],
        [0, 1],
        [1, 1],
        [1, -1],
      ][pick(6)];
      const [middleX, middleY] = [1 + pick(6), 1 + pick(6)];
      for (let step = -1 - pick(4), last = 1 + pick(4); step <= last; step++) {
        const [x, y] = [middleX + step * dx, middleY + step * dy];
        if (Math.min(x, y) >= 1 && Math.max(x, y) <= 6) glyph.data[y * 8 + x] = 1;
      }
    }
    return glyph;
  });
}

/** Frames of random black and white pixels inside a dark border. */
export function speckles(count: number, side: number, seed = 1) {
  const random = seeded(seed);
  const support = innerSupport(side);
  return Array.from({ length: count }, () => ({
    ...support,
    data: support.data.map((on) => on * Math.round(random())),
  }));
}

/** The paper's blur: one 3 × 3 PSF for the central quarter of the frame, and another for the rest. */
export const paperPsf = (x: number, y: number, side: number) =>
  Math.max(Math.abs(x + 0.5 - side / 2), Math.abs(y + 0.5 - side / 2)) < side / 4 ? centralPsf : outerPsf;

/** Spreads each pixel by its own 3 × 3 PSF. `noise` is a share of the blurred frames' standard deviation. */
export function blurFrames(images: Image[], noise = 0, psfAt = paperPsf, seed = 1) {
  const blurred = images.map(({ data, width: side }) => {
    const frame = frameOf(side, () => 0);
    data.forEach((value, i) => {
      if (value === 0) return;
      psfAt(i % side, Math.floor(i / side), side).forEach((weight, tap) => {
        frame.data[i + (Math.floor(tap / 3) - 1) * side + (tap % 3) - 1] += value * weight;
      });
    });
    return frame;
  });
  const moment = (power: number) =>
    blurred.reduce((sum, { data }) => sum + data.reduce((a, b) => a + b ** power, 0) / data.length, 0) / blurred.length;
  const sigma = noise * Math.sqrt(moment(2) - moment(1) ** 2);
  return blurred.map((frame, k) => addNoise(frame, sigma, 10_000 * seed + k));
}

/** ‖f − f̂‖ / ‖f‖ over all frames. */
export function relativeError(images: Image[], truths: Image[]) {
  let [error, size] = [0, 0];
  truths.forEach(({ data }, k) => {
    data.forEach((value, i) => {
      error += (images[k].data[i] - value) ** 2;
      size += value ** 2;
    });
  });
  return Math.sqrt(error / size);
}
