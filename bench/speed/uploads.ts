// What a server is sent, from JPEG to JPEG: a large picture that is sharp already, and a mix of small ones.
import sharp from 'sharp';
import { convolve, type Image, psf } from '../../lib/index.js';
import { encodeImage, restoreFile } from '../../lib/io/index.js';
import { addNoise, asType, scene } from '../../test/support/scenes.js';
import { shakePsf } from '../../test/support/shake.js';
import { printTable } from '../support/table.js';
import { beside, besideColumns, race, timed } from '../support/timing.js';

const [quality, uploads] = [92, 100];

const jpegOf = (light: Image, seed: number): Promise<Buffer> =>
  encodeImage(asType(addNoise(light, 0.01, seed), Uint8Array, 255), { format: 'jpeg', quality });

/** Of every ten, seven are sharp, two shaken and one out of focus. */
async function mix(): Promise<Buffer[]> {
  const blurs = [shakePsf(15, 1), shakePsf(25, 2), psf.disk({ radius: 5 })];
  const files: Buffer[] = [];
  for (let i = 0; i < 10; i++) {
    const light = scene(1150, 870, 3, i + 1);
    files.push(await jpegOf(i % 3 === 1 ? await convolve(light, blurs[(i - 1) / 3]) : light, i + 1));
  }
  return files;
}

export async function run(): Promise<void> {
  sharp.concurrency(1);
  sharp.cache(false);
  const large = await jpegOf(scene(4000, 3000, 3), 1);
  const { record } = await restoreFile(large);
  const [ours, theirs] = await race(
    [timed(() => restoreFile(large, { threads: 1 })), timed(() => sharp(large).jpeg({ quality }).toBuffer())],
    7,
  );
  const rows = [[`12 MP, ${record.verdict}`, 'sharp, decoding and encoding', ...beside(ours, theirs)]];

  const files = await mix();
  const serve = (atOnce: number) =>
    timed(() => {
      const left = Array.from({ length: uploads }, (_, i) => files[i % files.length]).values();
      const client = async (): Promise<void> => {
        for (const file of left) await restoreFile(file, { threads: 1 });
      };
      return Promise.all(Array.from({ length: atOnce }, client));
    });
  const [two, one] = await race([serve(2), serve(1)], 1, false);
  rows.push([`${uploads} of 1 MP, two at once`, 'one at a time', ...beside(two, one)]);
  printTable(['a thread for each job', 'peer', ...besideColumns], rows);
}
