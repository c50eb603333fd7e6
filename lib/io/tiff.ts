import type { CheckedImage, Metadata } from '../core/image.js';
import { type Directory, emptyTiff, fieldOf, fieldTypes, readDirectory, tags, withDirectory } from './directory.js';
import { descriptiveFields } from './exif.js';

const { short, long, rational } = fieldTypes;

/** Readers hold one strip at a time, and libtiff refuses very large ones. */
const stripBytes = 2 ** 20;

function metadataFields({ icc, exif, density }: Metadata): Directory {
  const fields: Directory = exif ? descriptiveFields(Buffer.from(exif), tags.orientation) : new Map();
  if (icc) fields.set(tags.icc, { type: fieldTypes.bytes, bytes: Buffer.from(icc) });
  if (density) {
    const resolution = fieldOf(rational, Math.round(density * 100), 100);
    const inch = fieldOf(short, 2);
    fields.set(tags.xResolution, resolution).set(tags.yResolution, resolution).set(tags.resolutionUnit, inch);
  }
  return fields;
}

/** Adds metadata to a TIFF that sharp wrote. */
export function tiffWithMetadata(tiff: Buffer, metadata: Metadata): Buffer {
  return withDirectory([tiff], new Map([...(readDirectory(tiff) ?? []), ...metadataFields(metadata)]));
}

/** An uncompressed TIFF of 32-bit floats. sharp rounds floats that it is given as raw pixels. */
export function floatTiff({ data, width, height, channels }: CheckedImage<Float32Array>, metadata: Metadata): Buffer {
  const header = emptyTiff();
  const rowBytes = width * channels * data.BYTES_PER_ELEMENT;
  const rowsPerStrip = Math.min(height, Math.ceil(stripBytes / rowBytes));
  const firstRows = Array.from({ length: Math.ceil(height / rowsPerStrip) }, (_, strip) => strip * rowsPerStrip);
  const eachChannel = (value: number) => fieldOf(short, ...Array<number>(channels).fill(value));
  const [uncompressed, grey, rgb, floats, straightAlpha] = [1, 1, 2, 3, 2];
  const directory: Directory = new Map([
    [tags.width, fieldOf(long, width)],
    [tags.height, fieldOf(long, height)],
    [tags.bitsPerSample, eachChannel(32)],
    [tags.compression, fieldOf(short, uncompressed)],
    [tags.photometric, fieldOf(short, channels < 3 ? grey : rgb)],
    [tags.stripOffsets, fieldOf(long, ...firstRows.map((row) => header.length + row * rowBytes))],
    [tags.samplesPerPixel, fieldOf(short, channels)],
    [tags.rowsPerStrip, fieldOf(long, rowsPerStrip)],
    [tags.stripByteCounts, fieldOf(long, ...firstRows.map((row) => Math.min(rowsPerStrip, height - row) * rowBytes))],
    [tags.sampleFormat, eachChannel(floats)],
    ...metadataFields(metadata),
  ]);
  if (channels % 2 === 0) directory.set(tags.extraSamples, fieldOf(short, straightAlpha));
  return withDirectory([header, Buffer.from(data.buffer, data.byteOffset, data.byteLength)], directory);
}
