import type { Image, Region } from '../core/image.js';
import type { JobOptions } from '../core/job.js';
import type { Samples } from '../core/samples.js';
import type { Tone } from '../core/tone.js';
import type { BlurModel } from '../psf/blur.js';
import type { Psf } from '../psf/types.js';

/** The frames are read several times. A function is called for each reading, and must give the same frames again. */
export type Frames<T extends Samples = Samples> =
  readonly Image<T>[] | (() => AsyncIterable<Image<T>> | Iterable<Image<T>>);

export interface BurstOptions extends JobOptions {
  /** The frame whose view and metadata the result has, from 0. Default: the sharpest, and with `only` the first. */
  reference?: number;
  /** A box of the reference, such as a number plate, which is followed through the frames. No pixel outside it changes. */
  only?: Region;
  /** The level at which samples clip. Default: what the file states or the histogram shows, or else an integer type's maximum; floats have none. */
  white?: number;
  /** Whether a small network takes the ringing and the blotches out of the result. Default: yes for photographs, but not through the air. */
  finish?: boolean;
}

/** What became of one frame. */
export interface BurstFrame {
  /**
   * `'solved'` under kernels of its own; `'stacked'` with others, in a long burst; or `'left out'`, since it does not show
   * the reference's scene.
   */
  use: 'solved' | 'stacked' | 'left out';
  /** Its share of the result's detail. The weights sum to 1. */
  weight: number;
  /** How far the middle of the reference, or of `only`, lies to the right and down in this frame, in pixels. */
  shift: { x: number; y: number };
  /** Its blur in the middle, apart from the one in common. Stacked frames have their stack's, and one left out a single tap. */
  psf: Psf;
}

/** `'seeing'` is the round blur of the air. The others are as for one picture. */
export type CommonBlur = 'seeing' | BlurModel['model'];

export interface BurstResult<T extends Samples = Samples> {
  image: Image<T>;
  frames: BurstFrame[];
  /** Which of the frames is the reference. */
  reference: number;
  /** The kind of blur that all the frames have in common, which was restored last. */
  common: CommonBlur;
  /** The camera's response that the samples were read through. */
  tone: Tone;
  /** The standard deviation of the noise that is left when the frames are joined, in the units of the samples. */
  noise: number;
  /** The share of the picture, or of `only`, in which something moved. It was restored from the reference alone. */
  moved: number;
  /** Whether the network finished it. */
  finish: boolean;
}
