// Stacks and series of any size with a known truth, which are drawn as they are written.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { convolve, psf, type Volume } from '../../lib/index.js';
import { type Box, voxelsIn } from '../../lib/io/box.js';
import { writeAtomically } from '../../lib/io/files.js';
import { formatFor } from '../../lib/io/formats.js';
import { encodeFrames } from '../../lib/io/frames.js';
import { seeded } from '../../test/support/scenes.js';
import { specimen } from '../../test/support/stacks.js';
import { optics } from '../support/workload.js';

export type Shape = [times: number, slices: number, height: number, width: number];

export const widefield = (size: number, slices: number): Volume => psf.microscope({ ...optics, size, slices });

/** The specimen repeats after this, which divides no stack. */
const period = { width: 200, height: 232, slices: 56 };
const [peak, offset] = [1500, 100];

/** Gives a box of the sharp scene or of the camera's counts. The light falls to a fifth from left to right. */
export async function drawerOf(kernel: Volume, width: number) {
  const sharp = specimen([period.width, period.height, period.slices], 150, 30);
  const blurred = await convolve(sharp, kernel, { boundary: 'periodic' });
  const most = blurred.data.reduce((a, b) => Math.max(a, b));
  const gains = Float64Array.from({ length: width }, (_, x) => (peak / most) * (1 - (0.8 * x) / width));
  const random = seeded(1);
  const normal = Float32Array.from(
    { length: 2 ** 20 + width },
    () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()),
  );
  return <T extends Uint16Array | Float32Array>(data: T, box: Box, isSharp: boolean): T => {
    const scene = (isSharp ? sharp : blurred).data;
    for (let row = 0, at = 0; row < box.height * box.slices; row++) {
      const [y, z] = [box.top + (row % box.height), box.front + Math.floor(row / box.height)];
      const start = ((z % period.slices) * period.height + (y % period.height)) * period.width;
      const from = Math.floor(2 ** 20 * random());
      for (let x = box.left; x < box.left + box.width; x++) {
        const light = Math.max(0, gains[x] * scene[start + (x % period.width)]);
        data[at++] = offset + light + (isSharp ? 0 : 0.5 + Math.sqrt(light + 4) * normal[from + x]);
      }
    }
    return data;
  };
}

/** In 16 bits. */
export async function writeSpecimen(path: string, [times, slices, height, width]: Shape, kernel: Volume) {
  const draw = await drawerOf(kernel, width);
  const frames = {
    ...{ width, height, slices, times, channels: 1, channelsPerPlane: 1, isColour: false },
    ...{ metadata: {}, sampleBytes: 2, type: 'uint16' as const },
    read: async (_: number, __: number, box: Box) => draw(new Uint16Array(voxelsIn(box)), box, false),
  };
  await writeAtomically(path, await encodeFrames([frames], { format: formatFor(path) }, path, console.warn));
}

export async function inFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'deblur-bench-'));
  return use(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
}
