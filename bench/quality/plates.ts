// Whether the finishing network makes Tesseract read number plates wrongly. The blurs go up to what cannot be read.
import sharp from 'sharp';
import { deconvolve, estimateBlur, type Region } from '../../lib/index.js';
import { lettering } from '../../scripts/scene/lettering.js';
import { type Light, shoot } from '../../test/support/camera.js';
import { scene } from '../../test/support/scenes.js';
import { cameraOf, exposeByField } from '../support/captures.js';
import { Dice } from '../support/dice.js';
import { printTable } from '../support/table.js';
import { readPlate } from '../support/tesseract.js';

/** A street has several plates, and one blur is sought for them all. */
const [streets, columns, rows] = [25, 2, 4];
const [width, height] = [440, 340];
const [letters, digits] = ['ABCDEHKLNPRTW', '137'];

interface Plate {
  text: string;
  box: Region;
}

async function drawStreet(dice: Dice): Promise<{ view: Light; plates: Plate[] }> {
  const pick = (from: string, count: number): string =>
    Array.from({ length: count }, () => from[Math.floor(from.length * dice.next())]).join('');
  const plates: Plate[] = [];
  const shapes = Array.from({ length: columns * rows }, (_, i) => {
    const [x, y] = [130 + 180 * (i % columns), 70 + 66 * Math.floor(i / columns)];
    const [size, text] = [dice.between(9, 18), `${pick(letters, 2)}${pick(digits, 2)} ${pick(letters, 3)}`];
    const [across, down] = [4.3, 0.95].map((half) => Math.round(size * half) - 2);
    plates.push({
      text: text.replace(' ', ''),
      box: { left: x - across, top: y - down, width: 2 * across, height: 2 * down },
    });
    return `<g transform="translate(${x} ${y}) scale(${size})"><rect x="-4.4" y="-1" width="8.8" height="2" rx="0.15"
      fill="${dice.chance(0.5) ? '#e4e4dc' : '#e8c830'}"/>${lettering(text, 0, -0.5, 1, '#151515')}</g>`;
  });
  const ground = Uint8Array.from(scene(width, height, 3, dice.seed()).data, (value) => 200 * value);
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${shapes.join('')}</svg>`;
  const drawn = await sharp(ground, { raw: { width, height, channels: 3 } })
    .composite([{ input: Buffer.from(svg) }])
    .removeAlpha()
    .raw()
    .toBuffer();
  return { view: { data: Float64Array.from(drawn, (level) => level / 255), width, height, channels: 3 }, plates };
}

export async function run(): Promise<void> {
  const names = ['blurred', 'restored', 'and finished'];
  const counts = names.map(() => ({ right: 0, wrong: 0, unread: 0 }));
  for (let street = 0; street < streets; street++) {
    const dice = new Dice(street + 1);
    const { view, plates } = await drawStreet(dice);
    const { blurred } = await shoot(view, { ...cameraOf(dice), travel: dice.between(10, 32) }, exposeByField);
    const blur = await estimateBlur(blurred);
    const pictures = [blurred, await deconvolve(blurred, blur, { finish: false }), await deconvolve(blurred, blur)];
    const margin = (width - blurred.width) / 2;
    for (const [i, picture] of pictures.entries()) {
      for (const { text, box } of plates) {
        const read = await readPlate(picture, { ...box, left: box.left - margin, top: box.top - margin });
        // What has not the length of a plate misleads nobody.
        counts[i][read.includes(text) ? 'right' : read.length === text.length ? 'wrong' : 'unread']++;
      }
    }
  }
  printTable(
    [`${streets * columns * rows} plates`, 'right', 'as another plate', 'not as a plate'],
    counts.map((count, i) => [names[i], ...Object.values(count)]),
    0,
  );
}
