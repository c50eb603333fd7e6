import type { Region } from '../core/image.js';
import type { JobOptions } from '../core/job.js';
import type { Psf } from '../psf/types.js';

/** A kind of blur with its parameters, in pixels and degrees. */
export type BlurModel =
  | { model: 'none' }
  | { model: 'motion'; length: number; angle: number }
  | { model: 'defocus'; radius: number }
  | { model: 'gaussian'; sigma: number }
  | { model: 'shake' };

/** The blur of a picture. `'none'` means that none was found, and its PSF is a single tap. */
export type Blur = BlurModel & {
  psf: Psf;
  /** From 0 to 1: how far the PSF can be trusted. Under 0.5 it is often wrong. It is 1 for `'none'`. */
  confidence: number;
};

export interface EstimateOptions extends JobOptions {
  /** The kind of blur. Default `'auto'`: whichever explains the picture best, or none. */
  model?: 'auto' | 'motion' | 'defocus' | 'gaussian' | 'shake';
  /** The most pixels across that the blur may be. Default: a quarter of the picture's shorter side, up to 151. */
  maxSize?: number;
  /** Where to look. Default: the parts of the picture with the most detail. */
  region?: Region;
  /** The level at which samples clip. Default: the largest value of an integer type; floats have none. */
  white?: number;
}
