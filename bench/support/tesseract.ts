import { execFileSync } from 'node:child_process';
import sharp from 'sharp';
import type { Image, Region } from '../../lib/index.js';
import { crop } from '../../test/support/scenes.js';

/** Tesseract is given the plate as one line, three times enlarged. */
export async function readPlate(image: Image, box: Region): Promise<string> {
  const part = crop(image, box.left, box.top, box.width, box.height);
  const input = await sharp(part.data, { raw: { ...box, channels: 3 } })
    .resize(3 * box.width)
    .greyscale()
    .png()
    .toBuffer();
  const env = { ...process.env, OMP_THREAD_LIMIT: '1' };
  return execFileSync('tesseract', ['-', '-', '--psm', '7'], { input, env, stdio: 'pipe' })
    .toString()
    .replace(/[^A-Z\d]/g, '');
}
