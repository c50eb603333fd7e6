import type { Tone } from '../core/tone.js';

/** What a restoration was given, or else chose. Levels are in the units of the samples. */
export interface Choices {
  /** `'auto'` is the patch denoiser. Where the default stands for Richardson–Lucy, that is named. */
  method: 'auto' | 'wiener' | 'inverse' | 'richardson-lucy' | 'tv' | 'direct';
  /** The camera's response that the samples were read through. */
  tone?: Tone;
  /** Of an iterative method. */
  rounds?: number;
  /** The standard deviation of the noise. */
  noise?: number;
  /** The level under which Richardson–Lucy puts nothing. Of a sky, which may vary, it is the median. */
  background?: number;
}
