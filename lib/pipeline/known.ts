import { colourCount, endsInBand } from '../core/image.js';
import type { Blur } from '../psf/blur.js';
import type { Place } from '../survey/points.js';
import type { OneBlur } from './options.js';
import type { Run, Subject } from './run.js';

/** A blur that is given, or that a file describes, and that is made to fit each picture or stack. */
export interface KnownBlur {
  /** Whether it makes the planes of a FITS cube a stack. They are otherwise colours, wavelengths or times. */
  isDeep: boolean;
  /** Given when it is the whole recipe. */
  blur?: Blur;
  /** What must be seen to measure it, where a frame is too large to be seen whole. */
  around?: Place;
  /** One for each channel, or one for them all. */
  of(subject: Subject, run: Run): Promise<OneBlur[]>;
}

/** Those that are restored. */
export const channelsOf = (source: Subject['source']): number =>
  source.slices || endsInBand(source) ? source.channels : colourCount(source);
