// A simulated camera in a shaking hand, for tests and benchmarks. Nothing here calls the package.
import sharp from 'sharp';
import type { Image } from '../../lib/index.js';
import { addNoise, asType, crop, seeded } from './scenes.js';

export const decode = (value: number) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
export const encode = (light: number) => (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055);

export interface Shot {
  /** How far the middle of the picture travels, in pixels, and how much further roll takes its corners. */
  travel: number;
  roll?: number;
  /** In widths of the picture: 1 is a wide lens, and 8 a long one. */
  focalLength?: number;
  /** The number of points of light, from 20 to 600 times white, in a scene that is dimmed for the night. */
  lamps?: number;
  /** The standard deviation of each, in pixels. Default 1. */
  lampWidth?: number;
  /** From 0 to 1: how much of the S-curve 3v² − 2v³ the camera puts on top of sRGB. */
  contrast?: number;
  /** At white. Default 4,000. */
  photons?: number;
  /** From 0 to 1: how much of the noise is shared with the neighbours, as demosaicing and denoising leave it. */
  clumping?: number;
  /** The amount of an unsharp mask over 3 × 3 pixels. */
  sharpening?: number;
  /** Of the JPEG, whose colour is subsampled. Default 93. */
  quality?: number;
  /** How many times further a near part of the scene travels, as it does when the camera also moves sideways. */
  parallax?: number;
  seed?: number;
}

export type Light = Required<Pick<Image<Float64Array>, 'data' | 'width' | 'height' | 'channels'>>;
export type Pose = { yaw: number; pitch: number; roll: number };

/** Summed noise, smoothed, with a mean of 0. */
function wander(steps: number, random: () => number) {
  const knots = 200;
  let position = 0;
  const walk = Array.from({ length: knots }, () => (position += random() + random() + random() - 1.5));
  const path = Array.from({ length: steps }, (_, step) => {
    const weights = walk.map((_, knot) => Math.exp(-0.5 * ((knot / knots - 0.1 - (0.8 * step) / steps) / 0.05) ** 2));
    return weights.reduce((sum, weight, knot) => sum + weight * walk[knot], 0) / weights.reduce((a, b) => a + b);
  });
  const mean = path.reduce((a, b) => a + b) / steps;
  return path.map((value) => value - mean);
}

const extent = (path: number[]) => Math.max(...path) - Math.min(...path);

/** Angles in radians, four poses to a pixel of travel. */
function drawPath({ travel, roll = 0, seed = 1 }: Shot, focal: number, radius: number): Pose[] {
  const draw = (steps: number) => {
    const random = seeded(seed);
    const [yaws, pitches, rolls] = [0, 1, 2].map(() => wander(steps, random));
    const [turn, spin] = [travel / focal / Math.max(extent(yaws), extent(pitches)), roll / radius / extent(rolls)];
    return yaws.map((yaw, i) => ({ yaw: turn * yaw, pitch: turn * pitches[i], roll: spin * rolls[i] }));
  };
  const rough = draw(100);
  const pace = (a: Pose, b: Pose) =>
    focal * Math.hypot(a.yaw - b.yaw, a.pitch - b.pitch) + radius * Math.abs(a.roll - b.roll);
  return draw(Math.ceil(4 * rough.slice(1).reduce((sum, pose, i) => sum + pace(pose, rough[i]), 0)));
}

/** K·R·K⁻¹ about the middle of the picture, row by row. Its inverse is made of R's transpose. */
function homography({ yaw, pitch, roll }: Pose, focal: number, inverse: boolean) {
  const angle = Math.hypot(yaw, pitch, roll) || 1e-12;
  const [x, y, z] = [pitch, yaw, roll].map((part) => (inverse ? -part : part) / angle);
  const [c, s, t] = [Math.cos(angle), Math.sin(angle), 1 - Math.cos(angle)];
  return [
    ...[t * x * x + c, t * x * y - s * z, (t * x * z + s * y) * focal],
    ...[t * x * y + s * z, t * y * y + c, (t * y * z - s * x) * focal],
    ...[(t * x * z - s * y) / focal, (t * y * z + s * x) / focal, t * z * z + c],
  ];
}

function sumPoses({ data, width, height, channels }: Light, path: Pose[], focal: number): Light {
  const sums = new Float64Array(data.length);
  const [midX, midY, row] = [(width - 1) / 2, (height - 1) / 2, width * channels];
  for (const pose of path) {
    const [a, b, c, d, e, f, g, h, k] = homography(pose, focal, true);
    for (let y = -midY, at = 0; y <= midY; y++) {
      for (let x = -midX; x <= midX; x++) {
        const depth = g * x + h * y + k;
        const u = Math.min(Math.max((a * x + b * y + c) / depth + midX, 0), width - 1.001);
        const v = Math.min(Math.max((d * x + e * y + f) / depth + midY, 0), height - 1.001);
        const right = u - (u | 0);
        const down = v - (v | 0);
        for (let i = (v | 0) * row + (u | 0) * channels, end = i + channels; i < end; i++) {
          const upper = data[i] + right * (data[i + channels] - data[i]);
          const lower = data[i + row] + right * (data[i + row + channels] - data[i + row]);
          sums[at++] += upper + down * (lower - upper);
        }
      }
    }
  }
  return { data: sums.map((sum) => sum / path.length), width, height, channels };
}

/** The PSFs at the centres of cells about 64 px wide, traced through the poses. */
export function traceField(width: number, height: number, path: Pose[], focal: number, reach: number) {
  const [columns, rows] = [width, height].map((side) => 2 * Math.round(side / 128 - 0.5) + 1);
  const side = 2 * reach + 1;
  const maps = path.map((pose) => homography(pose, focal, false));
  const psfs = Array.from({ length: columns * rows }, (_, node) => {
    const x = (((node % columns) + 0.5) / columns - 0.5) * width;
    const y = ((Math.floor(node / columns) + 0.5) / rows - 0.5) * height;
    const data = new Float64Array(side * side);
    for (const [a, b, c, d, e, f, g, h, k] of maps) {
      const u = (a * x + b * y + c) / (g * x + h * y + k) - x + reach;
      const v = (d * x + e * y + f) / (g * x + h * y + k) - y + reach;
      for (const row of [Math.floor(v), Math.floor(v) + 1]) {
        for (const column of [Math.floor(u), Math.floor(u) + 1]) {
          data[row * side + column] += ((1 - Math.abs(u - column)) * (1 - Math.abs(v - row))) / path.length;
        }
      }
    }
    return { data, width: side, height: side, channels: 1 };
  });
  return { psfs, columns, rows };
}

/** Dims the scene, raises its small highlights to as much as 6, and adds coloured points. */
function lightLamps(
  { data, width, height, channels }: Light,
  count: number,
  sigma: number,
  random: () => number,
): Light {
  const row = width * channels;
  const around = [-5 * channels, 5 * channels, -5 * row, 5 * row];
  const night = data.map((light, i) => {
    const green = i - (i % channels) + (channels >> 1);
    const isSmall = around.every((offset) => data[green + offset] < 0.6);
    return light * (0.35 + (isSmall ? 5.65 * Math.max(0, (data[green] - 0.8) / 0.2) ** 2 : 0));
  });
  for (let n = 0; n < count; n++) {
    const [x, y] = [width, height].map((side) => Math.floor(side * (0.1 + 0.8 * random())));
    const power = 20 * 30 ** random();
    const colour = Array.from({ length: channels }, () => 0.4 + 0.6 * random());
    for (let tap = 0; tap < 81; tap++) {
      const [dx, dy] = [(tap % 9) - 4, Math.floor(tap / 9) - 4];
      const light = (power * Math.exp(-(dx * dx + dy * dy) / 2 / sigma ** 2)) / (2 * Math.PI * sigma ** 2);
      for (let c = 0; c < channels; c++) night[(y + dy) * row + (x + dx) * channels + c] += light * colour[c];
    }
  }
  return { data: night, width, height, channels };
}

/** Each sample moved by `share` of the way to the binomial mean of its 3 × 3 neighbours; away from it if negative. */
function smoothed(image: Light, share: number): Light {
  if (share === 0) return image;
  const { data, width, channels } = image;
  const along = (from: Float64Array, step: number) => {
    const to = from.slice();
    for (let i = step; i < from.length - step; i++) to[i] = (from[i - step] + 2 * from[i] + from[i + step]) / 4;
    return to;
  };
  const moved = along(along(data, channels), width * channels);
  for (let i = 0; i < data.length; i++) moved[i] = data[i] + share * (moved[i] - data[i]);
  return { ...image, data: moved };
}

/** What the camera makes of light, but for noise and JPEG. */
export function develop(light: Light, { contrast = 0, sharpening = 0 }: Partial<Shot> = {}) {
  const curved = light.data.map((level) => {
    const value = encode(Math.min(Math.max(level, 0), 1));
    return value + contrast * value * (3 * value - 2 * value * value - 1);
  });
  return asType(smoothed({ ...light, data: curved }, -sharpening), Uint8Array, 255);
}

/** The JPEG that the camera saves of the light on its sensor. */
export function capture(light: Light, shot: Partial<Shot>) {
  const { photons = 4000, clumping = 0, quality = 93, seed = 1 } = shot;
  const grain = smoothed(addNoise({ ...light, data: new Float64Array(light.data.length) }, 1, seed), clumping).data;
  const data = light.data.map((value, i) => value + grain[i] * Math.sqrt(Math.max(value, 0) / photons));
  return throughJpeg(develop({ ...light, data }, shot), quality);
}

/** `near` inside an ellipse of a tenth to a half of the frame, and `far` around it. */
export function layered(near: Light, far: Light, random: () => number): Light {
  const { width, height, channels } = far;
  const [midX, midY, across, down] = [0.3, 0.4, 0.14, 0.2].map((least) => least + 0.3 * random());
  const data = far.data.map((value, i) => {
    const pixel = Math.floor(i / channels);
    const [x, y] = [((pixel % width) / width - midX) / across, (pixel / width / height - midY) / down];
    const cover = Math.min(Math.max(30 * (1 - Math.sqrt(x * x + y * y)), 0), 1);
    return value + cover * (near.data[i] - value);
  });
  return { ...far, data };
}

export async function throughJpeg({ data, width, height, channels = 1 }: Image<Uint8Array>, quality: number) {
  const file = await sharp(data, { raw: { width, height, channels: channels as 1 | 3 } })
    .jpeg({ quality })
    .toBuffer();
  const decoded = sharp(file).toColourspace(channels === 1 ? 'b-w' : 'srgb');
  return { data: new Uint8Array(await decoded.raw().toBuffer()), width, height, channels };
}

/**
 * Photographs a scene of sRGB values in [0, 1]. Light adds up along a path of yaw, pitch and roll, gets photon noise,
 * is clipped, encoded and sharpened, loses a margin, and is saved as JPEG. `psf` is the centre of the true field.
 * `expose` may be a quicker way to the same sum.
 */
export async function shoot(
  scene: Image,
  shot: Shot,
  expose: (...given: Parameters<typeof sumPoses>) => Light | Promise<Light> = sumPoses,
) {
  const { width, height, channels = 1 } = scene;
  const { roll = 0, focalLength = 8, lamps = 0, lampWidth = 1, parallax = 1, seed = 1 } = shot;
  const day = { data: Float64Array.from(scene.data).map(decode), width, height, channels };
  const light = lamps > 0 ? lightLamps(day, lamps, lampWidth, seeded(seed + 1)) : day;
  const focal = focalLength * width;
  const path = drawPath(shot, focal, Math.hypot(width, height) / 2);
  const furthest = Math.max(...path.flatMap(({ yaw, pitch }) => [Math.abs(yaw), Math.abs(pitch)]));
  const margin = Math.ceil(furthest * focal * (1 + 0.5 / focalLength ** 2) + roll) + 2;
  const framed = (image: Light) => crop(image, margin, margin, width - 2 * margin, height - 2 * margin);
  const far = await expose(light, path, focal);
  const nearPath = path.map(({ yaw, pitch, roll }) => ({ yaw: parallax * yaw, pitch: parallax * pitch, roll }));
  const exposed = framed(parallax === 1 ? far : layered(await expose(light, nearPath, focal), far, seeded(seed + 2)));
  const field = traceField(exposed.width, exposed.height, path, focal, margin);
  const psf = field.psfs[field.psfs.length >> 1];
  return { sharp: develop(framed(light), shot), blurred: await capture(exposed, shot), field, psf };
}
