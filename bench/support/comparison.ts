// Sheets on which two results of each picture can be judged without knowing which is which.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import type { Image } from '../../lib/index.js';
import { crop, seeded } from '../../test/support/scenes.js';

const side = 310;
const [columns, rows] = [2, 3];

export interface Compared {
  name: string;
  results: [Image, Image];
}

function middleOf(image: Image): Promise<Buffer> {
  const [across, down] = [image.width, image.height].map((length) => Math.min(length, side - 2));
  const { data, channels } = crop(image, (image.width - across) >> 1, (image.height - down) >> 1, across, down);
  return sharp(data, { raw: { width: across, height: down, channels: channels as 1 | 3 } })
    .png()
    .toBuffer();
}

/** The middles at full size, side by side in a drawn order. key.txt says on which side the second result is. */
export async function writeComparison(folder: string, all: Compared[]): Promise<void> {
  const random = seeded(2);
  const isSwapped = all.map(() => random() < 0.5);
  writeFileSync(
    join(folder, 'key.txt'),
    all.map(({ name }, i) => `${name} ${isSwapped[i] ? 'left' : 'right'}\n`).join(''),
  );
  for (let first = 0; first < all.length; first += columns * rows) {
    const layers = all.slice(first, first + columns * rows).flatMap(({ results }, i) =>
      (isSwapped[first + i] ? results.toReversed() : results).map(async (image, place) => ({
        input: await middleOf(image),
        left: (2 * (i % columns) + place) * side,
        top: Math.floor(i / columns) * side,
      })),
    );
    await sharp({ create: { width: 2 * columns * side, height: rows * side, channels: 3, background: '#444' } })
      .composite(await Promise.all(layers))
      .toFile(join(folder, `compare-${first / columns / rows + 1}.png`));
  }
}
