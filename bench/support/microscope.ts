// The microscope that the benchmarks of stacks simulate.
import { convolve, type StackPsf, type Volume } from '../../lib/index.js';
import { exposed, nucleus, type Sides, specimen } from '../../test/support/stacks.js';

export const [whole, seen]: Sides[] = [
  [192, 192, 72],
  [128, 128, 32],
];

export type Draw = (seed: number) => Volume;
export const beads: Draw = (seed) => specimen(whole, 500, 45, seed);
export const dense: Draw = (seed) => nucleus(whole, seed);

/** The middle of a specimen as the camera counts it, and the truth. */
export async function observed(draw: Draw, kernel: StackPsf, peak: number, seed: number) {
  const scene = draw(seed);
  return exposed(scene, await convolve(scene, kernel), seen, { peak, seed });
}

const squaredError = (a: Volume, b: Volume): number =>
  Float64Array.from(a.data).reduce((sum, value, i) => sum + (value - b.data[i]) ** 2, 0);

/** In PSNR over the input. */
export const gainOf = (result: Volume, { stack, truth }: { stack: Volume; truth: Volume }): number =>
  10 * Math.log10(squaredError(stack, truth) / squaredError(result, truth));
