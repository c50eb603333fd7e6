import type { Region } from '../core/image.js';
import type { JobOptions } from '../core/job.js';

export interface EstimateOptions extends JobOptions {
  /** The kind of blur. Default `'auto'`: whichever is expected to gain most, or none. */
  model?: 'auto' | 'motion' | 'defocus' | 'gaussian' | 'shake';
  /** From 0 to 1. A blur of less confidence is not used, and the verdict is `'unsolved'`. Default 0.6, and 0 if `model` names one. */
  minConfidence?: number;
  /** The most pixels across that the blur may be. Default: a quarter of the shorter side or a fifth of the longer, up to 201. */
  maxSize?: number;
  /** Where to look. Default: the parts of the picture with the most detail. With it, the answer is one PSF. */
  region?: Region;
  /** The box that is blurred, such as a moving car. The blur is found there, unless `region` says where. */
  only?: Region;
  /** Whether the samples are sRGB and were blurred in linear light. Left out, the camera's curve is fitted; floats have none. */
  linearLight?: boolean;
  /** The level at which samples clip. Default: what the file states or the histogram shows, or else an integer type's maximum; floats have none. */
  white?: number;
}
