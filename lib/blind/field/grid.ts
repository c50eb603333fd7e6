import { DeblurError } from '../../core/errors.js';
import type { Image } from '../../core/image.js';
import { checkLimit } from '../../core/limits.js';
import { integer } from '../../core/options.js';
import { allocate } from '../../core/samples.js';
import type { KernelField } from '../../psf/types.js';

export interface Grid {
  /** Nodes across the picture. More follow the lens more closely, and each has less to learn from. */
  columns: number;
  /** Nodes down the picture. */
  rows: number;
}

export const gridRules = { columns: integer({ min: 1 }), rows: integer({ min: 1 }) };

/** A narrower cell holds too little to fit even the smallest PSF to. */
const narrowestCell = 8;
/** The values that the fit holds for each tap. */
const valuesPerTap = 20;

/** Refuses a grid and a PSF size that are past the limits. `name` is the option that gave the size. */
export function checkGrid({ columns, rows }: Grid, size: number, name: string): void {
  checkLimit('psfSize', size, name);
  checkLimit(
    'matrixElements',
    valuesPerTap * columns * rows * size ** 2,
    `${valuesPerTap} × columns × rows × ${name}²`,
  );
}

/** Refuses a picture that is too small for the grid, or narrower than `leastSide`. */
export function checkRoom(image: Image, name: string, { columns, rows }: Grid, leastSide: number): void {
  const [width, height] = [columns, rows].map((cells) => Math.max(cells * narrowestCell, leastSide));
  if (image.width >= width && image.height >= height) return;
  const message = `${name} must be at least ${width} × ${height} for this grid and PSF size, but is ${image.width} × ${image.height}`;
  throw new DeblurError('INVALID_IMAGE', message);
}

/** A field that does not blur. */
export function sharpField({ columns, rows }: Grid, size: number): KernelField {
  const data = allocate(Float64Array, columns * rows * size ** 2);
  for (let origin = (size >> 1) * (size + 1); origin < data.length; origin += size ** 2) data[origin] = 1;
  return { data, width: size, height: size, columns, rows };
}
