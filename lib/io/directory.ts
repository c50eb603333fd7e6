// The tag directories that TIFF files and EXIF blocks are both made of.
import { isUtf8 } from 'node:buffer';
import { lengthOf, type Part } from './content.js';
import type { Extent } from './files.js';

export const tags = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  description: 270,
  make: 271,
  stripOffsets: 273,
  orientation: 274,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  maxSample: 281,
  xResolution: 282,
  yResolution: 283,
  planarConfiguration: 284,
  resolutionUnit: 296,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  subDirectories: 330,
  extraSamples: 338,
  sampleFormat: 339,
  jpegTables: 347,
  xmp: 700,
  stkSettings: 33628,
  stkPlanes: 33629,
  iptc: 33723,
  photoshop: 34377,
  exif: 34665,
  icc: 34675,
  geoKeys: 34735,
  gps: 34853,
  history: 37395,
  exifWidth: 40962,
  exifHeight: 40963,
  interoperability: 40965,
  dngVersion: 50706,
  imageJLengths: 50838,
  imageJBlocks: 50839,
} as const;

export const fieldTypes = {
  byte: 1,
  text: 2,
  short: 3,
  long: 4,
  rational: 5,
  bytes: 7,
  double: 12,
  long8: 16,
} as const;

/** By field type: the bytes in one value, and in each of the numbers that it is made of. */
const valueSizes = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const numberSizes = [0, 1, 1, 2, 4, 4, 1, 1, 2, 4, 4, 4, 8, 4, 0, 0, 8, 8, 8];

const childTags: number[] = [tags.exif, tags.gps, tags.interoperability];
const childType8 = 18;
const entrySize = 12;
const longestField = 2 ** 28;

export interface Field {
  type: number;
  /** Little-endian, whatever the file's order. */
  bytes: Buffer;
  /** Where the value lies in the file that it was read from. */
  offset?: number;
  /** A later field with the same tag. Micro-Manager and tifffile write two descriptions. */
  second?: Field;
}

export type Directory = Map<number, Field | Directory>;

export const emptyTiff = (isBigTiff = false): Buffer =>
  Buffer.from(isBigTiff ? 'II+\0\x08'.padEnd(16, '\0') : 'II*'.padEnd(8, '\0'), 'latin1');

export const isBigEndian = (tiff: Buffer): boolean => tiff[0] === 0x4d;

function integerAt(bytes: Buffer, at: number, size: number, isBig = isBigEndian(bytes)): number {
  if (size === 8) return Number(isBig ? bytes.readBigUInt64BE(at) : bytes.readBigUInt64LE(at));
  return isBig ? bytes.readUIntBE(at, size) : bytes.readUIntLE(at, size);
}

/** Little-endian, into zeros. Node writes six bytes at most, which hold any offset. */
const putInteger = (bytes: Buffer, value: number, at: number, size: number): number =>
  bytes.writeUIntLE(value, at, Math.min(size, 6));

/** Reverses each number of `size` bytes, in place. */
export function swapBytes(bytes: Buffer, size: number): Buffer {
  if (size === 2) return bytes.swap16();
  if (size === 4) return bytes.swap32();
  return size === 8 ? bytes.swap64() : bytes;
}

/** A long list is given as an array. */
export function fieldOf(type: number, ...given: (number | number[])[]): Field {
  const [numbers, size] = [given.flat(), numberSizes[type]];
  if (type === fieldTypes.double) return { type, bytes: Buffer.from(Float64Array.from(numbers).buffer) };
  const bytes = Buffer.alloc(numbers.length * size);
  for (const [index, value] of numbers.entries()) putInteger(bytes, value, index * size, size);
  return { type, bytes };
}

/** The values of a field of unsigned integers, or the numerators and denominators of one of fractions. */
export function integersOf(field: Field | Directory | undefined, most = Infinity): number[] {
  const { short, long, long8, rational } = fieldTypes;
  if (!field || field instanceof Map || !([short, long, long8, rational] as number[]).includes(field.type)) return [];
  const { bytes } = field;
  const size = numberSizes[field.type];
  return Array.from({ length: Math.min(most, bytes.length / size) }, (_, index) =>
    integerAt(bytes, index * size, size, false),
  );
}

/** The first value of a field of integers. */
export const integerOf = (field: Field | Directory | undefined): number | undefined => integersOf(field, 1)[0];

/** The first value of a field of fractions, or NaN. */
export function ratioOf(field: Field | Directory | undefined): number {
  const [numerator, denominator = 1] = integersOf(field, 2);
  return numerator / denominator;
}

/** Text should be ASCII, and is UTF-8 or Latin-1 in practice. */
export function textOf(field: Field | Directory | undefined): string {
  if (!field || field instanceof Map) return '';
  return field.bytes.toString(isUtf8(field.bytes) ? 'utf8' : 'latin1').split('\0', 1)[0];
}

export function descriptionsOf(directory: Directory): string[] {
  const field = directory.get(tags.description);
  return !field || field instanceof Map ? [] : [textOf(field), textOf(field.second)];
}

export const textField = (text: string): Field => ({ type: fieldTypes.text, bytes: Buffer.from(`${text}\0`) });

/** By signature: the bytes in an offset, and in a directory's count of entries. */
const layouts = new Map([
  ['II*\0', [4, 2]],
  ['MM\0*', [4, 2]],
  ['II+\0', [8, 8]],
  ['MM\0+', [8, 8]],
]);

export const isTiff = (bytes: Buffer): boolean => layouts.has(bytes.toString('latin1', 0, 4));

/** The tags that say how a page's samples are stored, and what array they start. */
const storageTags = new Set<number>(Object.values(tags).filter((tag) => tag <= tags.jpegTables));

/**
 * The directories of a TIFF or BigTIFF structure. The first has all its fields, with its EXIF and GPS children, and the
 * others those that say how their samples are stored. Cameras and editors write damaged ones, so a field that cannot be
 * read is left out, and a link that leads nowhere gives an empty directory.
 */
export function* readDirectories(tiff: Extent): Generator<Directory, void> {
  const head = tiff.subarray(0, 4);
  const isBig = isBigEndian(head);
  const [pointerSize, countSize] = layouts.get(head.toString('latin1')) ?? [Infinity];
  if (tiff.length < 2 * pointerSize) return;
  const read = (at: number, size: number): number =>
    at + size > tiff.length ? 0 : integerAt(tiff.subarray(at, at + size), 0, size, isBig);
  const step = 4 + 2 * pointerSize;
  const endOf = (start: number): number => start + countSize + read(start, countSize) * step;
  // Each directory and kind of child is followed once, and what is read cannot far outweigh the file, however the
  // offsets overlap.
  const unvisited = new Set(childTags);
  const visited = new Set([0]);
  let budget = 2 * tiff.length;

  const directoryAt = (start: number, isWanted: (tag: number) => boolean): Directory => {
    const directory: Directory = new Map();
    const end = Math.min(tiff.length, endOf(start));
    for (let at = start + countSize; at + step <= end && budget > 0; at += step) {
      const [tag, type, place] = [read(at, 2), read(at + 2, 2), at + 4 + pointerSize];
      budget -= step;
      if (!isWanted(tag)) continue;
      if (childTags.includes(tag)) {
        if (unvisited.delete(tag)) directory.set(tag, directoryAt(read(place, pointerSize), isWanted));
        continue;
      }
      const length = (valueSizes[type] ?? 0) * read(at + 4, pointerSize);
      const offset = length > pointerSize ? read(place, pointerSize) : place;
      if (length === 0 || length > Math.min(budget, longestField) || offset + length > tiff.length) continue;
      budget -= length;
      const bytes = Buffer.from(tiff.subarray(offset, offset + length));
      const [field, first] = [
        { type, bytes: isBig ? swapBytes(bytes, numberSizes[type]) : bytes, offset },
        directory.get(tag),
      ];
      directory.set(tag, first && !(first instanceof Map) ? { ...first, second: field } : field);
    }
    return directory;
  };
  for (let start = read(pointerSize, pointerSize); !visited.has(start); start = read(endOf(start), pointerSize)) {
    const isFirst = visited.add(start).size === 2;
    yield directoryAt(start, (tag) => isFirst || storageTags.has(tag));
  }
}

export const readDirectory = (tiff: Extent): Directory | undefined => readDirectories(tiff).next().value ?? undefined;

// Fields are changed in place, because makers' notes hold offsets that break when a block is laid out anew.
export function overwrite(tiff: Buffer, field: Field | Directory | undefined, value: number): void {
  if (!field || field instanceof Map || field.offset === undefined || integerOf(field) === undefined) return;
  const size = field.bytes.length;
  if (size > 4 || value >= 256 ** size) return;
  if (isBigEndian(tiff)) tiff.writeUIntBE(value, field.offset, size);
  else tiff.writeUIntLE(value, field.offset, size);
}

/** The same for a fraction, unless it has that value already. */
export function overwriteRatio(tiff: Buffer, field: Field | Directory | undefined, value: number): void {
  if (!field || field instanceof Map || field.type !== fieldTypes.rational || !field.offset) return;
  if (!(value > 0 && value < 2 ** 32) || value === ratioOf(field)) return;
  const denominator = Number.isInteger(value) ? 1 : Math.floor((2 ** 32 - 1) / Math.ceil(value));
  const { bytes } = fieldOf(field.type, Math.round(value * denominator), denominator);
  (isBigEndian(tiff) ? bytes.swap32() : bytes).copy(tiff, field.offset);
}

/** Swaps the values of two fields in place. */
export function exchange(tiff: Buffer, ...fields: (Field | Directory | undefined)[]): void {
  const [a, b] = fields.map((field) =>
    field && !(field instanceof Map) && field.offset
      ? tiff.subarray(field.offset, field.offset + field.bytes.length)
      : undefined,
  );
  if (!a || a.length !== b?.length) return;
  const first = Buffer.from(a);
  b.copy(a);
  first.copy(b);
}

/** The four bytes of a classic TIFF structure that lead to its second directory, as far as it has them. */
function linkOf(tiff: Buffer): Buffer {
  const start = isTiff(tiff) && tiff.length >= 8 ? integerAt(tiff, 4, 4) : 0;
  const isThere = start >= 8 && start + 2 <= tiff.length;
  return tiff.subarray(isThere ? start + 2 + integerAt(tiff, start, 2) * entrySize : tiff.length).subarray(0, 4);
}

/** With all its fields. In an EXIF block it holds the thumbnail. */
export const secondDirectory = (tiff: Buffer): Directory | undefined =>
  linkOf(tiff).length === 4
    ? readDirectory(Buffer.concat([tiff.subarray(0, 4), linkOf(tiff), tiff.subarray(8)]))
    : undefined;

export const unlinkThumbnail = (tiff: Buffer): void => void linkOf(tiff).fill(0);

/** A directory that is to lie at `start`. Its link is left 0, and `link` is where that is. */
function serialise(directory: Directory, start: number, layout: number[]): { bytes: Buffer; link: number } {
  const [pointerSize, countSize] = layout;
  const step = 4 + 2 * pointerSize;
  const link = countSize + directory.size * step;
  const table = Buffer.alloc(link + pointerSize);
  putInteger(table, directory.size, 0, countSize);
  const values: Buffer[] = [];
  let next = start + table.length;
  for (const [index, [tag, field]] of [...directory].sort(([a], [b]) => a - b).entries()) {
    const at = countSize + index * step;
    const isChild = field instanceof Map;
    const { bytes } = isChild ? serialise(field, next, layout) : field;
    table.writeUInt16LE(tag, at);
    table.writeUInt16LE(isChild ? (pointerSize > 4 ? childType8 : fieldTypes.long) : field.type, at + 2);
    putInteger(table, isChild ? 1 : bytes.length / valueSizes[field.type], at + 4, pointerSize);
    if (bytes.length <= pointerSize) {
      bytes.copy(table, at + 4 + pointerSize);
    } else {
      putInteger(table, next, at + 4 + pointerSize, pointerSize);
      values.push(bytes, Buffer.alloc(bytes.length % 2));
      next += bytes.length + (bytes.length % 2);
    }
  }
  return { bytes: Buffer.concat([table, ...values]), link };
}

/** The parts of a little-endian TIFF or BigTIFF, with a chain of directories after them. */
export function appendDirectories<T extends Part>(head: Buffer, parts: T[], directories: Directory[]): (Buffer | T)[] {
  const layout = layouts.get(head.toString('latin1', 0, 4)) as number[];
  const [pointerSize] = layout;
  const length = lengthOf([head, ...parts]);
  let start = length + (length % 2);
  const header = Buffer.concat([head.subarray(0, pointerSize)], 2 * pointerSize);
  putInteger(header, start, pointerSize, pointerSize);
  const tables = directories.map((directory, index) => {
    const { bytes, link } = serialise(directory, start, layout);
    start += bytes.length;
    if (index + 1 < directories.length) putInteger(bytes, start, link, pointerSize);
    return bytes;
  });
  return [header, head.subarray(header.length), ...parts, Buffer.alloc(length % 2), Buffer.concat(tables)];
}

export const withDirectories = ([head, ...parts]: Buffer[], directories: Directory[]): Buffer =>
  Buffer.concat(appendDirectories(head, parts, directories));
