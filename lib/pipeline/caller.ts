// What the job from file to file is handed by the package's own callers, and what it gives.
import type { Image } from '../core/image.js';
import type { Content } from '../io/files.js';
import type { ImageFormat } from '../io/formats.js';
import type { Blur } from '../psf/blur.js';
import type { Aids } from './aids.js';
import type { RestoreRecord } from './record.js';
import type { Restoration } from './restoration.js';
import type { Subject } from './run.js';

export interface RestoredFile {
  /** The bytes of the file, when no `output` was given. */
  data?: Buffer;
  format: ImageFormat;
  record: RestoreRecord;
  /** The whole blur, unless a bare PSF was given. As `psf`, it gives this result again. */
  blur?: Blur;
}

/** What the command line and the worker add to a call. */
export interface Caller {
  /** What messages call a source of bytes. */
  name?: string;
  /** The PSF and the mask, when they have been read for a whole batch. */
  aids?: Aids;
  /** The format for a picture, in place of its file's. */
  usualFormat?(picture: Image): ImageFormat;
  /** May refuse a result that is likely to have so many bytes, before the work. */
  checkSize?(bytes: number): void;
  /** Sees the picture or stack that the record is of, before its samples are used up. */
  onPrincipal?(subject: Subject, restoration: Restoration): void;
  /** Whether it wants to see a burst's reference, which is then read again. */
  needsSource?: boolean;
  /** Takes over the writing, and the checks of where it goes. */
  write?(content: Content): Promise<void>;
}

/** A result that has not been written. */
export type Made = Omit<RestoredFile, 'data'> & { content: Content };
