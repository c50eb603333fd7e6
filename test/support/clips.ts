// Files of several frames, written without the package.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import type { Image } from '../../lib/index.js';
import { shootBurst } from './bursts.js';
import { scene } from './scenes.js';

/** Has FFmpeg make a file of frames of 8-bit grey or RGB, ten to a second. */
export function writeClip(path: string, frames: Image[], ...coding: string[]): void {
  const { width, height, channels = 1 } = frames[0];
  const raw = [
    '-f',
    'rawvideo',
    '-pix_fmt',
    channels === 1 ? 'gray' : 'rgb24',
    '-s',
    `${width}x${height}`,
    '-r',
    '10',
    '-i',
    '-',
  ];
  const input = Buffer.concat(frames.map(({ data }) => data as Uint8Array));
  execFileSync('ffmpeg', ['-v', 'error', '-y', ...raw, ...coding, `file:${path}`], { input });
}

/** A SER file. `flag` is what its header says of the order of bytes. */
export function serOf(
  frames: Image[],
  { colourId = 0, isBigEndian = false, flag = 0, count = frames.length } = {},
): Buffer {
  const { width, height, data } = frames[0];
  const header = Buffer.alloc(178);
  header.write('LUCAM-RECORDER');
  for (const [i, value] of [colourId, flag, width, height, 8 * data.BYTES_PER_ELEMENT, count].entries())
    header.writeInt32LE(value, 18 + 4 * i);
  const samples = Buffer.concat(
    frames.map(({ data }) => new Uint8Array(data.buffer, data.byteOffset, data.byteLength)),
  );
  return Buffer.concat([header, isBigEndian ? samples.swap16() : samples]);
}

/** One small burst as IMG_1.jpg to IMG_5.jpg, clip.mp4 and jupiter.ser. */
export async function writeBursts(folder: string) {
  const shots = await shootBurst(scene(148, 124, 3), { count: 5, travel: [5, 8, 7, 8, 6], jitter: 3 });
  const frames = shots.map(({ blurred }) => blurred);
  for (const [i, { data, width, height }] of frames.entries())
    await sharp(data, { raw: { width, height, channels: 3 } })
      .jpeg({ quality: 95 })
      .toFile(join(folder, `IMG_${i + 1}.jpg`));
  writeClip(join(folder, 'clip.mp4'), frames, '-crf', '14', '-pix_fmt', 'yuv420p');
  writeFileSync(join(folder, 'jupiter.ser'), serOf(frames, { colourId: 100 }));
  return shots;
}
