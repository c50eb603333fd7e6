// Sharp photographs taken again by the simulated camera.
import { join } from 'node:path';
import { readImage } from '../../lib/io/index.js';
import { type Shot, shoot } from '../../test/support/camera.js';
import { asType, seeded } from '../../test/support/scenes.js';

/** Defaults are fitted on the first list, and figures are reported on the second. */
export const scenes = {
  fitted: [
    'sharp/kodak_01.png',
    'sharp/kodak_03.png',
    'sharp/kodak_05.png',
    'sharp/kodak_11.png',
    'sharp/kodak_13.png',
    'kohler/1_sharp.jpg',
    'untouched/nyc.png',
    'untouched/house.png',
    'sharp/aerial_01.png',
    'sharp/set12_10.png',
  ],
  heldOut: [
    'sharp/kodak_02.png',
    'sharp/kodak_06.png',
    'sharp/kodak_08.png',
    'sharp/saturated_01.png',
    'kohler/3_sharp.jpg',
    'untouched/mies.png',
  ],
};

export const cameras = {
  'long lens': { focalLength: 8 },
  'wide lens': { focalLength: 1 },
  'wide lens, roll': { focalLength: 1, roll: 16 },
  'long lens, lamps': { focalLength: 8, lamps: 20 },
  'wide lens, roll, lamps': { focalLength: 1, roll: 16, lamps: 20 },
} satisfies Record<string, Partial<Shot>>;

/** Each scene under a path of its own, 15 to 40 px long. */
export async function* shots(data: string, files: string[], camera: Partial<Shot>, seed: number) {
  const random = seeded(seed);
  for (const file of files) {
    const scene = asType(await readImage(join(data, file)), Float64Array, 1 / 255);
    const shot = { ...camera, travel: 15 + 25 * random(), seed: Math.floor(1e6 * random()) };
    yield { name: file, ...(await shoot(scene, shot)) };
  }
}
