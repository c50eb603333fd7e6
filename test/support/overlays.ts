// What is added to a picture after its blur, and pages of print. Nothing here calls the package.
import type { Image, Region, Samples } from '../../lib/index.js';
import { crop, psnr, seeded } from './scenes.js';

type Picture = Image<Samples> & { channels: number };

/** A copy in which `valueAt` replaces the pixels for which it gives a value. */
export function painted<T extends Picture>(
  image: T,
  valueAt: (x: number, y: number, channel: number) => number | undefined,
): T {
  const { data, width, channels } = image;
  const at = (i: number) => valueAt(Math.floor(i / channels) % width, Math.floor(i / channels / width), i % channels);
  return { ...image, data: data.map((value, i) => at(i) ?? value) };
}

export const isIn = ({ left, top, width, height }: Region, x: number, y: number) =>
  x >= left && x < left + width && y >= top && y < top + height;

export const pasted = <T extends Picture>(to: T, from: Picture, left: number, top: number): T =>
  painted(to, (x, y, c) =>
    isIn({ ...from, left, top }, x, y) ? from.data[((y - top) * from.width + x - left) * from.channels + c] : undefined,
  );

/** Whether a pixel is on a stroke of lines of made-up letters, each of up to seven strokes. */
export function lettering(seed = 1) {
  const strokes = [
    [0, 0, 7, 2],
    [0, 5, 7, 2],
    [0, 10, 7, 2],
    [0, 0, 2, 7],
    [5, 0, 2, 7],
    [0, 5, 2, 7],
    [5, 5, 2, 7],
  ];
  const random = seeded(seed);
  const letters = Array.from({ length: 997 }, () => ({
    shift: Math.floor(4 * random()),
    own: random() < 0.15 ? [] : strokes.filter(() => random() < 0.55),
  }));
  return (x: number, y: number) => {
    const { shift, own } = letters[(Math.floor(x / 12) + 53 * Math.floor(y / 21)) % letters.length];
    return own.some(([left, top, width, height]) =>
      isIn({ left, top, width, height }, (x % 12) - shift, (y % 21) - shift),
    );
  };
}

export function page(width: number, height: number, paper = 1, ink = 0.05) {
  const isInk = lettering();
  return painted({ data: new Float64Array(width * height), width, height, channels: 1 }, (x, y) =>
    isInk(x, y) ? ink : paper,
  );
}

/** The PSNR of 8-bit pictures inside a box. */
export function psnrIn({ left, top, width, height }: Region, first: Image, second: Image) {
  return psnr(crop(first, left, top, width, height), crop(second, left, top, width, height), 255);
}
