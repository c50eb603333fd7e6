// Sharp photographs under a known blur.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { convolve, type Image, type Psf, type PsfField } from '../../lib/index.js';
import { encodeImage, readImage } from '../../lib/io/index.js';
import { addNoise, asType, crop } from '../../test/support/scenes.js';

export { crop, psnr, seeded } from '../../test/support/scenes.js';

export async function sharpPictures(data: string, set = 'sharp'): Promise<{ name: string; image: Image }[]> {
  const folder = join(data, set);
  const files = readdirSync(folder).sort();
  return Promise.all(
    files.map(async (file) => ({ name: file.replace('.png', ''), image: await readImage(join(folder, file)) })),
  );
}

interface Capture {
  /** As a share of white. */
  noise: number;
  seed?: number;
  /** The JPEG quality, if the picture is to pass through one. */
  jpeg?: number;
}

/** Blurs an 8-bit picture, crops away what the frame's edge touched, adds noise and rounds to 8 bits. */
export async function photograph(
  scene: Image,
  blur: Psf | PsfField,
  { noise, seed = 1, jpeg }: Capture,
): Promise<{ sharp: Image; blurred: Image<Uint8Array> }> {
  const psfs = 'psfs' in blur ? blur.psfs : [blur];
  const margin = Math.max(...psfs.map(({ width, height }) => Math.max(width, height))) >> 1;
  const framed = (image: Image) => crop(image, margin, margin, scene.width - 2 * margin, scene.height - 2 * margin);
  const exact = await convolve({ ...scene, data: Float32Array.from(scene.data) }, blur, { threads: 1 });
  const blurred = asType(addNoise(framed(exact), 255 * noise, seed), Uint8Array);
  if (!jpeg) return { sharp: framed(scene), blurred };
  const saved = await readImage(await encodeImage(blurred, { format: 'jpeg', quality: jpeg }));
  return { sharp: framed(scene), blurred: saved as Image<Uint8Array> };
}
