// Diffraction by direct sums. Nothing here calls the package.
import type { MicroscopeOptions } from '../../lib/index.js';
import { drawVolume, unitSum } from './stacks.js';

export const parts = (count: number) => Array.from({ length: count }, (_, i) => (i + 0.5) / count - 0.5);

/** Bessel's integral. */
const besselOf = (order: number, x: number) =>
  parts(48).reduce((sum, t) => sum + Math.cos(order * Math.PI * (t + 0.5) - x * Math.sin(Math.PI * (t + 0.5))), 0) / 48;

/** The scalar integral over the pupil, summed directly at 4 × 4 × 4 points of each voxel. */
export function diffraction(
  {
    numericalAperture,
    wavelength,
    immersionIndex,
    pixelSize,
    sliceSpacing,
    size,
    slices,
  }: MicroscopeOptions & { size: number; slices: number },
  { sampleIndex = immersionIndex, depth = 0, focus = 0 } = {},
) {
  const k = (2 * Math.PI) / wavelength;
  const rays = parts(120).map((t) => numericalAperture * (t + 0.5));
  const waves = new Map();
  const intensity = (radius: number, z: number) => {
    if (!waves.has(radius))
      waves.set(
        radius,
        rays.map((s) => s * besselOf(0, k * s * radius)),
      );
    let [re, im] = [0, 0];
    for (const [i, wave] of waves.get(radius).entries()) {
      const path =
        depth * Math.sqrt(sampleIndex ** 2 - rays[i] ** 2) - z * Math.sqrt(immersionIndex ** 2 - rays[i] ** 2);
      re += wave * Math.cos(k * path);
      im += wave * Math.sin(k * path);
    }
    return re * re + im * im;
  };
  const points = parts(4).flatMap((a) => parts(4).flatMap((b) => parts(4).map((c) => [a, b, c])));
  const voxel = (x: number, y: number, z: number) =>
    points.reduce(
      (sum, [a, b, c]) =>
        sum +
        intensity(
          pixelSize * Math.hypot(x + a - (size >> 1), y + b - (size >> 1)),
          focus + sliceSpacing * (z + c - (slices >> 1)),
        ),
      0,
    );
  return { volume: unitSum(drawVolume([size, size, slices], voxel)), intensity };
}

export const airyOf = (radius: number) => (x: number, y: number) =>
  parts(7)
    .flatMap((a) => parts(7).map((b) => (3.8317 * Math.hypot(x + a, y + b)) / radius + 1e-6))
    .reduce((sum, v) => sum + (besselOf(1, v) / v) ** 2, 0);

/** A pupil with an error of phase, summed ray by ray. `x` points right, `y` down and `z` deeper, in micrometres. */
export function throughPupil(
  { numericalAperture, wavelength, immersionIndex }: MicroscopeOptions,
  wavefront: (radius: number, angle: number) => number = () => 0,
) {
  const k = (2 * Math.PI) / wavelength;
  const rays = parts(24).flatMap((r) =>
    parts(32).map((t) => {
      const [s, angle] = [numericalAperture * (r + 0.5), 2 * Math.PI * t];
      return [
        s,
        s * Math.cos(angle),
        s * Math.sin(angle),
        Math.sqrt(immersionIndex ** 2 - s * s),
        wavefront(r + 0.5, angle),
      ];
    }),
  );
  return (x: number, y: number, z: number): number => {
    let [re, im] = [0, 0];
    for (const [s, right, up, along, error] of rays) {
      const phase = k * (x * right - y * up - z * along) - error;
      re += s * Math.cos(phase);
      im += s * Math.sin(phase);
    }
    return re * re + im * im;
  };
}
