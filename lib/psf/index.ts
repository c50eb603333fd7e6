/** Builders of PSFs. Each returns a `Float64Array` of odd size that sums to 1. */
export * as psf from './builders.js';
export type { DiskOptions } from './disk.js';
export type { FromLineOptions } from './from-line.js';
export type { GaussianOptions } from './gaussian.js';
export type { MotionOptions } from './motion.js';
export type { Psf, PsfField } from './types.js';
export type { ZernikeOptions } from './zernike.js';
