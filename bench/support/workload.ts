// Pictures of any size for timing, made without the benchmark data.
import { convolve, type Image, type Psf } from '../../lib/index.js';
import { addNoise, asType, scene } from '../../test/support/scenes.js';
import { type Peer, startPython } from './timing.js';

/** A curved trail, 21 px across. */
export function shakePsf(): Psf {
  const data = new Float64Array(21 * 21);
  for (let t = 0; t <= 1; t += 0.001) {
    const [x, y] = [1 + 18 * t, 10 + 7.5 * Math.sin(5 * t + 0.6)];
    for (const [i, j] of [
      [0, 0],
      [1, 0],
      [0, 1],
      [1, 1],
    ]) {
      data[(Math.floor(y) + j) * 21 + Math.floor(x) + i] += Math.abs(1 - i - (x % 1)) * Math.abs(1 - j - (y % 1));
    }
  }
  const sum = data.reduce((a, b) => a + b);
  return { data: data.map((tap) => tap / sum), width: 21, height: 21 };
}

/** An 8-bit drawn scene under `shakePsf` with 1% noise. Past 1000 px it repeats. */
export async function shakenPicture(width: number, height: number, channels: number): Promise<Image<Uint8Array>> {
  const side = 1000;
  const blurred = await convolve(scene(side, side, channels), shakePsf(), { boundary: 'periodic' });
  const tile = asType(addNoise(blurred, 0.01), Uint8Array, 255).data;
  const data = new Uint8Array(width * height * channels);
  for (let y = 0; y < height; y++) {
    const start = (y % side) * side * channels;
    for (let x = 0; x < width; x += side) {
      data.set(tile.subarray(start, start + Math.min(side, width - x) * channels), (y * width + x) * channels);
    }
  }
  return { data, width, height, channels };
}

/** scikit-image on float32 planes of the image's shape, given `shakePsf`. Its time does not depend on the pixels. */
export function startSkimage(method: 'wiener' | 'lucy', { width, height, channels = 1 }: Image): Peer {
  const psf = shakePsf();
  const rows = Array.from({ length: psf.height }, (_, y) => [...psf.data.subarray(y * psf.width, (y + 1) * psf.width)]);
  return startPython('skimage_peer.py', [method, width, height, channels, JSON.stringify(rows)]);
}
