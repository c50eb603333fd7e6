// The sharp scenes that the finishing network learns from.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { photograph } from '../bench/support/captures.js';
import type { Dice } from '../bench/support/dice.js';
import { pageOfText } from '../bench/support/drawings.js';
import type { Light } from '../test/support/camera.js';
import { painted } from '../test/support/overlays.js';

export interface Stage {
  /** The folder that holds training/. */
  data: string;
  width: number;
  height: number;
  isGrey: boolean;
  /** Whether its photographs are of the third that is never trained on. */
  isHeldOut: boolean;
}

export type Scene = (stage: Stage, dice: Dice) => Promise<Light>;

/** The photographs that need no enlarging: the CLIC set's are 1280 px across, DreamBooth's 640 and CID22's 512. */
function filesFor({ data, width, isHeldOut }: Stage): string[] {
  const wanted = width > 580 ? /^clic/ : width > 470 ? /^(clic|dream)/ : /^/;
  return readdirSync(join(data, 'training'))
    .sort()
    .filter((name, index) => (index % 3 === 2) === isHeldOut && wanted.test(name));
}

/** With its colours exchanged and its exposure changed, some of the time, since the photographs are few. */
export const photo: Scene = async (stage, dice) => {
  const { data, width, height, isGrey } = stage;
  const files = filesFor(stage);
  const file = join(data, 'training', files[Math.floor(files.length * dice.next())]);
  const scene = await photograph(file, width, height, isGrey, dice);
  const turn = dice.chance(0.3) ? 1 + Number(dice.chance(0.5)) : 0;
  const power = dice.chance(0.4) ? dice.ratio(0.8, 1.7) : 1;
  const { channels } = scene;
  return painted(
    scene,
    (x, y, channel) => scene.data[(y * width + x) * channels + ((channel + turn) % channels)] ** power,
  );
};

export const page: Scene = async ({ width, height }, dice) => pageOfText(width, height, dice.next);

/** Lettering of any colour over part of a photograph, as on a shop front, a cover or a number plate. */
export const sign: Scene = async (stage, dice) => {
  const [under, letters] = [await photo(stage, dice), await page(stage, dice)];
  const colour = (least: number, most: number): number[] => [0, 1, 2].map(() => dice.between(least, most));
  const [dark, light] = [colour(0, 0.4), colour(0.5, 1)];
  const [ink, ground] = dice.chance(0.6) ? [dark, light] : [light, dark];
  const [left, top] = [stage.width, stage.height].map((side) => side * dice.between(-0.1, 0.4));
  return painted(under, (x, y, channel) => {
    if (x < left || y < top || x > left + 0.7 * stage.width || y > top + 0.6 * stage.height) return undefined;
    return ink[channel] + letters.data[y * stage.width + x] * (ground[channel] - ink[channel]);
  });
};
