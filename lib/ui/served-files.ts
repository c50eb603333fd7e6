// The command line's own readers and writers, for the page.
import type { CheckedImage } from '../core/image.js';
import { encodeImage } from '../io/encode.js';
import type { NamedBytes } from '../io/files.js';
import { formatFor, formats } from '../io/formats.js';
import type { FileOptions } from '../io/options.js';
import { decodePsfs } from '../io/psf/file.js';
import { type Opened, openImage } from '../io/read.js';
import { rangeOf, sampleTypes } from '../io/sample-types.js';
import type { Files, NamedFile, Picture, Warned } from './files.js';

export function pictureFor(path: string, { image, format = 'png' }: Opened): Picture {
  const { bits, extensions } = formats[format];
  return { path, image, extension: bits === 64 ? `.${extensions[0]}` : '.png' };
}

async function warned<T>(work: (options: FileOptions) => Promise<T>): Promise<Warned<T>> {
  const warnings: string[] = [];
  return { ...(await work({ onWarning: (message) => warnings.push(message) })), warnings };
}

/** It has no path, so it can lead to no other file. */
const named = ({ name, bytes }: NamedFile): NamedBytes => ({ name, bytes: Buffer.from(bytes) });

/** Floats that stand for a file's integers are written as floats, once restored peaks pass what those can hold. */
function unclipped(image: CheckedImage): CheckedImage {
  const { sampleType, ...metadata } = image.metadata ?? {};
  if (!sampleType) return image;
  const [, most] = rangeOf(sampleTypes[sampleType]);
  return image.data.some((value) => value > most) ? { ...image, metadata } : image;
}

export const servedFiles: Files = {
  readPicture: (file) => warned(async (options) => pictureFor(file.name, await openImage(named(file), options))),
  readPsfs: (file) => warned(async (options) => ({ psfs: await decodePsfs(named(file), options) })),
  encode: ({ name, image }) =>
    warned(async (options) => ({
      bytes: await encodeImage(unclipped(image), { ...options, format: formatFor(name) }),
    })),
};
