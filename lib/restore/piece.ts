// What it takes to restore a box of a picture or a stack as it would be within the whole.
import type { Region } from '../core/image.js';
import type { Need } from '../core/memory.js';
import { isField, takeBlurs, takeField } from '../psf/check.js';
import { cropField, toPsfField } from '../psf/field.js';
import type { Psf, PsfField, StackPsf } from '../psf/types.js';
import type { Choices } from './choices.js';
import { needToRestore } from './need.js';
import type { RestoreSettings } from './options.js';
import { leastOverlap, overlapOf, volumeOverlap } from './task.js';

type OneBlur = Psf | StackPsf | PsfField;

export interface Extent {
  width: number;
  height: number;
  slices: number;
}

export type Box = Region & { front: number; slices: number };

/** How far a box must reach past what is kept of it, on each side. It follows native/restore/problem.cpp. */
export function overlapFor(psf: OneBlur, method: Choices['method']): Extent {
  const kernels: (Psf & { slices?: number })[] = isField(psf) ? psf.psfs : [psf];
  const [width, height, slices] = (['width', 'height', 'slices'] as const).map((axis) =>
    Math.max(...kernels.map((kernel) => kernel[axis] ?? 1)),
  );
  const widths = slices > 1 ? volumeOverlap : Math.max(overlapOf[method], leastOverlap);
  const reach = (side: number): number => Math.ceil(Math.min(widths * side, leastOverlap * side + 112) + 16);
  return { width: reach(width), height: reach(height), slices: slices > 1 ? reach(slices) : 0 };
}

/** The blur of a box of the whole. */
export function cropPsf(psf: OneBlur, whole: Extent, box: Box): OneBlur {
  if (isField(psf)) return toPsfField(cropField(takeField(psf, false), whole, box));
  const byDepth = (psf as StackPsf).byDepth?.map((layer) => ({ ...layer, slice: layer.slice - box.front }));
  return byDepth ? { ...psf, byDepth } : psf;
}

/** Gives the memory that a box of floats needs, by its size. */
export function needForBox(psf: OneBlur, channels: number, isStack: boolean, settings: RestoreSettings) {
  const stackedOf = ({ width, height, slices }: Extent) => {
    const data = { byteLength: 4 * width * height * slices * channels, BYTES_PER_ELEMENT: 4 } as Float32Array;
    return { image: { data, width, height: height * slices, channels }, ...(isStack && { slices }) };
  };
  const [field] = takeBlurs(psf, stackedOf({ width: 1, height: 1, slices: 1 }), settings.normalize);
  return (size: Extent): Need => needToRestore(stackedOf(size), field, settings);
}
