// A kernel on another grid.
import { sinc, sum } from '../core/helpers.js';
import { checkLimit } from '../core/limits.js';
import { type Axes, drawKernel, sidesOf, tapAt } from './grid.js';
import type { DeepKernel } from './types.js';

const lobes = 3;
const lanczos = (x: number): number => (Math.abs(x) < lobes ? sinc(x) * sinc(x / lobes) : 0);

/** In old taps: the further width over which a new one gathers light, as points that are spread over it. */
function spreadOver(width: number): number[] {
  const count = Math.ceil(2 * width) + 1;
  return Array.from({ length: count }, (_, i) => ((i + 0.5) / count - 0.5) * width);
}

function resampledAlong(kernel: DeepKernel, axis: number, step: number): DeepKernel {
  if (step === 1) return kernel;
  const sides = sidesOf(kernel);
  const origin = sides[axis] >> 1;
  const reach = Math.floor(origin / step + 1e-6);
  checkLimit('psfSize', 2 * reach + 1, 'The size of the resampled PSF');
  // A pixel gathers the light of its area, of which the old taps hold their own share. A slice is one plane of focus.
  const offsets = spreadOver(axis < 2 && step > 1 ? Math.sqrt(step * step - 1) : 0);
  const rows = Array.from({ length: 2 * reach + 1 }, (_, i) => {
    const centre = origin + (i - reach) * step;
    const weights = Array.from({ length: sides[axis] }, (_, tap) => ({
      tap,
      weight: sum(offsets.map((offset) => lanczos(centre + offset - tap))),
    })).filter(({ weight }) => Math.abs(weight) > 1e-12);
    const total = sum(weights.map(({ weight }) => weight));
    return weights.map(({ tap, weight }) => ({ tap, weight: weight / total }));
  });
  sides[axis] = rows.length;
  checkLimit('pixels', sides[0] * sides[1] * sides[2], 'The number of taps in the resampled PSF');
  return drawKernel(sides, (...at) => {
    let value = 0;
    for (const { tap, weight } of rows[at[axis]]) {
      at[axis] = tap;
      value += weight * tapAt(kernel, ...at);
    }
    return value;
  });
}

/** About the same origin, with taps that are so many of the old ones apart. It has no set scale, and no new negative taps. */
export function resampled(kernel: DeepKernel, steps: Axes): DeepKernel {
  const least = kernel.data.reduce((low, tap) => Math.min(low, tap), 0);
  const result = steps.reduce((done, step, axis) => resampledAlong(done, axis, step), kernel);
  return { ...result, data: result.data.map((tap) => Math.max(tap, least)) };
}
