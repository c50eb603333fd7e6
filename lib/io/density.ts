// Pixels for a unit of length, as each format states them.
import type { Metadata } from '../core/image.js';
import { type Directory, integerOf, ratioOf, tags } from './directory.js';
import type { Warn } from './options.js';

export const inches = { inch: 1, centimetre: 1 / 2.54, metre: 1 / 0.0254 };

/** `unit` is in inches, and left out when the file names none. */
export function densityMetadata(x: number, y: number, unit?: number): Metadata {
  if (!(x > 0 && y > 0 && x + y < Infinity)) return {};
  if (!unit) return x === 1 && y === 1 ? {} : { unitlessDensity: { x, y } };
  // 300 to the inch is stored as 11811 to the metre.
  const [density, verticalDensity] = [x / unit, y / unit].map((value) =>
    value > 10 && Math.abs(value - Math.round(value)) < 0.015 ? Math.round(value) : value,
  );
  return density === verticalDensity ? { density } : { density, verticalDensity };
}

/** Of a TIFF page or an EXIF block. */
export function densityOfDirectory(directory: Directory): Metadata {
  const [x, y] = [tags.xResolution, tags.yResolution].map((tag) => ratioOf(directory.get(tag)));
  const unit = integerOf(directory.get(tags.resolutionUnit)) ?? 2;
  return densityMetadata(x, y || x, { 2: inches.inch, 3: inches.centimetre }[unit]);
}

/** For a picture that has had a quarter turn. */
export function transposed({ density, verticalDensity, unitlessDensity: bare, voxelSize }: Metadata): Metadata {
  return {
    ...(verticalDensity && { density: verticalDensity, verticalDensity: density }),
    ...(bare && { unitlessDensity: { x: bare.y, y: bare.x } }),
    ...(voxelSize && { voxelSize: { ...voxelSize, x: voxelSize.y, y: voxelSize.x } }),
  };
}

/**
 * The density in the first of a format's `units` in which it lies from `least` to `most`. `unit` counts them from 1, and is 0
 * for none. What fits no unit is left out, with a warning.
 */
export function densityIn(
  { density, verticalDensity = density, unitlessDensity: bare }: Metadata,
  units: number[],
  [least, most]: number[],
  warn: Warn,
): { x: number; y: number; unit: number } | undefined {
  const forms =
    density && verticalDensity
      ? units.map((length, i) => ({ x: density * length, y: verticalDensity * length, unit: i + 1 }))
      : bare && [{ ...bare, unit: 0 }];
  const fitting = forms?.find(({ x, y }) => Math.min(x, y) >= least && Math.max(x, y) <= most);
  if (forms && !fitting) warn(`this format cannot state a density of ${density ?? bare?.x}, so it was left out`);
  return fitting;
}
