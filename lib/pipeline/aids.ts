// What is read beside the picture, and is the same for every file of a batch.
import { allocate } from '../core/allocate.js';
import type { Image } from '../core/image.js';
import { readImage } from '../io/read.js';
import type { KnownBlur } from './known.js';
import { loadKnownBlur } from './known-blur.js';
import type { Settings } from './options.js';
import type { Run } from './run.js';

export interface Aids {
  known?: KnownBlur;
  mask?: Image;
  /** What was said when they were read. */
  warnings: string[];
}

/** Editors save a mask in colour and with alpha. A pixel counts unless it is black or transparent. */
async function loadMask(path: string, files: Run['files']): Promise<Image> {
  const { data, width, height, channels } = await readImage(path, files);
  const mask = allocate(Uint8Array, width * height);
  for (let pixel = 0, at = 0; pixel < mask.length; pixel++, at += channels) {
    const isLit = data[at] > 0 || (channels > 2 && (data[at + 1] > 0 || data[at + 2] > 0));
    mask[pixel] = Number(isLit && (channels % 2 === 1 || data[at + channels - 1] > 0));
  }
  return { data: mask, width, height };
}

export async function loadAids(settings: Settings): Promise<Aids> {
  const warnings: string[] = [];
  const onWarning = (message: string): void => {
    warnings.push(message);
    settings.onWarning?.(message);
  };
  const files = { signal: settings.control.signal, onWarning };
  const known = await loadKnownBlur(settings, files);
  return { known, mask: settings.maskPath ? await loadMask(settings.maskPath, files) : undefined, warnings };
}
