// Real hand-held bursts, as they are and warped. The pictures go to output/bursts.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { deblurBurst, type Image } from '../../lib/index.js';
import { readImage, writeImage } from '../../lib/io/index.js';
import { lumaOf, pairScore } from '../../test/support/pairs.js';
import { crop } from '../../test/support/scenes.js';
import { accumulated, outputFor, warped } from '../support/bursts.js';
import { median, printTable } from '../support/table.js';

const threads = 1;
const block = 16;

/** In levels: the deviation of the step between neighbours, in the busiest tenth of the blocks and in the flattest. */
function stepsOf(image: Image): number[] {
  const { data, width, height } = lumaOf(image);
  const deviations: number[] = [];
  for (let top = 0; top + block < height; top += block) {
    for (let left = 0; left + block < width; left += block) {
      let sum = 0;
      for (let i = 0; i < block * block; i++) {
        const at = (top + Math.floor(i / block)) * width + left + (i % block);
        sum += (data[at + 1] - data[at]) ** 2 + (data[at + width] - data[at]) ** 2;
      }
      deviations.push(255 * Math.sqrt(sum / 2 / block / block));
    }
  }
  const sorted = deviations.sort((a, b) => b - a);
  const tenth = Math.ceil(sorted.length / 10);
  return [median(sorted.slice(0, tenth)), median(sorted.slice(-tenth))];
}

/** Köhler's recorded shakes of one scene are a burst with a true picture. Those of over 60 px are left out. */
async function withTruth(data: string, scene: number): Promise<(string | number)[]> {
  const middle = async (name: string): Promise<Image> =>
    crop(await readImage(join(data, 'kohler', `${scene}_${name}`)), 100, 150, 600, 500);
  const frames = await Promise.all(
    ['01', '02', '04', '05', '06', '07', '11', '12'].map((shake) => middle(`${shake}.png`)),
  );
  const { image, reference } = await deblurBurst(frames, { threads });
  const moved = await deblurBurst(warped(frames, reference), { threads });
  const truth = await middle('sharp.jpg');
  return [
    `${scene}`,
    ...[frames[reference], await accumulated(frames, reference), image, moved.image].map((each) =>
      pairScore(each, truth),
    ),
  ];
}

export async function run(data: string): Promise<void> {
  const header = ["Köhler's scene", 'best frame, dB', 'accumulation', 'deblurBurst', 'warped'];
  printTable(header, [await withTruth(data, 1), await withTruth(data, 3)]);
  const rows: (string | number)[][] = [];
  for (const name of ['auvers', 'bookshelf', 'parking_night', 'tequila']) {
    const folder = join(data, 'bursts', name);
    const frames = await Promise.all(readdirSync(folder).map((file) => readImage(join(folder, file))));
    const { image, reference } = await deblurBurst(frames, { threads });
    await writeImage(outputFor(`${name}.png`), image, { onWarning() {} });
    const moved = await deblurBurst(warped(frames, reference), { threads });
    const [own, theirs] = [image, await readImage(`${folder}_published.jpg`)].map(stepsOf);
    rows.push([name, own[0], theirs[0], own[1], theirs[1], pairScore(moved.image, image)]);
  }
  printTable(
    ['burst', 'steps in detail', 'published', 'steps where flat', 'published', 'warped against unwarped, dB'],
    rows,
  );
}
