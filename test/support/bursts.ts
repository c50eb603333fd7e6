// Simulated bursts, for tests and benchmarks. Nothing here calls the package.
import type { Image, Region } from '../../lib/index.js';
import { decode, encode, type Light, layered, type Shot, shoot } from './camera.js';
import { crop, scene, seeded } from './scenes.js';

/** Where a pixel of the result is taken from. */
export type Mapping = (x: number, y: number) => [number, number];

/** Catmull and Rom's weights, at a place between the second and the third of four pixels. */
const cubic = (t: number) => [
  ((2 - t) * t - 1) * t * 0.5,
  ((3 * t - 5) * t * t + 2) * 0.5,
  ((4 - 3 * t) * t + 1) * t * 0.5,
  (t - 1) * t * t * 0.5,
];

/** Past the frame the edge repeats. */
export function resampled({ data, width, height, channels = 1 }: Image, from: Mapping): Light {
  const out = new Float64Array(data.length);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += channels) {
      const [u, v] = from(x, y);
      const [left, top] = [Math.floor(u), Math.floor(v)];
      const [across, down] = [cubic(u - left), cubic(v - top)];
      for (let j = 0; j < 4; j++) {
        const row = Math.min(Math.max(top + j - 1, 0), height - 1) * width;
        for (let i = 0; i < 4; i++) {
          const source = (row + Math.min(Math.max(left + i - 1, 0), width - 1)) * channels;
          for (let c = 0; c < channels; c++) out[at + c] += across[i] * down[j] * data[source + c];
        }
      }
    }
  }
  return { data: out, width, height, channels };
}

/** Turns a picture about its middle by degrees, and then moves it right and down. */
export function turning({ width, height }: Image, x: number, y: number, degrees: number): Mapping {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  const [midX, midY] = [(width - 1) / 2, (height - 1) / 2];
  return (u, v) => [
    midX + cos * (u - x - midX) + sin * (v - y - midY),
    midY - sin * (u - x - midX) + cos * (v - y - midY),
  ];
}

export interface Burst extends Omit<Shot, 'travel' | 'parallax' | 'lamps'> {
  count: number;
  /** Each frame's travel is drawn from this range, or else is given. */
  travel: { least: number; most: number } | number[];
  /** The most that a frame is moved, in pixels, and turned, in degrees. */
  jitter?: number;
  turn?: number;
  /** The most by which a near part of the scene moves further, in pixels. */
  depth?: number;
  /** The most stops by which a frame's exposure differs. A third of that is in its colour. */
  stops?: number;
  /** The side of a patterned square that crosses the scene. */
  mover?: number;
}

export interface BurstShot {
  blurred: Image<Uint8Array> & { channels: number };
  /** What the camera would have taken had it stood still during this frame. */
  sharp: Image<Uint8Array> & { channels: number };
  psf: Image<Float64Array>;
  /** Of the far scene's middle. */
  shift: { x: number; y: number };
  /** Where the square is. */
  mover: Region;
}

function withPatch(picture: Light, patch: Light, left: number, top: number): Light {
  const data = picture.data.slice();
  const row = patch.width * patch.channels;
  for (let y = 0; y < patch.height; y++)
    data.set(patch.data.subarray(y * row, (y + 1) * row), ((top + y) * picture.width + left) * picture.channels);
  return { ...picture, data };
}

/** A hand-held burst of a scene of sRGB values in [0, 1]. The frames lose a margin that holds their moves and blurs. */
export async function shootBurst(
  view: Light,
  burst: Burst,
  expose?: Parameters<typeof shoot>[2],
): Promise<BurstShot[]> {
  const { count, travel, jitter = 0, turn = 0, depth = 0, stops = 0, mover = 0, roll = 0, seed = 1 } = burst;
  const random = seeded(seed);
  const either = (most: number) => most * (2 * random() - 1);
  const longest = Array.isArray(travel) ? Math.max(...travel) : travel.most;
  const margin = Math.ceil(1.3 * longest + roll) + 3;
  const [width, height] = [view.width - 2 * margin, view.height - 2 * margin];
  const middleOf = (image: Image<Uint8Array>) =>
    crop(image, (image.width - width) / 2, (image.height - height) / 2, width, height);
  const square = scene(mover || 1, mover || 1, view.channels, seed + 1);
  const shots: BurstShot[] = [];
  for (let i = 0; i < count; i++) {
    const [x, y, angle, nearX, nearY] = [jitter, jitter, turn, depth, depth].map(either);
    const seenAt = (moreX: number, moreY: number) => resampled(view, turning(view, x + moreX, y + moreY, angle));
    const still = depth > 0 ? layered(seenAt(nearX, nearY), seenAt(0, 0), seeded(seed + 2)) : seenAt(0, 0);
    const left = Math.round((0.05 + (0.9 * i) / Math.max(1, count - 1)) * (width - mover));
    const place = { left, top: Math.round(0.6 * (height - mover)), width: mover, height: mover };
    const posed = mover > 0 ? withPatch(still, square, margin + place.left, margin + place.top) : still;
    const exposure = either(stops);
    const gains = Array.from({ length: view.channels }, () => 2 ** (exposure + either(stops / 3)));
    const data =
      stops > 0 ? posed.data.map((value, at) => encode(decode(value) * gains[at % view.channels])) : posed.data;
    const length = Array.isArray(travel) ? travel[i] : travel.least + (travel.most - travel.least) * random();
    const shot = { ...burst, travel: length, roll: (roll * length) / longest, seed: Math.floor(1e6 * random()) };
    const { blurred, sharp, psf } = await shoot({ ...posed, data }, shot, expose);
    shots.push({ blurred: middleOf(blurred), sharp: middleOf(sharp), psf, shift: { x, y }, mover: place });
  }
  return shots;
}
