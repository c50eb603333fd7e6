// A planet through the air, for tests and benchmarks. Of the package it calls only the transform and `convolve`.
import { convolve, type Image } from '../../lib/index.js';
import { fftSync } from '../../lib/numeric/index.js';
import { resampled } from './bursts.js';
import type { Light } from './camera.js';
import { addNoise, asType, scene, seeded } from './scenes.js';

/** A disk with belts, spots and a darker limb, on a black sky. */
export function planet(side: number, seed = 1): Light {
  const spots = scene(side, side, 1, seed).data;
  const radius = 0.34 * side;
  const data = spots.map((spot, i) => {
    const [x, y] = [i % side, Math.floor(i / side)].map((place) => (place - side / 2) / radius);
    const cover = Math.min(Math.max(radius * (1 - Math.hypot(x, y)) + 0.5, 0), 1);
    const belts = 0.62 + 0.12 * Math.tanh(3 * Math.sin(11 * y + Math.sin(5 * y + seed) + 0.2 * Math.sin(9 * x)));
    return cover * (belts + 0.3 * (spot - 0.5)) * Math.max(1 - x * x - y * y, 0.03) ** 0.15;
  });
  return { data, width: side, height: side, channels: 1 };
}

export interface Air {
  /** The telescope's aperture over Fried's length. Each frame has between half and one and a half times this. */
  strength: number;
  /** The deviation of the shifts that differ across the disk, in pixels. */
  distortion: number;
  /** At white. */
  photons: number;
  seed?: number;
}

const grid = 48;
/** Wavelength over aperture, in pixels. */
const sampling = 2;

/** Random waves. Each has a number in [least, most] radians for each unit, and the amplitude that `amplitude` gives that. */
function waves(
  count: number,
  least: number,
  most: number,
  amplitude: (number: number) => number,
  random: () => number,
) {
  const all = Array.from({ length: count }, (_, i) => {
    const [number, direction] = [least * (most / least) ** ((i + random()) / count), 2 * Math.PI * random()];
    const size = amplitude(number) * Math.sqrt(-Math.log(1 - random()));
    return [number * Math.cos(direction), number * Math.sin(direction), 2 * Math.PI * random(), size];
  });
  return (x: number, y: number) =>
    all.reduce((sum, [a, b, phase, size]) => sum + size * Math.cos(a * x + b * y + phase), 0);
}

/** The speckles of a short exposure, from a wavefront with Kolmogorov's spectrum: 0.023·r₀^(−5/3)·f^(−11/3). */
function speckles(strength: number, random: () => number): Image<Float64Array> {
  const [count, least, most] = [48, 0.7, 70];
  const band = Math.log(most / least) / count;
  const power = (number: number) =>
    2 * Math.PI * 0.023 * strength ** (5 / 3) * (number / 2 / Math.PI) ** (-5 / 3) * band;
  const wavefront = waves(count, least, most, (number) => Math.sqrt(2 * power(number)), random);
  const field = new Float64Array(2 * grid * grid);
  for (let i = 0; i < grid * grid; i++) {
    const [x, y] = [i % grid, Math.floor(i / grid)].map((place) => ((place - grid / 2 + 0.5) * sampling) / grid);
    if (Math.hypot(x, y) > 0.5) continue;
    // The checker brings the origin to the middle.
    const phase = wavefront(x, y) + Math.PI * (i + Math.floor(i / grid));
    field.set([Math.cos(phase), Math.sin(phase)], 2 * i);
  }
  const image = fftSync(field, [grid, grid]);
  const data = Float64Array.from({ length: grid * grid }, (_, i) => image[2 * i] ** 2 + image[2 * i + 1] ** 2);
  return { data, width: grid, height: grid };
}

/** One frame of 8 bits, in linear light. The same number gives the same frame. */
export async function throughAir(truth: Light, { strength, distortion, photons, seed = 1 }: Air, frame: number) {
  const random = seeded(100_003 * seed + frame);
  const [across, down] = [0, 1].map(() => waves(5, 0.03, 0.1, () => distortion * Math.sqrt(2 / 5), random));
  const bent = resampled(truth, (x, y) => [x + across(x, y), y + down(x, y)]);
  const light = await convolve(bent, speckles(strength * (0.5 + random()), random), { threads: 1 });
  const grain = addNoise({ ...truth, data: new Float64Array(truth.data.length) }, 1, 7 * seed + 13 * frame).data;
  const data = light.data.map((level, i) => level + grain[i] * Math.sqrt((Math.max(level, 0) + 0.02) / photons));
  return asType({ ...truth, data }, Uint8Array, 255);
}

/** Plain lucky imaging: the mean of the sharpest tenth of the frames, each moved so that its light is centred. */
export function meanOfBest(frames: Image[]): Image<Uint8Array> {
  const { width, height } = frames[0];
  // Differences three pixels apart in the mean of 2 × 2, which noise hardly moves.
  const sharpnessOf = ({ data }: Image) => {
    const square = (at: number) => data[at] + data[at + 1] + data[at + width] + data[at + width + 1];
    let sum = 0;
    for (let at = 0; at < data.length - 4 * width - 4; at++)
      sum += (square(at + 3) - square(at)) ** 2 + (square(at + 3 * width) - square(at)) ** 2;
    return sum;
  };
  const ranked = frames
    .map((frame) => ({ frame, sharpness: sharpnessOf(frame) }))
    .sort((a, b) => b.sharpness - a.sharpness);
  const best = ranked.slice(0, Math.ceil(frames.length / 10));
  const data = new Float64Array(width * height);
  for (const { frame } of best) {
    const moment = (term: (at: number) => number) =>
      Float64Array.from(frame.data).reduce((sum, level, at) => sum + level * term(at), 0);
    const [x, y] = [moment((at) => at % width), moment((at) => Math.floor(at / width))].map(
      (sum) => sum / moment(() => 1),
    );
    for (const [at, level] of resampled(frame, (u, v) => [u + x - width / 2, v + y - height / 2]).data.entries())
      data[at] += level / best.length;
  }
  return asType({ data, width, height }, Uint8Array);
}
