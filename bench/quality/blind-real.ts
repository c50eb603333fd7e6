// Real photographs have no truth to score against, so this draws them for the eye: before, after and the kernel.
import { mkdirSync, readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import sharp from 'sharp';
import { type Blur, deblur, deconvolve, type Image, type Psf } from '../../lib/index.js';
import { readImage, writeImage } from '../../lib/io/index.js';
import { type Compared, writeComparison } from '../support/comparison.js';
import { printTable } from '../support/table.js';

const folder = join(__dirname, '..', '..', 'output', 'real');
const cell = { width: 420, height: 320 };
const kernelSide = 120;
const entryWidth = 2 * cell.width + kernelSide;
const columns = 2;
const entriesPerSheet = 10;

/** What is known of some of the pictures. */
const expected: Record<string, string> = {
  'text_defocus.jpg': 'defocus, radius 9.5 ± 1',
  'licenseplate_motion.jpg': 'motion, 22 px at 45°',
  '176_HONOR-7X_S.jpg': 'sharp',
};

function describe(blur: Blur): string {
  if (blur.model === 'motion') return `motion, ${blur.length.toFixed(1)} px at ${blur.angle.toFixed(0)}°`;
  if (blur.model === 'defocus') return `defocus, radius ${blur.radius.toFixed(1)}`;
  if (blur.model === 'gaussian') return `gaussian, sigma ${blur.sigma.toFixed(1)}`;
  return blur.model === 'shake' ? `shake, ${blur.psf.width} × ${blur.psf.height}` : blur.verdict;
}

/** The middle 60% of the picture each way, where detail is still large enough to judge. */
function drawMiddle({ data, width, height }: Image): Promise<Buffer> {
  const channels = (data.length / (width * height)) as 1 | 3;
  const [left, top] = [Math.round(0.2 * width), Math.round(0.2 * height)];
  return sharp(data, { raw: { width, height, channels } })
    .extract({ left, top, width: width - 2 * left, height: height - 2 * top })
    .resize(cell.width - 2, cell.height - 2)
    .png()
    .toBuffer();
}

/** Square roots, so that faint trails show. */
function drawKernel({ data, width, height }: Psf): Promise<Buffer> {
  const taps = Float64Array.from(data);
  const peak = taps.reduce((most, tap) => Math.max(most, tap));
  const levels = Uint8Array.from(taps, (tap) => 255 * Math.sqrt(tap / peak));
  return sharp(levels, { raw: { width, height, channels: 1 } })
    .resize(kernelSide, kernelSide, { fit: 'contain', kernel: 'nearest' })
    .png()
    .toBuffer();
}

async function writeSheet(path: string, entries: Buffer[][]): Promise<void> {
  const size = { width: columns * entryWidth, height: Math.ceil(entries.length / columns) * cell.height };
  const layers = entries.flatMap((pictures, index) =>
    pictures.map((input, place) => ({
      input,
      left: (index % columns) * entryWidth + place * cell.width,
      top: Math.floor(index / columns) * cell.height,
    })),
  );
  await sharp({ create: { ...size, channels: 3, background: '#444' } })
    .composite(layers)
    .toFile(path);
}

export async function run(data: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
  const rows: (string | number)[][] = [];
  const entries: Buffer[][] = [];
  const compared: Compared[] = [];
  for (const file of readdirSync(join(data, 'real')).sort()) {
    const before = await readImage(join(data, 'real', file));
    const { image, blur } = await deblur(before, { threads: 1 });
    await writeImage(join(folder, `${parse(file).name}.jpg`), image);
    entries.push([await drawMiddle(before), await drawMiddle(image), await drawKernel(blur.psf)]);
    if (blur.finish) compared.push({ name: file, results: [await deconvolve(before, blur, { finish: false }), image] });
    rows.push([file, describe(blur), blur.confidence, expected[file] ?? '']);
  }
  for (let first = 0; first < entries.length; first += entriesPerSheet) {
    const path = join(folder, `sheet-${first / entriesPerSheet + 1}.png`);
    await writeSheet(path, entries.slice(first, first + entriesPerSheet));
  }
  await writeComparison(folder, compared);
  printTable(['picture', 'found', 'confidence', 'expected'], rows);
  console.log(`The results and the contact sheets, in this order, are in ${folder}\n`);
}
