import type { CheckedImage } from '../../core/image.js';
import type { Stored } from '../sample-types.js';

export type Frame = CheckedImage<Stored>;

/** The frames of one file. Each call reads them again from the first, and holds one at a time. */
export type Sequence = () => AsyncIterable<Frame>;
