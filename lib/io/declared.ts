import type { CheckedImage } from '../core/image.js';
import { unsupported } from './errors.js';
import type { ImageFormat } from './formats.js';
import type { Stored } from './sample-types.js';
import { checkIndex } from './series.js';

/** A picture whose header has been read. It is held against the limits before it is decoded. */
export interface Declared {
  width: number;
  height: number;
  /** Of its samples. */
  bytes: number;
  /** How many times that its decoder needs. Default 1. */
  copies?: number;
  /** The one in which it is written by default. */
  format?: ImageFormat;
  /** Whether the file is of another format than that. */
  isConverted?: boolean;
  isLossy?: boolean;
  decode(): Promise<CheckedImage<Stored>>;
}

export function checkPages(name: string, pages: number, page: number | undefined): void {
  if (page === undefined && pages > 1)
    throw unsupported(name, `the file has ${pages} pages, and one picture is read at a time`, { remedy: 'page' });
  checkIndex(name, 'page', page ?? 0, pages);
}
