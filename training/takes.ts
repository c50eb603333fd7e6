// What the finishing network is shown. A set-up is a camera and a blur, under which several scenes are taken. The blind job
// finds the blur of the first take, and that restores them all: so each is wrong as the estimators are wrong, at the price of one search.
// But a kernel suits the picture that it was found in better than the others, so the last part has one take to each set-up.
import sharp from 'sharp';
import {
  blurredBy,
  cameraOf,
  type Drawn,
  filtered,
  flawed,
  inLight,
  shaken,
  soft,
  storedPair,
  travelFor,
  untouched,
} from '../bench/support/captures.js';
import { Dice } from '../bench/support/dice.js';
import { psf } from '../lib/index.js';
import { capture, develop, type Light, layered, type Shot, throughJpeg } from '../test/support/camera.js';
import { painted } from '../test/support/overlays.js';
import { shakePsf } from '../test/support/shake.js';
import { page, photo, type Scene, sign } from './scenes.js';

/** `camera` gives the same numbers for every take of a set-up. `mishap` is a later take's own. */
type Shoot = (scene: Light, camera: Dice, mishap?: Dice) => Promise<Drawn>;

interface Kind {
  /** How many in a hundred, in each part. */
  shares: [crisp: number, soft: number, clean: number, own: number];
  shoot: Shoot;
  /** Default: a photograph, and now and then a sign. */
  scene?: Scene;
  sides?: [number, number];
  /** Where the kernel comes from. Default: the blind job. */
  kernel?: 'true' | 'none';
}

/** What real photographs do and no search foresees: a near part that moves further, a travel or a curve that is not as it was found. */
function mishapOf(travel: number, dice?: Dice): Partial<Shot> {
  if (!dice) return { travel };
  return {
    travel: travel * (dice.chance(0.25) ? dice.ratio(0.85, 1.18) : 1),
    ...(dice.chance(0.3) && { parallax: dice.ratio(0.4, 1.6) }),
    ...(dice.chance(0.25) && { contrast: dice.between(0, 0.9) }),
    ...(dice.chance(0.3) && { photons: dice.ratio(400, 15000), quality: Math.round(dice.between(65, 97)) }),
  };
}

const shakenWith =
  (more: (camera: Dice) => Partial<Shot> = () => ({})): Shoot =>
  (scene, camera, mishap) => {
    const { travel = travelFor(scene, camera), ...rest } = more(camera);
    return shaken(scene, camera, { ...rest, ...mishapOf(travel, mishap) });
  };

const lamps = (dice: Dice): Partial<Shot> => ({
  lamps: Math.round(dice.ratio(4, 60)),
  lampWidth: dice.between(0.5, 1.3),
});

/** A camera that does little to the light but bend it. */
const plainCamera = (dice: Dice): Partial<Shot> => ({
  travel: dice.between(8, 42),
  parallax: 1,
  sharpening: 0,
  clumping: dice.chance(0.5) ? 0 : dice.next(),
  photons: dice.ratio(2000, 30000),
  quality: Math.round(dice.between(88, 100)),
  contrast: dice.chance(0.65) ? 0 : dice.between(0.3, 0.85),
});

const kind: Shoot = (scene, camera) => shaken(scene, camera, plainCamera(camera));
const kindLamps: Shoot = (scene, camera) => shaken(scene, camera, { ...plainCamera(camera), ...lamps(camera) });
const stored: Shoot = (scene, camera) => filtered(scene, camera);
const darkened = (scene: Light): Light => ({ ...scene, data: scene.data.map((value) => Math.max(value, 0) ** 2.5) });
const storedNight: Shoot = (scene, camera) => filtered(darkened(scene), camera, camera.between(1.3, 3));
const lens: Shoot = (scene, camera) => soft(scene, camera, Math.min(camera.between(0.6, 1.4), 1));
const either =
  (first: Shoot, second: Shoot): Shoot =>
  (scene, camera, mishap) =>
    (camera.chance(0.5) ? first : second)(scene, camera, mishap);

/** A camera that smears its noise away, and then saves what is left. */
const phone: Shoot = async (scene, camera) => {
  const drawn = await shaken(scene, camera, { quality: 100, sharpening: camera.between(0, 0.6) });
  const { data, width, height } = drawn.blurred;
  const channels = scene.channels as 1 | 3;
  const smeared = sharp(data, { raw: { width, height, channels } }).median(3);
  const bytes = await smeared
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .raw()
    .toBuffer();
  const blurred = await throughJpeg({ data: bytes, width, height, channels }, Math.round(camera.between(75, 97)));
  return { ...drawn, blurred };
};

/** Just what the solver assumes, with little noise. It leaves the network little to do, and much to spoil. */
async function clean(scene: Light, camera: Dice, gain = 1): Promise<Drawn> {
  const size = camera.between(8, 36);
  const kernel = shakePsf(size, camera.seed());
  return { ...(await storedPair(scene, kernel, gain, camera.ratio(0.0005, 0.01), camera.seed())), size };
}

/** Small blurs that change with depth, or with a subject that moves. No one kernel explains them. */
const uneven: Shoot = async (scene, camera, dice = camera) => {
  const light = inLight(scene);
  const isShaken = dice.chance(0.3);
  const blurOf = (size: number) =>
    isShaken ? shakePsf(1 + 2 * size, dice.seed()) : flawed(psf.disk({ radius: size }), dice);
  const [least, most] = [dice.between(0.6, 2.2), dice.between(2, 7)];
  const layers = await Promise.all(
    [0, 0.5, 1].map((share) => blurredBy(light, blurOf(least + share * (most - least)))),
  );
  const [angle, middle] = [dice.between(0, 2 * Math.PI), dice.between(-0.2, 0.2)];
  const receding = painted(light, (x, y, channel) => {
    const along = (x / light.width - 0.5) * Math.cos(angle) + (y / light.height - 0.5) * Math.sin(angle);
    const share = Math.min(Math.max(6 * (along - middle), 0), 1);
    const at = (y * light.width + x) * light.channels + channel;
    return layers[1].data[at] + share * (layers[2].data[at] - layers[1].data[at]);
  });
  const shot = { ...cameraOf(dice), photons: dice.ratio(2000, 30000) };
  return {
    sharp: develop(light, shot),
    blurred: await capture(layered(layers[0], receding, dice.next), shot),
    size: most,
  };
};

/** A blur too large to be undone without its kernel is best left as it is. */
const hopeless: Shoot = async (scene, camera, dice = camera) => {
  const drawn = await shaken(scene, dice, { travel: dice.ratio(16, 50), ...(dice.chance(0.4) && lamps(dice)) });
  return { ...drawn, sharp: drawn.blurred };
};

const kinds: Record<string, Kind> = {
  shake: { shares: [22, 20, 0, 19], shoot: shakenWith() },
  'long shake': {
    shares: [7, 4, 0, 3],
    sides: [560, 800],
    shoot: shakenWith((dice) => ({ travel: dice.ratio(35, 120) })),
  },
  lamps: { shares: [8, 9, 0, 10], shoot: shakenWith(lamps) },
  kind: { shares: [13, 9, 0, 18], sides: [420, 560], shoot: kind },
  'kind lamps': { shares: [7, 4, 0, 6], sides: [420, 560], shoot: kindLamps },
  phone: { shares: [0, 0, 0, 8], shoot: phone },
  stored: { shares: [6, 15, 0, 4], shoot: stored },
  'stored night': { shares: [6, 12, 0, 4], shoot: storedNight },
  lens: { shares: [5, 4, 0, 6], shoot: lens },
  page: { shares: [7, 10, 0, 4], scene: page, shoot: either(stored, either(stored, shakenWith())) },
  known: { shares: [6, 4, 0, 2], kernel: 'true', shoot: either(stored, either(lens, kind)) },
  'known page': { shares: [2, 3, 0, 0], scene: page, kernel: 'true', shoot: stored },
  clean: { shares: [0, 0, 32, 5], shoot: (scene, camera) => clean(scene, camera) },
  'clean night': {
    shares: [0, 0, 28, 6],
    shoot: (scene, camera) => clean(darkened(scene), camera, camera.between(1.3, 3)),
  },
  'clean page': { shares: [0, 0, 40, 5], scene: page, shoot: (scene, camera) => clean(scene, camera) },
  uneven: { shares: [8, 6, 0, 0], kernel: 'none', shoot: uneven },
  hopeless: { shares: [2, 0, 0, 0], kernel: 'none', shoot: hopeless },
  sharp: { shares: [1, 0, 0, 0], kernel: 'none', shoot: (scene, camera, dice = camera) => untouched(scene, dice) },
};

/** The number of each part's first set-up. */
const firsts = [0, 500, 1000, 1220];
const lots = firsts.map((_, part) =>
  Object.entries(kinds).flatMap(([name, { shares }]) => Array<string>(shares[part]).fill(name)),
);

export interface SetUp extends Pick<Kind, 'kernel'> {
  kind: string;
  isHeldOut: boolean;
  takes: number;
  take(number: number): Promise<Drawn>;
}

export function setUp(data: string, index: number): SetUp {
  const part = firsts.findLastIndex((first) => first <= index);
  const isOwn = part === 3;
  // A reduced photograph is crisper than any camera's pixels, so these scenes go through a lens.
  const isSoft = part === 1 || (part === 2 && index % 3 === 0) || (isOwn && index % 3 > 0);
  const name = lots[part][(37 * index) % 100];
  const { shoot, scene, kernel, sides = isOwn ? [400, 540] : [320, 460] } = kinds[name];
  const dice = new Dice(1e6 + index);
  const [side, shape, seed] = [dice.between(...sides), dice.between(0.8, 1), dice.seed()];
  const [width, height] = [side, side * shape].map(Math.round);
  const stage = { data, width, height, isGrey: dice.chance(0.12), isHeldOut: index % 11 === 10 };
  const lensBlur = psf.gaussian({ sigma: dice.between(0.35, 1) });
  async function take(number: number): Promise<Drawn> {
    const own = new Dice(2e6 + 100 * index + number);
    const light = await (scene ?? (own.chance(0.1) ? sign : photo))(stage, own);
    return shoot(isSoft ? await blurredBy(light, lensBlur) : light, new Dice(seed), number > 0 ? own : undefined);
  }
  return { kind: name, kernel, isHeldOut: stage.isHeldOut, takes: isOwn ? 1 : 5, take };
}
