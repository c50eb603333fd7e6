import { join } from 'node:path';
import { downsample, type Image } from '../../lib/index.js';
import { readImage } from '../../lib/io/index.js';
import { asType, scene } from '../../test/support/scenes.js';

/** A grey picture in [0, 1] that stands in for the papers' portraits: Set12's cameraman if there is data, else disks. */
export async function subject(data: string | undefined, side: number): Promise<Image<Float64Array>> {
  if (data === undefined) return scene(side, side, 1, 3);
  const photograph = asType(await readImage(join(data, 'sharp', 'set12_01.png')), Float64Array, 1 / 255);
  return photograph.width === side ? photograph : downsample(photograph, { factor: photograph.width / side });
}
