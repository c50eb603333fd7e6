// Which of a TIFF's directories are pictures, and where their planes lie.
import { DeblurError } from '../../core/errors.js';
import { type Directory, integerOf, readDirectories, tags } from '../directory.js';
import { truncated } from '../errors.js';
import { type NamedBytes, wholeOf } from '../files.js';
import { compressions } from './blocks.js';
import { countOf, type Layout } from './layout.js';

/** Where a plane lies: `skip` bytes after the samples that a directory points at. */
export interface Place {
  file: NamedBytes;
  directory: Directory;
  skip?: number;
}

/** A layout that has been held against its file. */
export interface Stack extends Layout {
  placeAt(index: number): Place;
}

/** Each takes some 3 kB of the heap, and a process whose heap is full cannot go on. */
const mostPages = 2 ** 19;

const known = new WeakMap<Buffer, Directory[]>();

export function directoriesOf(file: NamedBytes): Directory[] {
  const directories = known.get(file.bytes) ?? [];
  for (const directory of directories.length > 0 ? [] : readDirectories(wholeOf(file))) {
    if (directories.push(directory) > mostPages)
      throw new DeblurError('LIMIT_EXCEEDED', `${file.name}: its pages are past the limit of ${mostPages}; split it`);
  }
  known.set(file.bytes, directories);
  return directories;
}

const kindOf = (directory: Directory): number => integerOf(directory.get(tags.subfileType)) ?? 0;
export const isPreview = (directory: Directory): boolean => (kindOf(directory) & 1) !== 0;
export const isMask = (directory: Directory): boolean => (kindOf(directory) & 4) !== 0;

/** The directories that are no reduced copy of another, nor its mask. */
export function picturesOf(file: NamedBytes): Directory[] {
  const all = directoriesOf(file);
  const pictures = all.filter((directory) => !isPreview(directory) && !isMask(directory));
  return pictures.length > 0 ? pictures : all;
}

/** The bytes of a page's samples. */
export function planeBytes(directory: Directory): number {
  const [width, height, samples, bits] = [tags.width, tags.height, tags.samplesPerPixel, tags.bitsPerSample].map(
    (tag) => integerOf(directory.get(tag)) ?? 1,
  );
  return Math.ceil((width * samples * bits) / 8) * height;
}

/** How many bare planes fit from a directory's own up to the next field, or to the end of the file. */
function roomBehind(file: NamedBytes, directory: Directory, next: Directory = new Map()): number {
  const [start, compression = compressions.none] = [tags.stripOffsets, tags.compression].map((tag) =>
    integerOf(directory.get(tag)),
  );
  if (!start || compression !== compressions.none) return 1;
  const fields = [...directory.values(), ...next.values()].map((field) =>
    field instanceof Map ? 0 : (field.offset ?? 0),
  );
  const end = fields.reduce((least, at) => (at > start ? Math.min(least, at) : least), wholeOf(file).length);
  return Math.max(1, Math.floor((end - start) / (planeBytes(directory) || Infinity)));
}

export const lacksPlanes = (name: string, held: number, declared: number): DeblurError =>
  truncated(name, `it holds ${held} of its ${declared} planes`);

/**
 * The stack that starts at one of the pictures, and how many of them it takes. ImageJ, MetaMorph and tifffile may store
 * all the planes behind the first directory, and write no other.
 */
export function stackAt(
  file: NamedBytes,
  pictures: Directory[],
  at: number,
  layout: Layout,
  isAlone: boolean,
): [Stack, number] {
  const [directory, count] = [pictures[at], countOf(layout.sizes)];
  const held = isAlone ? roomBehind(file, directory, pictures[at + 1]) : pictures.length - at;
  if (count > held) throw lacksPlanes(file.name, held, count);
  const placeAt = (index: number): Place =>
    isAlone ? { file, directory, skip: index * planeBytes(directory) } : { file, directory: pictures[at + index] };
  return [{ ...layout, placeAt }, isAlone ? 1 : count];
}
