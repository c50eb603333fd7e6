// What the job from file to file is handed by the package's own callers, and what it gives.
import type { Image } from '../core/image.js';
import type { Content } from '../io/content.js';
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
  /** Sees the picture or stack that the record is of, before its samples are used up. Of a series it is a part, unless it `needsSource`. */
  onPrincipal?(subject: Subject, restoration: Restoration): void;
  /** Whether it wants to see the samples of a burst's reference or of a stack, which are then read again. */
  needsSource?: boolean;
  /** Takes over the writing, and the checks of where it goes. */
  write?(content: Content): Promise<void>;
  /** Has other processes restore the pieces of a series. */
  sharing?: {
    /** Gives the folder that they all fill. It is the caller's to remove. */
    open(): string;
    /** Hands out so many pieces, once their plan is in the folder. Any that are not there when it returns are restored here. */
    spread(count: number): Promise<void>;
  };
}

/** A result that has not been written. */
export type Made = Omit<RestoredFile, 'data'> & {
  content: Content;
  /** Called when it has been, or with the reason why it will not be. */
  close?(error?: unknown): Promise<void>;
};
