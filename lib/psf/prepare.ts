// The repairs of a PSF as an instrument or another program gives it.
import { runSync } from '../core/addon.js';
import { median, sum } from '../core/helpers.js';
import type { Image } from '../core/image.js';
import { isVolume, type Volume } from '../core/volume.js';
import { takeDeepPsf } from './check.js';
import { type Axes, drawKernel, forEachTap, originOf, peakOf, published, sidesOf, tapAt, trimAbout } from './grid.js';
import type { DeepKernel, Psf } from './types.js';

/** A floor is read from at most so many taps, and is not believed in a frame with a shorter side than this. */
const floorSample = { most: 20_000, leastSide: 9 };

/**
 * The flat, noisy level that most taps lie on, if they do. The wings of a true PSF vary by as much as their own level,
 * and its negative lobes are far deeper than the rest of it is rough.
 */
function floorOf(kernel: DeepKernel): { level: number; noise: number } | undefined {
  const { data, width, height } = kernel;
  if (Math.min(width, height) < floorSample.leastSide) return undefined;
  const stride = Math.ceil(data.length / floorSample.most) | 1;
  const taps = Array.from({ length: Math.floor(data.length / stride) }, (_, i) => data[i * stride]);
  const middle = median(taps);
  // Only the lower side is free of the PSF's own light.
  const lower = taps.filter((tap) => tap < middle).map((tap) => (middle - tap) ** 2);
  const ties = taps.filter((tap) => tap === middle).length;
  const noise = Math.sqrt(sum(lower) / (lower.length + ties / 2));
  const isFlat = taps.every((tap) => tap >= middle - 6 * noise);
  const isRaised = middle > 4 * noise;
  const dipsBelowZero = noise > 0 && taps.filter((tap) => tap < 0).length > taps.length / 4;
  if (!isFlat || !(isRaised || dipsBelowZero) || !(peakOf(kernel).value - middle > 15 * noise)) return undefined;
  // The rim holds least of the wings. A mean, since counts are whole numbers and their median is one too.
  let [total, count] = [0, 0];
  const [, , focus] = peakOf(kernel).at;
  forEachTap(kernel, (tap, x, y, z) => {
    const isRim = Math.min(x, y, width - 1 - x, height - 1 - y) < Math.min(width, height) / 10;
    if (!isRim || Math.abs(z - focus) > 2 || Math.abs(tap - middle) > 4 * noise) return;
    total += tap;
    count++;
  });
  return count > 0 ? { level: total / count, noise } : undefined;
}

/** The brightest tap at each place along each axis. */
function profilesOf(kernel: DeepKernel): Float64Array[] {
  const [across, down, deep] = sidesOf(kernel).map((side) => new Float64Array(side));
  forEachTap(kernel, (tap, x, y, z) => {
    across[x] = Math.max(across[x], tap);
    down[y] = Math.max(down[y], tap);
    deep[z] = Math.max(deep[z], tap);
  });
  return [across, down, deep];
}

/** Whether the origin is in the corner, with the light wrapping round to the far sides and the middle dark. */
function isInCorner(kernel: DeepKernel): boolean {
  const { value: peak } = peakOf(kernel);
  const profiles = profilesOf(kernel).filter(({ length }) => length > 1);
  const isHollow = (profile: Float64Array): boolean =>
    profile
      .subarray(Math.floor(0.4 * profile.length), Math.ceil(0.6 * profile.length))
      .every((tap) => tap < 0.05 * peak);
  const wraps = (profile: Float64Array): boolean => profile[profile.length - 1] > 0.02 * peak;
  // Two lone taps at the ends are a double image.
  const lit = kernel.data.reduce((count, tap) => count + Number(tap > 0.02 * peak), 0);
  return lit > 2 && kernel.data[0] > 0.1 * peak && profiles.every(isHollow) && profiles.some(wraps);
}

function fromCorner(kernel: DeepKernel): DeepKernel {
  const { width, height, slices } = kernel;
  const back = (at: number, side: number): number => (at + side - (side >> 1)) % side;
  return drawKernel(sidesOf(kernel), (x, y, z) => tapAt(kernel, back(x, width), back(y, height), back(z, slices)));
}

/** The middle of the light, if in its brightest slice that is one compact and even blob, as a bead's is and a path's is not. */
function beadCentre(kernel: DeepKernel): Axes | undefined {
  const { value: peak, at } = peakOf(kernel);
  const lit: { tap: number; x: number; y: number }[] = [];
  forEachTap(kernel, (tap, x, y, z) => {
    if (z === at[2] && tap > 0.05 * peak) lit.push({ tap, x, y });
  });
  if (lit.length < 5) return undefined;
  const total = sum(lit.map(({ tap }) => tap));
  const meanOf = (value: (x: number, y: number) => number): number =>
    sum(lit.map(({ tap, x, y }) => tap * value(x, y))) / total;
  const [left, top] = [meanOf((x) => x), meanOf((_, y) => y)];
  const [xx, yy, xy] = [
    meanOf((x) => (x - left) ** 2),
    meanOf((_, y) => (y - top) ** 2),
    meanOf((x, y) => (x - left) * (y - top)),
  ];
  const area = xx * yy - xy * xy;
  // The trace of an ellipse three times as long as it is wide is 3⅓ times the root of its determinant.
  if (!(xx + yy < 3.33 * Math.sqrt(area))) return undefined;
  const blob = (x: number, y: number): number =>
    Math.exp(-(yy * (x - left) ** 2 - 2 * xy * (x - left) * (y - top) + xx * (y - top) ** 2) / (2 * area));
  const likeness = (total * meanOf(blob)) / Math.sqrt(Math.PI * Math.sqrt(area) * sum(lit.map(({ tap }) => tap * tap)));
  return likeness > 0.93 ? [Math.round(left), Math.round(top), at[2]] : undefined;
}

export interface Repairs {
  kernel: DeepKernel;
  /** The level that was taken off, with its noise. */
  floor?: { level: number; noise: number };
  wasInCorner: boolean;
  isBead: boolean;
  /** Where a bead lies from the origin, when that is too far for the shift between two colours. It has not been moved. */
  astray?: Axes;
}

/** A bead is astray when it is further than this from the origin, which gets less than this share of its peak. */
const astrayPast = { pixels: 3, share: 0.1 };

/** Makes the repairs that move no light, on a private kernel. */
export function repair(given: DeepKernel): Repairs {
  const floor = floorOf(given);
  if (floor) {
    for (let i = 0; i < given.data.length; i++) given.data[i] -= floor.level;
    runSync('smoothWings', {
      kernel: { ...given, height: given.height * given.slices },
      slices: given.slices,
      noise: floor.noise,
    });
  }
  const wasInCorner = isInCorner(given);
  const kernel = wasInCorner ? fromCorner(given) : given;
  const origin = originOf(kernel);
  const shift = beadCentre(kernel)?.map((at, axis) => at - origin[axis]) as Axes | undefined;
  // A frame that still has its offset is as the camera gave it, and so nobody has placed its origin.
  const isRaw = floor !== undefined && floor.level > floor.noise;
  const isFar =
    shift &&
    Math.hypot(...shift) > astrayPast.pixels &&
    tapAt(kernel, ...origin) < astrayPast.share * peakOf(kernel).value;
  return {
    kernel,
    floor,
    wasInCorner,
    isBead: shift !== undefined,
    astray: isFar || (isRaw && shift?.some(Boolean)) ? shift : undefined,
  };
}

/** The repaired kernel about its bead, if that is astray, and without its empty border. */
export function centred({ kernel, astray = [0, 0, 0] }: Repairs): DeepKernel {
  return trimAbout(kernel, originOf(kernel).map((at, axis) => at + astray[axis]) as Axes);
}

/**
 * A PSF as an instrument gives it, made fit to use: a camera's offset is taken off with its noise, an origin in the corner
 * is brought to the middle, and so is a bead that lies far from it. The result is trimmed, has odd sides and sums to 1.
 * A path of shake, and a shift of up to 3 pixels such as that between two colours, are not moved.
 */
export function preparePsf(psf: Volume): Volume<Float64Array>;
export function preparePsf(psf: Psf): Image<Float64Array>;
export function preparePsf(psf: Psf | Volume): Image<Float64Array> | Volume<Float64Array> {
  return {
    ...published(centred(repair(takeDeepPsf(psf))), isVolume(psf)),
    ...(psf.metadata?.voxelSize && { metadata: { voxelSize: psf.metadata.voxelSize } }),
  };
}
