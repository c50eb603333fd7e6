// Photographs that have no blur should come back as they are.
import { deblur } from '../../lib/index.js';
import { encodeImage, readImage } from '../../lib/io/index.js';
import { psnr, sharpPictures } from '../support/synthetic.js';
import { printTable } from '../support/table.js';

export async function run(data: string): Promise<void> {
  const pictures = [...(await sharpPictures(data)), ...(await sharpPictures(data, 'untouched'))];
  const rows: string[][] = [];
  for (const quality of [undefined, 75]) {
    const changed: string[] = [];
    for (const { name, image } of pictures) {
      const input = quality ? await readImage(await encodeImage(image, { format: 'jpeg', quality })) : image;
      const result = await deblur(input, { threads: 1 });
      const distance = psnr(result.image, input, 255);
      if (distance < Infinity) changed.push(`${name} (${result.blur.model}, ${distance.toFixed(1)} dB)`);
    }
    const unchanged = `${pictures.length - changed.length} of ${pictures.length}`;
    rows.push([quality ? `as JPEG, quality ${quality}` : 'as they are', unchanged, changed.join(', ')]);
  }
  printTable(['sharp pictures', 'unchanged', 'the others, and how far from themselves'], rows);
  console.log('Targets: at least 95% unchanged, and none further than 35 dB.\n');
}
