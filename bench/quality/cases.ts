// Pictures with something in them that is not blurred, and others that users report.
import { join } from 'node:path';
import { deblur, type Image } from '../../lib/index.js';
import { readImage, restoreFile } from '../../lib/io/index.js';
import { pairScore } from '../../test/support/pairs.js';
import { crop, maxDifference, psnr } from '../../test/support/scenes.js';
import { printTable } from '../support/table.js';

const gainOf = (after: Image, before: Image, sharp: Image, border = 20): number =>
  pairScore(after, sharp, border) - pairScore(before, sharp, border);

/** The PSNR of the chosen samples against what they were. */
function keptWithin(after: Image, before: Image, isChosen: (index: number) => boolean): string {
  const [a, b] = [after, before].map(({ data }) => ({
    data: Float64Array.from(data).filter((_, i) => isChosen(i)),
    width: 1,
    height: 1,
  }));
  return a.data.some((value, i) => value !== b.data[i]) ? `within ${psnr(a, b, 255).toFixed(1)} dB` : 'unchanged';
}

/** The cases of photographs/, whose truth lies beside them or is the same case without its trouble. */
async function photographs(cases: string): Promise<(string | number)[][]> {
  const path = (name: string): string => join(cases, 'photographs', name);
  const read = (name: string): Promise<Image> => readImage(path(`${name}.png`));
  const [round, plain, planet, halftone] = await Promise.all(['round', 'round_plain', 'planet', 'halftone'].map(read));
  const [inFrame, without] = [await deblur(round), await deblur(plain)].map(({ image }) =>
    crop(image, 78, 78, 320, 320),
  );
  const withLamp = async (psf: string, linearLight?: boolean): Promise<Image> =>
    readImage((await restoreFile(path('lamp.png'), { psf: path(psf), linearLight })).data as Uint8Array);
  const lamp = pairScore(await withLamp('lamp_psf.png'), await withLamp('lamp_true_psf.tif', true));
  return [
    ['round', '', `${pairScore(inFrame, without, 12).toFixed(1)} dB from the same with no frame`, ''],
    ['lamp', '', `${lamp.toFixed(1)} dB from the true PSF's result`, ''],
    ['planet', gainOf((await deblur(planet)).image, planet, await read('planet_sharp')), '', '3 dB'],
    ['halftone', '', keptWithin((await deblur(halftone)).image, halftone, () => true), 'unchanged'],
  ];
}

export const folderFlag = 'cases';

export async function run(cases: string): Promise<void> {
  const read = (name: string): Promise<Image> => readImage(join(cases, `${name}.png`));
  const restored = async (name: string, options = {}): Promise<[Image, Image]> => {
    const before = await read(name);
    return [(await deblur(before, { threads: 1, ...options })).image, before];
  };
  const sharp = await read('shaken_sharp');
  const [clean, shaken] = await restored('shaken');
  const rows: (string | number)[][] = [['shaken', gainOf(clean, shaken, sharp), '', 'the clean gain']];

  for (const name of ['stamp', 'hot_pixels']) {
    const [after, before] = await restored(name);
    const isMark = (i: number): boolean => Math.abs(before.data[i] - shaken.data[i]) > 20;
    const without = (image: Image): Image => ({
      ...image,
      data: image.data.map((value, i) => (isMark(i) ? sharp.data[i] : value)),
    });
    rows.push([
      name,
      gainOf(without(after), without(before), sharp),
      `marks ${keptWithin(after, before, isMark)}`,
      name === 'stamp' ? 'clean less 1 dB; 30 dB' : 'clean less 1 dB',
    ]);
  }
  for (const name of ['letterbox', 'border']) {
    const [after, before] = await restored(name);
    const [left, top] = [(before.width - sharp.width) / 2, (before.height - sharp.height) / 2];
    const inside = (image: Image): Image => crop(image, left, top, sharp.width, sharp.height);
    const bar = (image: Image): Image => crop(image, 0, 0, image.width, top);
    const levels = maxDifference(bar(after).data, bar(before).data);
    rows.push([
      name,
      gainOf(inside(after), inside(before), sharp),
      `bars move ${levels} levels`,
      'clean less 1 dB; 3 levels',
    ]);
  }
  for (const name of ['portrait', 'barcode'])
    rows.push([name, '', keptWithin(...(await restored(name)), () => true), 'unchanged']);
  rows.push(['plate', gainOf(...(await restored('plate')), await read('plate_sharp'), 6), '', '5 dB']);
  rows.push(['enlarged', gainOf(...(await restored('enlarged')), await read('enlarged_sharp')), '', '5 dB']);

  const only = { left: 240, top: 150, width: 300, height: 200 };
  const pictures = [...(await restored('subject', { only })), await read('subject_sharp')];
  const [after, before, truth] = pictures.map((image) => crop(image, only.left, only.top, only.width, only.height));
  rows.push([
    'subject',
    gainOf(after, before, truth, 8),
    `${(psnr(after, truth) - psnr(before, truth)).toFixed(1)} dB as it stands`,
    '3 dB',
  ]);
  rows.push(...(await photographs(cases)));
  printTable(['case', 'gain, dB', 'also', 'target'], rows);
}
