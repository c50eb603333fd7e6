// What it takes to restore a box of a picture or a stack as it would be within the whole.
import type { Region } from '../core/image.js';
import type { Need } from '../core/memory.js';
import { isField, takeBlurs, takeField } from '../psf/check.js';
import { cropField, toPsfField } from '../psf/field.js';
import type { Psf, PsfField, StackPsf } from '../psf/types.js';
import { needToRestore } from './need.js';
import type { Plan } from './plan.js';
import type { Extent } from './tiles.js';
import { overlapOf, workFor } from './tiling.js';

type OneBlur = Psf | StackPsf | PsfField;

export type Box = Region & { front: number; slices: number };

/** How far a box must reach past what is kept of it, on each side: as far as a tile does. */
export function overlapFor(psf: OneBlur, plan: Plan, isStack: boolean): Extent {
  const kernels: (Psf & { slices?: number })[] = isField(psf) ? psf.psfs : [psf];
  const [width, height, slices] = (['width', 'height', 'slices'] as const).map((axis) =>
    Math.max(...kernels.map((kernel) => kernel[axis] ?? 1)),
  );
  return overlapOf({ width, height, slices, columns: 1, rows: 1 }, workFor(plan, isStack));
}

/** The blur of a box of the whole. */
export function cropPsf(psf: OneBlur, whole: Extent, box: Box): OneBlur {
  if (isField(psf)) return toPsfField(cropField(takeField(psf, false), whole, box));
  const byDepth = (psf as StackPsf).byDepth?.map((layer) => ({ ...layer, slice: layer.slice - box.front }));
  return byDepth ? { ...psf, byDepth } : psf;
}

/** Gives the memory that a box of floats needs, by its size. */
export function needForBox(psf: OneBlur, channels: number, isStack: boolean, plan: Plan) {
  const stackedOf = ({ width, height, slices }: Extent) => {
    const data = { byteLength: 4 * width * height * slices * channels, BYTES_PER_ELEMENT: 4 } as Float32Array;
    return { image: { data, width, height: height * slices, channels }, ...(isStack && { slices }) };
  };
  const [field] = takeBlurs(psf, stackedOf({ width: 1, height: 1, slices: 1 }), plan.normalize);
  return (size: Extent): Need => needToRestore(stackedOf(size), field, plan);
}
