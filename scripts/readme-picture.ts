// Makes the README's before-and-after picture: npx tsx scripts/readme-picture.ts
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { deblur, type Image } from '../lib/index.js';
import { shakenHarbour } from './scene/photograph.js';

const path = join(__dirname, '..', 'docs', 'images', 'before-after.jpg');

/** The part of the scene that is shown, at full resolution. */
const view = { left: 384, top: 36, width: 580, height: 580 };
const gap = 8;

function panel({ data, width, height }: Image): Promise<Buffer> {
  return sharp(data, { raw: { width, height, channels: 3 } })
    .extract(view)
    .png()
    .toBuffer();
}

async function main(): Promise<void> {
  const blurred = await shakenHarbour();
  const { image } = await deblur(blurred);
  await mkdir(dirname(path), { recursive: true });
  await sharp(await Promise.all([blurred, image].map(panel)), { join: { across: 2, shim: gap, background: 'white' } })
    .jpeg({ quality: 85, chromaSubsampling: '4:4:4', mozjpeg: true })
    .toFile(path);
  console.log(path);
}

main();
