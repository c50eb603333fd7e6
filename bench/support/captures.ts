// Pictures of every kind that people hand in, drawn at random with their truth. The fits in bench/fit learn from them.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { sum } from '../../lib/core/helpers.js';
import { convolve, type Image, type Psf, psf } from '../../lib/index.js';
import {
  capture,
  decode,
  develop,
  type Light,
  layered,
  type Pose,
  type Shot,
  shoot,
  throughJpeg,
  traceField,
} from '../../test/support/camera.js';
import { isIn, lettering, painted } from '../../test/support/overlays.js';
import { addNoise, asType, crop } from '../../test/support/scenes.js';
import { shakePsf } from '../../test/support/shake.js';
import { Dice } from './dice.js';
import { drawing, pageOfText, pattern } from './drawings.js';

export interface Pair {
  sharp: Image;
  blurred: Image;
}

export interface Capture extends Pair {
  kind: string;
  /** Its scene is one of the third that no fit sees. */
  isHeldOut: boolean;
  /** The pixels across of the blur in its sharpest part. */
  size: number;
  /** The blur at the centre, if that is known. */
  psf?: Psf;
  /** The camera's, as in a `Shot`. One that was blurred as it is stored has none. */
  contrast?: number;
}

/** √12 standard deviations along its longest direction, which for a line is its length. */
function sizeOf({ data, width }: Psf): number {
  const moment = (term: (x: number, y: number) => number): number =>
    Float64Array.from(data).reduce((sum, tap, i) => sum + tap * term(i % width, Math.floor(i / width)), 0);
  const [midX, midY] = [moment((x) => x), moment((_, y) => y)];
  const [xx, yy] = [moment((x) => (x - midX) ** 2), moment((_, y) => (y - midY) ** 2)];
  return Math.sqrt(6 * (xx + yy + Math.hypot(xx - yy, 2 * moment((x, y) => (x - midX) * (y - midY)))));
}

export async function blurredBy(light: Light, blur: Parameters<typeof convolve>[1]): Promise<Light> {
  const { data } = await convolve({ ...light, data: Float32Array.from(light.data) }, blur, { threads: 1 });
  return { ...light, data: Float64Array.from(data) };
}

/** The sum over poses, through the field that they trace. */
export function exposeByField(light: Light, path: Pose[], focal: number): Promise<Light> {
  const { width, height } = light;
  const stretch = focal + (width * width + height * height) / 4 / focal;
  const moves = path.map(
    ({ yaw, pitch, roll }) => stretch * Math.hypot(yaw, pitch) + Math.abs(roll) * Math.max(width, height),
  );
  const field = traceField(width, height, path, focal, Math.ceil(Math.max(...moves)) + 2);
  const isUniform = focal > 5 * width && path.every(({ roll }) => roll === 0);
  return blurredBy(light, isUniform ? field.psfs[field.psfs.length >> 1] : field);
}

export const cameraOf = (dice: Dice): Partial<Shot> => ({
  contrast: dice.chance(0.25) ? 0 : dice.between(0.2, 0.85),
  photons: dice.ratio(600, 15000),
  clumping: dice.chance(0.3) ? 0 : dice.between(0.4, 1),
  sharpening: dice.chance(0.3) ? 0 : dice.between(0.2, 1.5),
  // At 100 nothing shows that it was a JPEG, as in a camera's TIFF or a reduced copy.
  quality: dice.chance(0.2) ? 100 : Math.round(dice.between(75, 97)),
  seed: dice.seed(),
});

/** No more than a seventh of the picture, so that enough of it is left to judge. */
export const travelFor = ({ width, height }: Light, dice: Dice): number => dice.ratio(5, Math.min(width, height) / 7);

function shapeOf(size: number, dice: Dice): Psf {
  if (dice.chance(0.35)) return psf.motion({ length: size, angle: dice.between(0, 180) });
  return dice.chance(0.65) ? psf.disk({ radius: 1.3 + size / 5 }) : psf.gaussian({ sigma: 0.9 + size / 14 });
}

/** A real lens's disk is brighter at the rim or the middle, and on one side. So is a line whose speed was not even. */
export function flawed(shape: Psf, dice: Dice): Psf {
  const { width, height } = shape;
  const [across, down, outward] = [0.5, 0.5, 1].map((most) => dice.between(-most, most));
  const taps = Float64Array.from(shape.data, (tap, i) => {
    const [x, y] = [(i % width) - (width >> 1), Math.floor(i / width) - (height >> 1)].map(
      (at) => (2 * at) / Math.max(width, height),
    );
    return tap * Math.exp(across * x + down * y + outward * (x * x + y * y));
  });
  const total = sum(taps);
  return { ...shape, data: taps.map((tap) => tap / total) };
}

export const inLight = (scene: Light): Light => ({ ...scene, data: scene.data.map(decode) });
const inside = (image: Light, margin: number): Light =>
  crop(image, margin, margin, image.width - 2 * margin, image.height - 2 * margin);

export type Drawn = Omit<Capture, 'kind' | 'isHeldOut'>;
type Draw = (scene: Light, dice: Dice) => Promise<Drawn>;

export async function shaken(scene: Light, dice: Dice, more: Partial<Shot> = {}): Promise<Drawn> {
  const travel = more.travel ?? travelFor(scene, dice);
  const turning = dice.chance(0.55) && travel < 60;
  const lens = turning ? { focalLength: dice.ratio(0.8, 3), roll: Math.min(travel, 20) * dice.next() ** 2 } : {};
  const parallax = dice.chance(0.25) ? dice.between(0.5, 1.5) : 1;
  const camera = { travel, parallax, ...lens, ...cameraOf(dice), ...more };
  const shot = await shoot(scene, camera, exposeByField);
  return { ...shot, size: sizeOf(shot.psf), contrast: camera.contrast };
}

/** By a camera that does nothing to the light but bend it, as when a raw file is developed plainly. */
const developed: Draw = (scene, dice) =>
  shaken(scene, dice, {
    travel: dice.between(10, 40),
    parallax: 1,
    sharpening: 0,
    clumping: 0,
    photons: dice.ratio(2000, 12000),
    quality: Math.round(dice.between(88, 97)),
    contrast: dice.chance(0.45) ? 0 : dice.between(0.4, 0.85),
    lamps: dice.chance(0.35) ? Math.round(dice.ratio(8, 40)) : 0,
  });

/** In 8 bits, with the blur made in the samples as they are stored. `gain` above 1 clips the highlights. */
export async function storedPair(scene: Light, kernel: Psf, gain: number, noise: number, seed: number) {
  const bright = { ...scene, data: scene.data.map((value) => gain * value) };
  const seen = addNoise(await blurredBy(bright, kernel), noise, seed);
  const [sharp, blurred] = [bright, seen].map((image) => asType(inside(image, kernel.width >> 1), Uint8Array, 255));
  return { sharp, blurred };
}

/** As by an editor or an instrument. */
export async function filtered(scene: Light, dice: Dice, gain = 1): Promise<Drawn> {
  const size = travelFor(scene, dice);
  const kernel = dice.chance(0.65) ? shakePsf(size, dice.seed()) : shapeOf(size, dice);
  const { sharp: truth, blurred } = await storedPair(scene, kernel, gain, dice.ratio(0.001, 0.025), dice.seed());
  const saved = dice.chance(0.3) ? await throughJpeg(blurred, Math.round(dice.between(75, 95))) : blurred;
  return { sharp: truth, blurred: saved, size: sizeOf(kernel), psf: kernel };
}

/** By an editor's filter, and saved as a JPEG. The filter wipes out the photograph's own noise, and half get none anew. */
async function edited(scene: Light, dice: Dice): Promise<Drawn> {
  const size = dice.ratio(5, 36);
  const kernel = dice.chance(0.4) ? shakePsf(size, dice.seed()) : shapeOf(size, dice);
  const noise = dice.chance(0.5) ? 0 : dice.ratio(0.001, 0.015);
  const { sharp: truth, blurred } = await storedPair(scene, kernel, 1, noise, dice.seed());
  const saved = await throughJpeg(blurred, Math.round(dice.between(75, 97)));
  return { sharp: truth, blurred: saved, size: sizeOf(kernel), psf: kernel };
}

/** Through a lens. The blur of a near part is `nearShare` of the rest's. */
export async function soft(scene: Light, dice: Dice, nearShare: number): Promise<Drawn> {
  const [light, size, seed] = [inLight(scene), travelFor(scene, dice), dice.seed()];
  const [far, near] = [1, nearShare].map((share) => {
    const lens = new Dice(seed);
    const shape = shapeOf(share * size, lens);
    return lens.chance(0.7) ? flawed(shape, lens) : shape;
  });
  const back = await blurredBy(light, far);
  const front = nearShare === 0 ? light : nearShare !== 1 && (await blurredBy(light, near));
  const seen = inside(front ? layered(front, back, dice.next) : back, far.width >> 1);
  const camera = cameraOf(dice);
  // A sharp subject before a soft background is as it was meant to be.
  const truth = nearShare === 0 ? seen : inside(light, far.width >> 1);
  return {
    sharp: develop(truth, camera),
    blurred: await capture(seen, camera),
    psf: nearShare === 1 ? far : undefined,
    contrast: camera.contrast,
    size: nearShare === 0 ? 0 : Math.min(sizeOf(far), sizeOf(near)),
  };
}

export async function untouched(scene: Light, dice: Dice): Promise<Drawn> {
  const bytes = asType(scene, Uint8Array, 255);
  if (dice.chance(0.25)) return { sharp: bytes, blurred: bytes, size: 0 };
  if (dice.chance(0.3))
    return { sharp: bytes, blurred: await throughJpeg(bytes, Math.round(dice.between(60, 90))), size: 0 };
  const [light, camera] = [
    await blurredBy(inLight(scene), psf.gaussian({ sigma: dice.between(0.3, 0.7) })),
    cameraOf(dice),
  ];
  return { sharp: develop(light, camera), blurred: await capture(light, camera), size: 0 };
}

async function enlarged(scene: Light, dice: Dice): Promise<Drawn> {
  const factor = dice.between(1.4, 2.2);
  const part = crop(scene, 0, 0, Math.round(scene.width / 1.5), Math.round(scene.height / 1.5));
  const small = await (dice.chance(0.5) ? shaken(part, dice) : filtered(part, dice));
  const [truth, blurred] = await Promise.all(
    [small.sharp, small.blurred].map(async ({ data, width, height }) => {
      const size = { width: Math.round(factor * width), height: Math.round(factor * height), channels: scene.channels };
      const larger = sharp(data, { raw: { width, height, channels: scene.channels as 1 | 3 } }).resize(
        size.width,
        size.height,
      );
      return {
        ...size,
        data: new Uint8Array(
          await larger
            .toColourspace(scene.channels === 1 ? 'b-w' : 'srgb')
            .raw()
            .toBuffer(),
        ),
      };
    }),
  );
  return { sharp: truth, blurred, size: factor * small.size, contrast: small.contrast };
}

async function stamped(scene: Light, dice: Dice): Promise<Drawn> {
  const drawn = await (dice.chance(0.5) ? shaken(scene, dice) : filtered(scene, dice));
  const [isInk, top] = [lettering(dice.seed()), 21 * Math.floor((drawn.sharp.height - 30) / 21)];
  const box = { left: 24, top, width: 12 * Math.round(dice.between(8, 16)), height: 21 };
  const hot = new Set(
    Array.from({ length: dice.chance(0.4) ? dice.ratio(10, 200) : 0 }, () =>
      Math.floor(dice.next() * drawn.sharp.width * drawn.sharp.height),
    ),
  );
  const isMark = (x: number, y: number): boolean =>
    hot.size > 0 ? hot.has(y * drawn.sharp.width + x) : isIn(box, x, y) && isInk(x, y);
  const stamp = (image: Image): Image =>
    painted({ ...image, channels: scene.channels }, (x, y) => (isMark(x, y) ? 255 : undefined));
  return { ...drawn, sharp: stamp(drawn.sharp), blurred: stamp(drawn.blurred) };
}

/** A banded globe on black, under the seeing. */
async function planet(scene: Light, dice: Dice): Promise<Drawn> {
  const { width, height } = scene;
  const [radius, relief] = [dice.between(0.2, 0.42) * height, dice.between(0.2, 0.8)];
  const globe = painted(scene, (x, y, channel) => {
    const inward = radius - Math.hypot(x - width / 2, y - height / 2);
    const surface = 0.85 * (1 - relief + relief * scene.data[(y * width + x) * scene.channels + channel]);
    return 0.01 + (inward > 0 ? Math.min(inward, 1) * (0.2 + inward / radius) ** 0.2 * surface : 0);
  });
  const sigma = dice.ratio(1.2, 4);
  const seeing = dice.chance(0.5)
    ? psf.gaussian({ sigma })
    : psf.moffat({ fwhm: 2 * sigma, beta: dice.between(2.5, 5) });
  const seen = addNoise(await blurredBy(globe, seeing), dice.ratio(0.0005, 0.008), dice.seed());
  return {
    sharp: asType(globe, Uint16Array, 65535),
    blurred: asType(seen, Uint16Array, 65535),
    size: Math.sqrt(12) * sigma,
  };
}

/** Points of light that no lens has softened, whose streaks have edges as steep as a sharp picture's. */
function withPoints(scene: Light, dice: Dice): Light {
  const dusk = dice.between(0.3, 1);
  const data = scene.data.map((value) => dusk * value);
  for (let n = dice.ratio(4, 80); n > 0; n--) {
    const at = scene.channels * Math.floor(dice.next() * scene.width * scene.height);
    data.fill(dice.ratio(8, 400), at, at + scene.channels);
  }
  return { ...scene, data };
}

async function grainy(scene: Light, dice: Dice): Promise<Drawn> {
  const [truth, blurred] = [scene, addNoise(scene, dice.ratio(0.001, 0.02), dice.seed())].map((image) =>
    asType(image, Uint8Array, 255),
  );
  return { sharp: truth, blurred, size: 0 };
}

const smallDrawing: typeof drawing = (width, height, random) => {
  const scale = 0.35 + 0.65 * random();
  return drawing(Math.round(scale * width), Math.round(scale * height), random);
};

const either: Draw = (scene, dice) => (dice.chance(0.5) ? shaken(scene, dice) : filtered(scene, dice));

interface Kind {
  /** How many in a hundred. One with none is drawn only when it is named. */
  share: number;
  draw: Draw;
  /** Left out, the scene is a photograph. */
  scene?: (width: number, height: number, random: () => number) => Light | Promise<Light>;
  /** The range of its longer side, if that is not the usual. */
  sides?: [number, number];
}

const kinds: Record<string, Kind> = {
  shake: { share: 25, draw: shaken },
  planet: { share: 1, draw: planet },
  'long shake': {
    share: 2,
    sides: [760, 800],
    draw: (scene, dice) => shaken(scene, dice, { travel: dice.between(60, 140) }),
  },
  lamps: {
    share: 10,
    draw: (scene, dice) =>
      shaken(scene, dice, { lamps: Math.round(dice.ratio(5, 80)), lampWidth: dice.between(0.45, 1.2) }),
  },
  filtered: { share: 11, draw: filtered },
  'filtered night': {
    share: 4,
    draw: (scene, dice) =>
      filtered({ ...scene, data: scene.data.map((value) => value ** 3) }, dice, dice.between(1.3, 2.5)),
  },
  lens: { share: 6, draw: (scene, dice) => soft(scene, dice, Math.min(dice.between(0.7, 1.4), 1)) },
  depth: { share: 6, draw: (scene, dice) => soft(scene, dice, dice.between(0.05, 0.7)) },
  portrait: { share: 7, draw: (scene, dice) => soft(scene, dice, 0) },
  enlarged: { share: 3, draw: enlarged },
  stamped: { share: 2, draw: stamped },
  page: { share: 7, scene: pageOfText, draw: either },
  drawing: { share: 4, scene: drawing, draw: either },
  sharp: { share: 8, draw: untouched },
  'sharp page': { share: 1, scene: pageOfText, draw: untouched },
  'sharp drawing': { share: 1, scene: drawing, draw: untouched },
  developed: { share: 0, sides: [420, 510], draw: developed },
  edited: { share: 0, sides: [360, 510], draw: edited },
  streaks: { share: 0, draw: (scene, dice) => filtered(withPoints(scene, dice), dice) },
  'small drawing': {
    share: 0,
    scene: smallDrawing,
    draw: (scene, dice) => (dice.chance(0.5) ? grainy : filtered)(scene, dice),
  },
  'sharp pattern': { share: 1, scene: pattern, draw: untouched },
};
const lots = Object.entries(kinds).flatMap(([name, { share }]) => Array<string>(share).fill(name));

/** A part of a photograph, reduced a little, which hides its own JPEG. One is enlarged only if it must be. */
export async function photograph(
  file: string,
  width: number,
  height: number,
  isGrey: boolean,
  dice: Dice,
): Promise<Light> {
  const whole = await sharp(file).metadata();
  const least = Math.max(width / whole.width, height / whole.height);
  const scale = Math.max(least, dice.between(0.6, 0.9));
  const [across, down] = [Math.ceil(scale * whole.width), Math.ceil(scale * whole.height)];
  const [left, top] = [across - width, down - height].map((room) => Math.floor(room * dice.next()));
  const part = sharp(file)
    .resize(across, down, { fit: 'fill' })
    .extract({ left, top, width, height })
    .flop(dice.chance(0.5));
  const data = await part
    .toColourspace(isGrey ? 'b-w' : 'srgb')
    .raw()
    .toBuffer();
  return { data: Float64Array.from(data).map((value) => value / 255), width, height, channels: isGrey ? 1 : 3 };
}

/** Pictures from this number on are under 300 px across, but for the long shakes. */
export const smallFrom = 2100;

/** The picture of this number, from the scenes of `training/`. */
export async function drawCapture(
  data: string,
  index: number,
  kind = lots[(37 * index) % lots.length],
): Promise<Capture> {
  const dice = new Dice(index + 1);
  const { draw, scene, sides = index < smallFrom && dice.chance(0.1) ? [560, 800] : undefined } = kinds[kind];
  const files = readdirSync(join(data, 'training')).sort();
  const choice = files.filter((name) => (sides?.[1] ?? 0) <= 512 || name.startsWith('clic'));
  const file = choice[Math.floor(choice.length * dice.next())];
  const side = sides
    ? dice.between(sides[0], sides[1])
    : index < smallFrom
      ? dice.between(dice.chance(0.2) ? 140 : 300, 460)
      : dice.between(170, 310);
  const [width, height] = [side, side * dice.between(0.8, 1)].map(Math.round);
  const light = await (scene?.(width, height, dice.next) ??
    photograph(join(data, 'training', file), width, height, dice.chance(0.35), dice));
  const { sharp: truth, blurred, size, psf: kernel, contrast } = await draw(light, dice);
  return { kind, isHeldOut: files.indexOf(file) % 3 === 2, sharp: truth, blurred, size, psf: kernel, contrast };
}
