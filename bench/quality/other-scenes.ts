// Two of the cases, drawn on twenty scenes that the score was not fitted on.
import sharp from 'sharp';
import { boundsOf } from '../../lib/core/image.js';
import { middleOf } from '../../lib/core/region.js';
import { deblur, type Image, psf } from '../../lib/index.js';
import { painted } from '../../test/support/overlays.js';
import { pairScore } from '../../test/support/pairs.js';
import { shakePsf } from '../../test/support/shake.js';
import { crop, photograph, psnr, seeded, sharpPictures } from '../support/synthetic.js';
import { mean, printTable } from '../support/table.js';

function middle(image: Image, side: number): Image {
  const { left, top, width, height } = middleOf(boundsOf(image), side);
  return crop(image, left, top, width, height);
}

/** The PSNR of a sharp subject before a soft background, against itself. */
async function portrait(scene: Image, random: () => number): Promise<number> {
  const lens = psf.disk({ radius: 3 + 6 * random() });
  const { sharp: clear, blurred } = await photograph(middle(scene, 512), lens, { noise: 0.004 });
  const { width, height, channels = 1 } = clear;
  const reach = 0.15 + 0.15 * random();
  const isSubject = (x: number, y: number): boolean => Math.hypot(x / width - 0.5, (y / height - 0.55) / 1.4) < reach;
  const given = painted({ ...blurred, channels }, (x, y, channel) =>
    isSubject(x, y) ? clear.data[(y * width + x) * channels + channel] : undefined,
  );
  const { image } = await deblur(given, { threads: 1 });
  const side = Math.round(1.4 * reach * Math.min(width, height));
  return psnr(middle(image, side), middle(given, side), 255);
}

async function doubled({ data, width, height, channels = 1 }: Image): Promise<Image> {
  const larger = sharp(data, { raw: { width, height, channels: channels as 1 | 3 } }).resize(2 * width, 2 * height);
  const samples = await larger
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .raw()
    .toBuffer();
  return { data: new Uint8Array(samples), width: 2 * width, height: 2 * height, channels };
}

/** The gain of a shaken picture that was then doubled in size. */
async function enlargement(scene: Image, random: () => number): Promise<number> {
  const shake = shakePsf(11 + 8 * random(), Math.floor(1e6 * random()));
  const small = await photograph(middle(scene, 340), shake, { noise: 0.005 });
  const [truth, given] = await Promise.all([small.sharp, small.blurred].map(doubled));
  return pairScore((await deblur(given, { threads: 1 })).image, truth, 20) - pairScore(given, truth, 20);
}

export async function run(data: string): Promise<void> {
  const random = seeded(23);
  const [kept, gains]: number[][] = [[], []];
  for (const { image } of (await sharpPictures(data)).slice(3, 23)) {
    kept.push(await portrait(image, random));
    gains.push(await enlargement(image, random));
  }
  const reaching = (values: number[], least: number): string =>
    `${values.filter((value) => value >= least).length} of ${values.length}`;
  printTable(
    ['case', 'target, dB', 'reach it', 'least, dB', 'mean, dB'],
    [
      ['the subject of a portrait, against itself', '35', reaching(kept, 35), Math.min(...kept), ''],
      ['the gain of an enlargement', '5', reaching(gains, 5), Math.min(...gains), mean(gains)],
    ],
  );
}
