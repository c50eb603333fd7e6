// A number plate on a car that comes nearer, in 20 frames of H.264. It needs FFmpeg and Tesseract.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { convolve, type Psf, psf, type Region } from '../../lib/index.js';
import { openBurst } from '../../lib/io/burst/open.js';
import { readImage, restoreFile } from '../../lib/io/index.js';
import { lettering } from '../../scripts/scene/lettering.js';
import { decode, develop } from '../../test/support/camera.js';
import { addNoise, scene, seeded } from '../../test/support/scenes.js';
import { shakePsf } from '../../test/support/shake.js';
import { outputFor } from '../support/bursts.js';
import { printTable } from '../support/table.js';
import { readPlate } from '../support/tesseract.js';

const [width, height, count] = [480, 272, 20];

interface Clip {
  text: string;
  /** Of the letters in the first frame, in pixels. */
  size: number;
  noise: number;
  blur(random: () => number): Psf;
}

const shake = (least: number, most: number) => (random: () => number) =>
  shakePsf(least + (most - least) * random(), Math.floor(1e6 * random()));

const clips: Record<string, Clip> = {
  'shake of 14 to 26 px': { text: 'KR73 BTH', size: 18, noise: 0.01, blur: shake(14, 26) },
  'the same motion of 17 px in each': {
    text: 'HW37 ECL',
    size: 18,
    noise: 0.01,
    blur: () => psf.motion({ length: 17, angle: 12 }),
  },
  'small letters, shake of 8 to 14 px, noise': { text: 'NP71 DRA', size: 11, noise: 0.03, blur: shake(8, 14) },
};

const placeAt = (frame: number) => ({ x: 150 + 7.3 * frame, y: 120 + 1.7 * frame, zoom: 1 + 0.01 * frame });

function boxAt({ size }: Clip, frame: number, spare: number): Region {
  const { x, y, zoom } = placeAt(frame);
  const [across, down] = [4.3, 0.95].map((half) => Math.round(zoom * size * half + spare));
  return { left: Math.round(x) - across, top: Math.round(y) - down, width: 2 * across, height: 2 * down };
}

async function record(clip: Clip, seed: number, path: string): Promise<void> {
  const { text, size } = clip;
  const random = seeded(seed);
  const street = sharp(
    Uint8Array.from(scene(width, height, 3, seed).data, (value) => 200 * value),
    { raw: { width, height, channels: 3 } },
  );
  const frames: Uint8Array[] = [];
  for (let frame = 0; frame < count; frame++) {
    const { x, y, zoom } = placeAt(frame);
    const car = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}"><g transform="translate(${x} ${y}) scale(${zoom * size})">
      <rect x="-7.5" y="-4" width="15" height="7" rx="1" fill="#35507a"/><rect x="-7" y="-2.6" width="2" height="1.2" fill="#b22"/>
      <rect x="5" y="-2.6" width="2" height="1.2" fill="#b22"/><rect x="-7.5" y="1.6" width="15" height="0.7" fill="#222"/>
      <rect x="-4.4" y="-1" width="8.8" height="2" rx="0.15" fill="#e4e4dc"/>${lettering(text, 0, -0.5, 1, '#151515')}</g></svg>`;
    const drawn = await street
      .clone()
      .composite([{ input: Buffer.from(car) }])
      .removeAlpha()
      .raw()
      .toBuffer();
    const light = await convolve(
      { data: Float64Array.from(drawn, (level) => decode(level / 255)), width, height, channels: 3 },
      clip.blur(random),
    );
    frames.push(develop(addNoise({ ...light, channels: 3 }, clip.noise, 100 * seed + frame)).data);
  }
  const input = ['-f', 'rawvideo', '-pix_fmt', 'rgb24', '-s', `${width}x${height}`, '-i', '-'];
  const coding = ['-c:v', 'libx264', '-threads', '1', '-crf', '23', '-pix_fmt', 'yuv420p'];
  execFileSync('ffmpeg', ['-v', 'error', '-y', ...input, ...coding, path], { input: Buffer.concat(frames) });
}

export async function run(): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const [index, [name, clip]] of Object.entries(clips).entries()) {
    const [path, wanted] = [outputFor(`plate-${index}.mp4`), clip.text.replace(' ', '')];
    await record(clip, index + 1, path);
    let [frame, legible] = [0, 0];
    for await (const image of (await openBurst([path], {}, undefined, {})).frames())
      legible += Number((await readPlate(image, boxAt(clip, frame++, -2))).includes(wanted));
    const { data = Buffer.alloc(0), record: made } = await restoreFile(path, {
      burst: true,
      only: boxAt(clip, 0, 16),
      threads: 1,
    });
    writeFileSync(outputFor(`plate-${index}.png`), data);
    const used = made.burst?.frames.filter(({ use }) => use !== 'left out').length;
    rows.push([
      name,
      `${legible} of ${count}`,
      `${used}`,
      `${made.burst?.common}`,
      wanted,
      await readPlate(await readImage(data), boxAt(clip, 0, -2)),
    ]);
  }
  printTable(['blur', 'frames that are read', 'frames used', 'in common', 'the plate', 'read from the result'], rows);
}
