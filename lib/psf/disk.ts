import type { Image } from '../core/image.js';
import { checkOptions, number } from '../core/options.js';
import { drawPsf, identity } from './canvas.js';

export interface DiskOptions {
  /** In pixels. */
  radius: number;
}

/** The signed area of the disk inside the rectangle between its centre and (x, y). */
function cornerArea(radius: number, x: number, y: number): number {
  const right = Math.min(Math.abs(x), radius);
  const top = Math.min(Math.abs(y), radius);
  const arcHeight = (t: number): number => Math.sqrt((radius - t) * (radius + t));
  const underArc = (t: number): number => (t * arcHeight(t) + radius * radius * Math.atan2(t, arcHeight(t))) / 2;
  const flat = Math.min(right, arcHeight(top));
  return Math.sign(x * y) * (flat * top + underArc(right) - underArc(flat));
}

/** Defocus through a round aperture. Each tap is the exact area of the disk inside its pixel. */
export function disk(options: DiskOptions): Image<Float64Array> {
  const { radius } = checkOptions(options, {}, { radius: number({ min: 0 }) });
  if (radius <= 0.5) return identity();
  const reach = Math.ceil(radius - 0.5);
  return drawPsf(reach, reach, (signedX, signedY) => {
    const [x, y] = [Math.abs(signedX), Math.abs(signedY)];
    if (Math.hypot(x + 0.5, y + 0.5) <= radius) return 1;
    if (Math.hypot(Math.max(0, x - 0.5), Math.max(0, y - 0.5)) >= radius) return 0;
    const column = (edge: number): number => cornerArea(radius, edge, y + 0.5) - cornerArea(radius, edge, y - 0.5);
    return Math.max(0, column(x + 0.5) - column(x - 0.5));
  });
}
