import type { Region } from '../core/image.js';
import type { JobOptions } from '../core/job.js';
import type { Psf, PsfField } from '../psf/types.js';

/** A kind of blur with its parameters, in pixels and degrees. */
export type BlurModel =
  | { model: 'none' }
  | { model: 'motion'; length: number; angle: number }
  | { model: 'defocus'; radius: number }
  | { model: 'gaussian'; sigma: number }
  | { model: 'shake' };

/** The blur of a picture. `'none'` means that none was found, and its PSF is a single tap. */
export type Blur = BlurModel & {
  /** With a `field`, the PSF at the centre of the frame. */
  psf: Psf;
  /** The blur all over the frame, when the camera turned so that one PSF explains the picture less well. */
  field?: PsfField;
  /** Whether the blur was made in linear light, before the tone curve. Hand it to `deconvolve` with the PSF. */
  linearLight: boolean;
  /** The probability that restoring makes the picture better. It is 1 for `'none'`. */
  confidence: number;
};

export interface EstimateOptions extends JobOptions {
  /** The kind of blur. Default `'auto'`: whichever explains the picture best, or none. */
  model?: 'auto' | 'motion' | 'defocus' | 'gaussian' | 'shake';
  /** The most pixels across that the blur may be. Default: a quarter of the shorter side or a fifth of the longer, up to 201. */
  maxSize?: number;
  /** Where to look. Default: the parts of the picture with the most detail. With it, the answer is one PSF. */
  region?: Region;
  /** The box that is blurred, such as a moving car. The blur is found there, unless `region` says where. */
  only?: Region;
  /** Whether the samples are sRGB and were blurred in linear light. Default: the evidence decides; false for floats. */
  linearLight?: boolean;
  /** The level at which samples clip. Default: the largest value of an integer type; floats have none. */
  white?: number;
}
