import type { Declared } from '../declared.js';
import { integerOf, isTiff, readDirectory, tags } from '../directory.js';
import { exifOfRaw } from '../exif.js';
import { checkPixels, type NamedBytes } from '../files.js';
import { linearProfile } from '../icc.js';
import { kindOf } from '../kinds.js';
import { uprightMetadata } from '../metadata.js';
import { type ReadOptions, warnerFor } from '../options.js';
import { checkIndex } from '../series.js';
import { runInWorker } from './codec.js';

const colourFilterArray = 32803;

/** Most raw files are TIFFs that name a camera, and whose first page is a mosaic, or a preview with the mosaic below it. */
export function isRaw({ bytes }: NamedBytes): boolean {
  const first = readDirectory(bytes);
  if (!first) return kindOf(bytes) === 'raw';
  if (first.has(tags.dngVersion) || bytes.toString('latin1', 8, 11) === 'CR\x02') return true;
  const isPreview = integerOf(first.get(tags.subfileType)) === 1 || !first.has(tags.width);
  const isMosaic = integerOf(first.get(tags.photometric)) === colourFilterArray;
  return first.has(tags.make) && (isMosaic || (isPreview && first.has(tags.subDirectories)));
}

/** The TIFF structure of a raw file that has one. Olympus and Panasonic change its signature. */
function structureOf(bytes: Buffer): Buffer | undefined {
  if (isTiff(bytes)) return bytes;
  const signature = { II: 'II*\0', MM: 'MM\0*' }[bytes.toString('latin1', 0, 2)];
  return signature ? Buffer.concat([Buffer.from(signature), bytes.subarray(4)]) : undefined;
}

/** Develops it to 16 bits of linear light, upright. */
export async function openRaw(file: NamedBytes, options: ReadOptions): Promise<Declared> {
  const { name, bytes } = file;
  checkIndex(name, 'page', options.page ?? 0, 1);
  const codec = readDirectory(bytes)?.has(tags.dngVersion) ? 'dng' : 'raw';
  const { width, height, sensor = [] } = await runInWorker(codec, file, false, options);
  checkPixels(name, sensor[0], sensor[1]);
  return {
    width,
    height,
    bytes: 6 * Math.max(width * height, sensor[0] * sensor[1]),
    // The file three times, the mosaic, four planes to work in, and the result on both sides of WebAssembly's wall.
    copies: 5,
    format: 'tiff',
    isConverted: true,
    async decode() {
      const { data, width, height, channels } = await runInWorker(codec, file, true, options);
      const tiff = structureOf(bytes);
      if (!tiff) warnerFor(options, name)('the EXIF of this kind of raw file is not kept');
      const xmp = tiff && readDirectory(tiff)?.get(tags.xmp);
      const stored = {
        icc: linearProfile(channels),
        exif: tiff && exifOfRaw(tiff),
        xmp: xmp instanceof Map ? undefined : xmp?.bytes,
      };
      return { data, width, height, channels, metadata: uprightMetadata(stored) };
    },
  };
}
