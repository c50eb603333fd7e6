import type { Image } from '../core/image.js';
import type { Plane, Samples } from '../core/samples.js';
import type { Volume } from '../core/volume.js';

/**
 * A point spread function: one channel, with its origin at `floor(width / 2), floor(height / 2)`. It is applied by
 * true convolution, so it looks like the blurred picture of a point.
 */
export type Psf = Image;

/**
 * A PSF for each source pixel. The nodes are at the centres of the cells of a grid over the picture, row-major. The
 * PSF is bilinear between them and constant beyond. With one node a pixel it is the degradation matrix.
 */
export interface PsfField {
  psfs: Psf[];
  columns: number;
  rows: number;
}

/** A stack's PSF. */
export interface StackPsf<T extends Samples = Samples> extends Volume<T> {
  /**
   * If it changes with depth: the PSF of a source in each of some slices of the stack, in rising order and all of one size. It is
   * linear between them and constant beyond. `data` is then only a picture of it.
   */
  byDepth?: { slice: number; psf: Volume<T> }[];
}

/** What a known blur may be. A volume's PSF has its origin at `floor(slices / 2)` in depth. A list has one for each channel. */
export type KnownPsf = Psf | StackPsf | PsfField | readonly (Psf | StackPsf | PsfField)[];

/** A checked, private PSF. */
export type Kernel = Plane<Float64Array>;

/** The same with a depth, which is 1 for a picture's. */
export type DeepKernel = Kernel & { slices: number };

export type { KernelField } from '../core/operations.js';
