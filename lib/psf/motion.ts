import type { Image } from '../core/image.js';
import { checkOptions, number } from '../core/options.js';
import { drawPsf, identity } from './canvas.js';

export interface MotionOptions {
  /** How far the picture moved, in pixels. */
  length: number;
  /** Degrees counter-clockwise from +x, as the picture is seen. Default 0. */
  angle?: number;
}

const tent = (offset: number): number => Math.max(0, 1 - Math.abs(offset));

/**
 * Straight motion at a steady speed, centred on the origin. Each tap is the exact overlap of its pixel with a moving
 * pixel, averaged over the path, so the PSF changes smoothly with length and angle and tends to the identity at 0.
 */
export function motion(options: MotionOptions): Image<Float64Array> {
  const { length, angle = 0 } = checkOptions(options, { angle: number() }, { length: number({ min: 0 }) });
  if (length < 1e-9) return identity();
  const radians = ((angle % 180) * Math.PI) / 180;
  const snap = (value: number): number => (Math.abs(value) < 1e-12 ? 0 : value);
  const stepX = snap(Math.cos(radians));
  const stepY = snap(-Math.sin(radians));
  const half = length / 2;

  const weight = (x: number, y: number): number => {
    if (Math.abs(x * stepY - y * stepX) >= Math.SQRT2) return 0;
    const overlap = (t: number): number => tent(t * stepX - x) * tent(t * stepY - y);
    // The overlap is quadratic between the points where the path crosses a line of pixel centres.
    const crossings = [-1, 0, 1].flatMap((side) => [(x + side) / stepX, (y + side) / stepY]);
    const cuts = [-half, ...crossings.filter((t) => Math.abs(t) < half), half].sort((a, b) => a - b);
    let sum = 0;
    for (let i = 1; i < cuts.length; i++) {
      const [from, to] = [cuts[i - 1], cuts[i]];
      sum += ((to - from) / 6) * (overlap(from) + 4 * overlap((from + to) / 2) + overlap(to));
    }
    return sum;
  };
  const reach = (step: number): number => Math.max(0, Math.ceil(Math.abs(step) * half - 1e-9));
  return drawPsf(reach(stepX), reach(stepY), weight);
}
