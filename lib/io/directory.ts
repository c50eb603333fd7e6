// The tag directories that TIFF files and EXIF blocks are both made of.

export const tags = {
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  stripOffsets: 273,
  orientation: 274,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  xResolution: 282,
  yResolution: 283,
  resolutionUnit: 296,
  extraSamples: 338,
  sampleFormat: 339,
  exif: 34665,
  icc: 34675,
  gps: 34853,
  exifWidth: 40962,
  exifHeight: 40963,
  interoperability: 40965,
} as const;

export const fieldTypes = { short: 3, long: 4, rational: 5, bytes: 7 } as const;

/** By field type: the bytes in one value, and in each of the numbers that it is made of. */
const valueSizes = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4];
const numberSizes = [0, 1, 1, 2, 4, 4, 1, 1, 2, 4, 4, 4, 8, 4];

const childTags: number[] = [tags.exif, tags.gps, tags.interoperability];
const entrySize = 12;

interface Field {
  type: number;
  /** Little-endian, whatever the file's order. */
  bytes: Buffer;
  /** Where the value lies in the file that it was read from. */
  offset?: number;
}

export type Directory = Map<number, Field | Directory>;

export const emptyTiff = (): Buffer => Buffer.from('II*\0\0\0\0\0', 'latin1');

const isBigEndian = (tiff: Buffer): boolean => tiff[0] === 0x4d;

const integerAt = (tiff: Buffer, at: number, size: number): number =>
  isBigEndian(tiff) ? tiff.readUIntBE(at, size) : tiff.readUIntLE(at, size);

/** Where the entries of the directory at `start` end, and its link to the next directory lies. */
const entriesEnd = (tiff: Buffer, start: number): number => start + 2 + integerAt(tiff, start, 2) * entrySize;

/** Reverses each number of `size` bytes, in place. */
function swapBytes(bytes: Buffer, size: number): Buffer {
  if (size === 2) return bytes.swap16();
  if (size === 4) return bytes.swap32();
  return size === 8 ? bytes.swap64() : bytes;
}

export function fieldOf(type: number, ...numbers: number[]): Field {
  const size = numberSizes[type];
  const bytes = Buffer.alloc(numbers.length * size);
  for (const [index, value] of numbers.entries()) bytes.writeUIntLE(value, index * size, size);
  return { type, bytes };
}

/** The first value of a field of 16- or 32-bit integers. */
export function integerOf(field: Field | Directory | undefined): number | undefined {
  if (!field || field instanceof Map || field.bytes.length === 0) return undefined;
  const isInteger = field.type === fieldTypes.short || field.type === fieldTypes.long;
  return isInteger ? field.bytes.readUIntLE(0, numberSizes[field.type]) : undefined;
}

/**
 * The first directory of a classic TIFF structure, with its EXIF and GPS children. Cameras and editors write damaged
 * ones, so a field that cannot be read is left out.
 */
export function readDirectory(tiff: Buffer): Directory | undefined {
  if (tiff.length < 8 || !['II*\0', 'MM\0*'].includes(tiff.toString('latin1', 0, 4))) return undefined;
  const read = (at: number, size: number): number => integerAt(tiff, at, size);
  // Each kind of child is followed once, and the values cannot outweigh the file, however the offsets overlap.
  const unvisited = new Set(childTags);
  let budget = tiff.length;

  const directoryAt = (start: number): Directory => {
    const directory: Directory = new Map();
    const end = start + 2 > tiff.length ? 0 : Math.min(tiff.length, entriesEnd(tiff, start));
    for (let at = start + 2; at + entrySize <= end; at += entrySize) {
      const [tag, type, pointer] = [read(at, 2), read(at + 2, 2), read(at + 8, 4)];
      if (childTags.includes(tag)) {
        if (unvisited.delete(tag)) directory.set(tag, directoryAt(pointer));
        continue;
      }
      const length = (valueSizes[type] ?? 0) * read(at + 4, 4);
      const offset = length > 4 ? pointer : at + 8;
      if (length === 0 || length > budget || offset + length > tiff.length) continue;
      budget -= length;
      const bytes = Buffer.from(tiff.subarray(offset, offset + length));
      directory.set(tag, { type, bytes: isBigEndian(tiff) ? swapBytes(bytes, numberSizes[type]) : bytes, offset });
    }
    return directory;
  };
  return directoryAt(read(4, 4));
}

// Fields are changed in place, because makers' notes hold offsets that break when a block is laid out anew.
export function overwrite(tiff: Buffer, field: Field | Directory | undefined, value: number): void {
  if (!field || field instanceof Map || field.offset === undefined || integerOf(field) === undefined) return;
  const size = field.bytes.length;
  if (size > 4 || value >= 256 ** size) return;
  if (isBigEndian(tiff)) tiff.writeUIntBE(value, field.offset, size);
  else tiff.writeUIntLE(value, field.offset, size);
}

/** Detaches the second directory, which in an EXIF block holds the thumbnail. */
export function unlinkThumbnail(tiff: Buffer): void {
  const link = entriesEnd(tiff, integerAt(tiff, 4, 4));
  if (link + 4 <= tiff.length) tiff.fill(0, link, link + 4);
}

function serialise(directory: Directory, start: number): Buffer {
  const table = Buffer.alloc(2 + directory.size * entrySize + 4);
  table.writeUInt16LE(directory.size);
  const values: Buffer[] = [];
  let next = start + table.length;
  for (const [index, [tag, field]] of [...directory].sort(([a], [b]) => a - b).entries()) {
    const at = 2 + index * entrySize;
    const isChild = field instanceof Map;
    const bytes = isChild ? serialise(field, next) : field.bytes;
    table.writeUInt16LE(tag, at);
    table.writeUInt16LE(isChild ? fieldTypes.long : field.type, at + 2);
    table.writeUInt32LE(isChild ? 1 : bytes.length / valueSizes[field.type], at + 4);
    if (bytes.length <= 4) {
      bytes.copy(table, at + 8);
    } else {
      table.writeUInt32LE(next, at + 8);
      values.push(bytes, Buffer.alloc(bytes.length % 2));
      next += bytes.length + (bytes.length % 2);
    }
  }
  return Buffer.concat([table, ...values]);
}

/** Joins the parts of a little-endian TIFF structure, and appends `directory` as its first. */
export function withDirectory(parts: Buffer[], directory: Directory): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const start = length + (length % 2);
  const tiff = Buffer.concat([...parts, Buffer.alloc(start - length), serialise(directory, start)]);
  tiff.writeUInt32LE(start, 4);
  return tiff;
}
