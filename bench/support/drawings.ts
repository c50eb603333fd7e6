// Scenes that are not photographs, with values in [0, 1].
import sharp from 'sharp';
import type { Light } from '../../test/support/camera.js';
import { page, painted } from '../../test/support/overlays.js';
import { scene } from '../../test/support/scenes.js';

type Draw<Result = Light> = (width: number, height: number, random: () => number) => Result;

/** Lines of made-up words, in this machine's fonts. */
export const pageOfText: Draw<Promise<Light>> = async (width, height, random) => {
  const paper = random() < 0.5 ? 1 : 0.6 + 0.35 * random();
  if (random() < 0.12) return page(width, height, paper);
  const pick = (from: string | string[]): string => from[Math.floor(from.length * random())];
  const letters = 'eeeetttaaooiinnsshrrdlcumwfgypbvkTASM0127';
  const word = (): string => Array.from({ length: 2 + 7 * random() }, () => pick(letters)).join('');
  const size = 11 * 4.5 ** (random() ** 1.5);
  const lines = Array.from({ length: height / (1.35 * size) }, (_, line) => {
    const words = Array.from({ length: (width / size / 2.5) * (0.7 + 0.3 * random()) + 1 }, word);
    return `<text x="${size}" y="${(line + 1) * 1.35 * size}">${words.join(' ')}</text>`;
  });
  const font = `font-family="${pick(['serif', 'sans-serif', 'monospace'])}" font-size="${size}"`;
  const svg = `<svg width="${width}" height="${height}"><g ${font} font-weight="${pick(['400', '400', '700'])}">${lines.join('')}</g></svg>`;
  const cover = await sharp(Buffer.from(svg)).extractChannel(3).raw().toBuffer();
  const ink = 0.25 * random() ** 2;
  return {
    data: Float64Array.from(cover).map((share) => paper + (share / 255) * (ink - paper)),
    width,
    height,
    channels: 1,
  };
};

export const drawing: Draw = (width, height, random) =>
  scene(width, height, random() < 0.5 ? 1 : 3, Math.floor(1e6 * random()));

/** What mimics a blur in the spectrum: a barcode, a halftone screen, or the two fields of an interlaced pan. */
export const pattern: Draw = (width, height, random) => {
  const under = scene(width, height, 1, Math.floor(1e6 * random()));
  const [choice, period] = [random(), 3 + 5 * random()];
  const bars = Array.from({ length: width }, () => (random() < 0.5 ? 0.05 : 0.95));
  return painted(under, (x, y) => {
    if (choice < 0.33) return y > 20 && y < height - 20 ? bars[Math.floor(x / (period - 1))] : 0.95;
    if (choice < 0.5) return under.data[y * width + Math.min(x + Math.round(period) * (y % 2), width - 1)];
    const screen = (Math.cos((Math.PI * (x + y)) / period) + Math.cos((Math.PI * (x - y)) / period)) / 4 + 0.5;
    return Math.min(Math.max(0.5 + 3 * (under.data[y * width + x] - screen), 0.05), 0.95);
  });
};
