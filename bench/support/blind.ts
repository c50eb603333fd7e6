// Sharp photographs under each kind of blur, for the estimators.
import { type Image, type Psf, psf } from '../../lib/index.js';
import { shakePsf } from '../../test/support/shake.js';
import { photograph, seeded, sharpPictures } from './synthetic.js';

/** Each kind of blur, `size` pixels across. A Gaussian is six sigmas across. */
const kinds = {
  motion: (size: number, random: () => number): Psf => psf.motion({ length: size, angle: 180 * random() }),
  defocus: (size: number): Psf => psf.disk({ radius: size / 2 }),
  gaussian: (size: number): Psf => psf.gaussian({ sigma: size / 6 }),
  shake: (size: number, random: () => number): Psf => shakePsf(size, Math.floor(1e6 * random())),
};

export interface BlindCase {
  name: string;
  kind: string;
  size: number;
  psf: Psf;
  sharp: Image;
  blurred: Image;
}

/** Every picture under every kind, 8 to 45 px across, with 1% noise, and half of them saved as JPEG. */
export async function* blindCases(data: string, seed = 1): AsyncGenerator<BlindCase> {
  const random = seeded(seed);
  for (const [index, { name, image }] of (await sharpPictures(data)).entries()) {
    for (const [order, [kind, build]] of Object.entries(kinds).entries()) {
      const size = 8 + 37 * random();
      const blur = build(size, random);
      const capture = { noise: 0.01, seed: seed + index, ...((index + order) % 2 === 1 && { jpeg: 85 }) };
      yield { name, kind, size, psf: blur, ...(await photograph(image, blur, capture)) };
    }
  }
}

/** The mean of the colour channels of an 8-bit picture, in [0, 1]. */
export function greyOf({ data, width, height }: Image): Image<Float32Array> {
  const channels = data.length / (width * height);
  const grey = new Float32Array(width * height);
  for (let i = 0; i < data.length; i++) grey[Math.floor(i / channels)] += data[i] / 255 / channels;
  return { data: grey, width, height };
}
