// How far the tiles that `deconvolve` chooses are from one tile over the whole picture.
import { deconvolve, psf } from '../../lib/index.js';
import { levinKernels } from '../support/levin.js';
import { photograph, psnr, sharpPictures } from '../support/synthetic.js';
import { printTable } from '../support/table.js';

const [cell, columns, rows] = [512, 5, 3];

export async function run(data: string): Promise<void> {
  const pictures = (await sharpPictures(data)).filter(({ image }) => Math.min(image.width, image.height) >= cell);
  const [width, height] = [cell * columns, cell * rows];
  const mosaic = Uint8Array.from({ length: width * height }, (_, i) => {
    const [x, y] = [i % width, Math.floor(i / width)];
    const { image } = pictures[Math.floor(y / cell) * columns + Math.floor(x / cell)];
    return image.data[((y % cell) * image.width + (x % cell)) * (image.channels ?? 1)];
  });
  const blurs = {
    'shake, 27 px': levinKernels(data)[3],
    'level motion, 25 px': psf.motion({ length: 25 }),
    'disk, radius 8': psf.disk({ radius: 8 }),
  };
  const methods = ['auto', 'tv', 'richardson-lucy', 'wiener'] as const;
  const table: (string | number)[][] = [];
  for (const [name, blur] of Object.entries(blurs)) {
    const { blurred } = await photograph({ data: mosaic, width, height }, blur, { noise: 0.005 });
    const row: (string | number)[] = [name];
    for (const method of methods) {
      row.push(
        psnr(
          await deconvolve(blurred, blur, { method }),
          await deconvolve(blurred, blur, { method, tileSize: width }),
          255,
        ),
      );
    }
    table.push(row);
  }
  printTable(['tiled against whole, dB', ...methods], table, 1);
}
