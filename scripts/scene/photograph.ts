import sharp from 'sharp';
import { convolve, type Image, type Psf } from '../../lib/index.js';
import { harbour, height, width } from './harbour.js';
import { randomFrom } from './shapes.js';

/** In levels of 255: about what a phone has in daylight. */
const noise = 1.5;

/** The path of an unsteady hand: a hook, along which the camera slows towards both ends. */
function shake(): Psf {
  const [size, steps] = [27, 600];
  const data = new Float64Array(size * size);
  for (let step = 0; step < steps; step++) {
    const t = Math.sin(2.2 * (step / (steps - 1) - 0.5));
    const [x, y] = [size / 2 + 11 * t - 2.5 * t * t, size / 2 - 5.5 * Math.sin(3.2 * t + 0.6)];
    for (const [column, row] of [0, 1, 2, 3].map((corner) => [
      Math.floor(x) + (corner & 1),
      Math.floor(y) + (corner >> 1),
    ])) {
      data[row * size + column] += (1 - Math.abs(x - column)) * (1 - Math.abs(y - row));
    }
  }
  return { data, width: size, height: size };
}

/** The harbour as a shaking camera takes it. */
export async function shakenHarbour(): Promise<Image<Uint8ClampedArray>> {
  const drawn = await sharp(Buffer.from(harbour())).removeAlpha().raw().toBuffer();
  const { data } = await convolve({ data: Float32Array.from(drawn), width, height }, shake());
  const random = randomFrom(7);
  const normal = (): number => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  return { data: Uint8ClampedArray.from(data.map((level) => level + noise * normal())), width, height, channels: 3 };
}
