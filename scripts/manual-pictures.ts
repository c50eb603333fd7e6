// Makes the before-and-after pictures of the README and the manual: npx tsx scripts/manual-pictures.ts [name…]
import { join } from 'node:path';
import sharp, { type Sharp } from 'sharp';
import {
  convolve,
  deblur,
  deblurBurst,
  deconvolve,
  type Image,
  measurePsf,
  psf,
  type Region,
  type Volume,
} from '../lib/index.js';
import { shootBurst } from '../test/support/bursts.js';
import { type Light, type Shot, shoot } from '../test/support/camera.js';
import { crop } from '../test/support/scenes.js';
import { drawVolume, exposed, specimen, starField } from '../test/support/stacks.js';
import { harbour, night } from './scene/harbour.js';
import { notice } from './scene/notice.js';

const threads = 1;

/** The README's panels are of one size, so that they stand in a row. */
const panel = { width: 384, height: 288 };

async function drawn(svg: string): Promise<Light> {
  const { data, info } = await sharp(Buffer.from(svg)).removeAlpha().raw().toBuffer({ resolveWithObject: true });
  return { data: Float64Array.from(data, (level) => level / 255), width: info.width, height: info.height, channels: 3 };
}

const inView = ({ data, width, height }: Image, view: Pick<Region, 'left' | 'top'>): Sharp =>
  sharp(data, { raw: { width, height, channels: 3 } }).extract({ ...view, ...panel });

/** Draws a scene, takes it with a shaking camera, and restores it with nothing given. Only `view` is shown, unscaled. */
async function photographed(svg: string, shot: Shot, view: Pick<Region, 'left' | 'top'>): Promise<Sharp[]> {
  const { blurred } = await shoot(await drawn(svg), shot);
  const { image } = await deblur(blurred, { threads });
  return [blurred, image].map((each) => inView(each, view));
}

/** The sharpest of eight frames, and what is made of them all. */
async function burst(): Promise<Sharp[]> {
  const shots = await shootBurst(crop(await drawn(harbour()), 330, 110, 524, 408), {
    count: 8,
    travel: { least: 16, most: 26 },
    jitter: 8,
    turn: 0.5,
  });
  const { image, reference } = await deblurBurst(
    shots.map(({ blurred }) => blurred),
    { threads },
  );
  return [shots[reference].blurred, image].map((each) => inView(each, { left: 33, top: 23 }));
}

function toned({ data, width, height }: Image, zoom: number, tone: (value: number) => number): Sharp {
  const levels = Uint8ClampedArray.from(data, (value) => 255 * tone(value));
  return sharp(levels, { raw: { width, height, channels: 1 } }).resize(zoom * width, zoom * height, {
    kernel: 'nearest',
  });
}

/** The brightest voxel along z, on a tone curve of its own. */
function projection({ data, width, height, slices }: Volume): Sharp {
  const rows = panel.height / 3;
  const image = drawVolume([width, rows, 1], (x, y) =>
    Math.max(...Array.from({ length: slices }, (_, z) => data[(z * height + y + (height - rows) / 2) * width + x])),
  );
  const white = 0.8 * image.data.reduce((a, b) => Math.max(a, b));
  return toned(image, 3, (value) => (Math.max(0, value - 100) / white) ** 0.8);
}

async function stack(): Promise<Sharp[]> {
  const lens = { numericalAperture: 1.3, wavelength: 0.52, immersionIndex: 1.515, pixelSize: 0.1, sliceSpacing: 0.25 };
  const widefield = psf.microscope({ ...lens, size: 63, slices: 41 });
  const scene = specimen([192, 192, 72], 500, 45);
  const seen = exposed(scene, await convolve(scene, widefield, { threads }), [128, 128, 32]).stack;
  return [seen, await deconvolve(seen, widefield, { threads })].map(projection);
}

async function stars(): Promise<Sharp[]> {
  const nebula = (x: number, y: number): number => 300 + 500 * Math.exp(-((x - 110) ** 2 + 2 * (y - 90) ** 2) / 3000);
  const { image } = starField({ side: 192, count: 90, sky: nebula });
  const restored = await deconvolve(image, await measurePsf(image, { threads }), { threads });
  return [image, restored].map((each) => toned(each, 2, (value) => Math.asinh((value - 240) / 150) / 5));
}

const pictures: Record<string, () => Promise<Sharp[]>> = {
  shake: () => photographed(harbour(), { travel: 24 }, { left: 400, top: 170 }),
  night: () => photographed(harbour(night), { travel: 24, lamps: 20, seed: 2 }, { left: 100, top: 130 }),
  text: () => photographed(notice(), { travel: 20, seed: 3 }, { left: 72, top: 40 }),
  burst,
  stack,
  stars,
};

async function main(names: string[]): Promise<void> {
  for (const name of names.length > 0 ? names : Object.keys(pictures)) {
    if (!Object.hasOwn(pictures, name)) throw new Error(`The pictures are ${Object.keys(pictures).join(', ')}`);
    const panels = await Promise.all((await pictures[name]()).map((each) => each.png().toBuffer()));
    const path = join(__dirname, '..', 'docs', 'images', `${name}.jpg`);
    await sharp(panels, { join: { across: ['stars', 'burst'].includes(name) ? 2 : 1, shim: 8, background: 'white' } })
      .jpeg({ quality: 80, mozjpeg: true })
      .toFile(path);
    console.log(path);
  }
}

main(process.argv.slice(2));
