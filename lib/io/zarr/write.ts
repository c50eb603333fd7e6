// Writes OME-Zarr 0.5 or 0.4: each image with a pyramid, in the plate or the collection that it came in.
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { allocateLike } from '../../core/allocate.js';
import { type Box, boxOf, cellsOver, type Size, sharedBy, voxelsIn } from '../box.js';
import type { Folder } from '../content.js';
import type { Warn } from '../options.js';
import { bytesOf, type SampleType, type Stored, sampleTypes, warnOfClipping } from '../sample-types.js';
import { readChannels } from '../series.js';
import { type Frames, typeWithout } from '../stream.js';
import { micrometres } from '../tiff/layout.js';
import { describeInOme, notInOme } from '../tiff/ome/write.js';
import {
  type Attributes,
  type Axis,
  axesOf,
  inVersion,
  type Letter,
  omeFile,
  omeGroup,
  pathOf,
  plainAxis,
  recordsIn,
  type Version,
} from './ngff.js';
import { openStore } from './store.js';

/** A pyramid ends with a level that is no larger than this. */
const smallestSide = 256;
const mostLevels = 16;

/** A million samples: a viewer fetches few files for a slice, and little that it does not show. */
const chunkOf = ({ slices }: Size): Size =>
  slices > 1 ? { width: 256, height: 256, slices: Math.min(16, slices) } : { width: 1024, height: 1024, slices: 1 };

/** Levels halve the rows and the columns, and keep the slices, which lie further apart. */
const sizeAt = ({ width, height, slices }: Size, level: number): Size => ({
  width: Math.ceil(width / 2 ** level),
  height: Math.ceil(height / 2 ** level),
  slices,
});

const allLetters: Letter[] = ['t', 'c', 'z', 'y', 'x'];

/** Those that it came with, if they still hold it, and else all five. They are in OME's order, and have the voxel's size. */
function axesFor({ times, channels, slices, metadata: { zarr, voxelSize } }: Frames): Axis[] {
  const own = zarr?.attributes && axesOf(zarr.attributes);
  const needs = { t: times > 1, c: channels > 1, z: slices > 1, y: true, x: true };
  return allLetters.flatMap((letter) => {
    const axis = own?.find((one) => one.letter === letter) ?? (!own || needs[letter] ? plainAxis(letter) : undefined);
    const length = voxelSize?.[letter as 'x' | 'y' | 'z'];
    if (!axis || !length) return axis ?? [];
    const unit = micrometres(1, String(axis.entry.unit));
    if (unit) return { ...axis, scale: Number((length / unit).toPrecision(12)) };
    return { ...axis, entry: { ...axis.entry, unit: 'micrometer' }, scale: length, translation: 0 };
  });
}

/** The attributes of an image, and its number of levels. */
function describeImage(frames: Frames, axes: Axis[]): { attributes: Attributes; levels: number } {
  const { zarr, history } = frames.metadata;
  const { omero, multiscales, ...kept } = zarr?.attributes ?? {};
  const [{ name, datasets: had } = {}] = recordsIn(multiscales);
  const needed = 1 + Math.ceil(Math.log2(Math.max(frames.width, frames.height) / smallestSide));
  const levels = Math.min(mostLevels, Math.max(1, needed, recordsIn(had).length));
  const datasets = Array.from({ length: levels }, (_, level) => {
    const factors = axes.map(({ letter }) => (letter === 'x' || letter === 'y' ? 2 ** level : 1));
    // A mean lies amid its samples.
    const translation = axes.map((axis, i) => axis.translation + (axis.scale * (factors[i] - 1)) / 2);
    return {
      path: String(level),
      coordinateTransformations: [
        { type: 'scale', scale: axes.map(({ scale }, i) => scale * factors[i]) },
        ...(translation.some(Boolean) ? [{ type: 'translation', translation }] : []),
      ],
    };
  });
  const showsChannels = recordsIn((omero as Attributes | undefined)?.channels).length === frames.channels;
  const attributes = {
    ...kept,
    multiscales: [{ name, axes: axes.map(({ entry }) => entry), datasets, type: 'mean' }],
    ...(showsChannels && { omero }),
    ...(history?.length && { deblur: { history } }),
  };
  return { attributes, levels };
}

/** Puts the means of each 2 × 2 samples of a block into a block of the next level. */
function halveInto(to: Stored, box: Box, from: Stored, part: Box): void {
  const { width, height, slices } = part;
  const half = from.BYTES_PER_ELEMENT < 4 ? 0.5 : 0;
  for (let z = 0; z < slices; z++) {
    for (let y = 0; y < height; y += 2) {
      const upper = (z * height + y) * width;
      const lower = y + 1 < height ? upper + width : upper;
      let at = (z * box.height + (part.top + y) / 2 - box.top) * box.width + part.left / 2 - box.left;
      for (let x = 0; x < width; x += 2) {
        const next = x + 1 < width ? x + 1 : x;
        to[at++] = (from[upper + x] + from[upper + next] + from[lower + x] + from[lower + next]) / 4 + half;
      }
    }
  }
}

async function writeText(folder: string, path: string, text: string): Promise<void> {
  await mkdir(dirname(join(folder, path)), { recursive: true });
  await writeFile(join(folder, path), text);
}

/** The groups and the arrays of one Zarr. zarrita makes those of version 3, and fills those of either. */
async function writerOf(folder: string, version: Version) {
  const { zarr, root } = await openStore(folder);
  const writeJson = (path: string, name: string, value: object) =>
    writeText(folder, pathOf(path, name), JSON.stringify(value, undefined, 2));

  async function group(path: string, own: Attributes): Promise<void> {
    const attributes = inVersion(own, version);
    if (version === '0.5') return void (await zarr.create(root.resolve(path), { attributes }));
    await writeJson(path, '.zgroup', { zarr_format: 2 });
    await writeJson(path, '.zattrs', attributes);
  }

  async function array(path: string, type: SampleType, axes: Axis[], shape: number[], chunkShape: number[]) {
    const [dtype, names] = [type as 'uint16', axes.map(({ entry }) => String(entry.name))];
    if (version === '0.5') {
      const codecs = [
        { name: 'bytes', configuration: { endian: 'little' } },
        { name: 'zstd', configuration: { level: 1, checksum: false } },
      ];
      return zarr.create(root.resolve(path), { dtype, shape, chunkShape, codecs, dimensionNames: names, fillValue: 0 });
    }
    const { kind, bytes } = sampleTypes[type];
    await writeJson(path, '.zarray', {
      zarr_format: 2,
      shape,
      chunks: chunkShape,
      dtype: `${bytes > 1 ? '<' : '|'}${kind}${bytes}`,
      compressor: { id: 'zstd', level: 1 },
      fill_value: 0,
      order: 'C',
      filters: null,
      dimension_separator: '/',
    });
    return zarr.open.v2(root.resolve(path), { kind: 'array' });
  }

  /** Makes an array, and gives the function that writes a box of one of its channels. */
  async function level(path: string, frames: Frames, type: SampleType, axes: Axis[], size: Size) {
    const list = <T>(t: T, c: T, z: T, y: T, x: T): T[] => axes.map(({ letter }) => ({ t, c, z, y, x })[letter]);
    const { width, height, slices } = sharedBy(boxOf(chunkOf(size)), boxOf(size));
    const shape = list(frames.times, frames.channels, size.slices, size.height, size.width);
    const made = await array(path, type, axes, shape, list(1, 1, slices, height, width));
    const Typed = arrayTypes[type as keyof typeof arrayTypes];
    return async (time: number, channel: number, box: Box, samples: Stored): Promise<number> => {
      const { bytes, clipped } = await bytesOf(samples, type);
      const [starts, sides] = [
        list(time, channel, box.front, box.top, box.left),
        list(1, 1, box.slices, box.height, box.width),
      ];
      const data = new Typed(bytes.buffer as ArrayBuffer, bytes.byteOffset, samples.length) as Uint16Array;
      const stride = sides.map((_, axis) => sides.slice(axis + 1).reduce((a, b) => a * b, 1));
      await zarr.set(
        made,
        starts.map((start, axis) => zarr.slice(start, start + sides[axis])),
        { data, shape: sides, stride },
      );
      return clipped;
    };
  }
  return { group, level };
}

const arrayTypes = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: BigInt64Array,
  float32: Float32Array,
  float64: Float64Array,
};

type Writer = Awaited<ReturnType<typeof writerOf>>;

/** A chunk of a level is made of the four under it, so a few are held at a time. It gives the number of samples that clipped. */
async function writeImage(writer: Writer, path: string, frames: Frames, type: SampleType, signal?: AbortSignal) {
  const axes = axesFor(frames);
  const { attributes, levels } = describeImage(frames, axes);
  await writer.group(path, attributes);
  const sizes = Array.from({ length: levels }, (_, level) => sizeAt(frames, level));
  const stores = await Promise.all(
    sizes.map((size, level) => writer.level(pathOf(path, String(level)), frames, type, axes, size)),
  );
  const chunksIn = (box: Box, level: number): Box[] => {
    const whole = boxOf(sizes[level]);
    return Array.from(cellsOver(sharedBy(box, whole), chunkOf(frames)), (cell) => sharedBy(cell, whole));
  };
  let clipped = 0;
  const make = async (time: number, channel: number, level: number, box: Box): Promise<Stored> => {
    signal?.throwIfAborted();
    let data = level === 0 ? await readChannels(frames, time, [channel, 1], box) : undefined;
    const under = { ...box, left: 2 * box.left, top: 2 * box.top, width: 2 * box.width, height: 2 * box.height };
    for (const part of level > 0 ? chunksIn(under, level - 1) : []) {
      const finer = await make(time, channel, level - 1, part);
      data ??= allocateLike(finer, voxelsIn(box));
      halveInto(data, box, finer, part);
    }
    const lost = await stores[level](time, channel, box, data as Stored);
    if (level === 0) clipped += lost;
    return data as Stored;
  };
  for (let time = 0; time < frames.times; time++)
    for (let channel = 0; channel < frames.channels; channel++)
      for (const box of chunksIn(boxOf(frames), levels - 1)) await make(time, channel, levels - 1, box);
  return clipped;
}

/** Where each image goes, and the groups above them: as they came if all are here, and else as bioformats2raw has several. */
function layoutOf(parts: Frames[], hasXml: boolean): { paths: string[]; groups: Record<string, Attributes> } {
  const places = parts.flatMap(({ metadata: { zarr } }) => (zarr?.place?.images === parts.length ? [zarr.place] : []));
  const isKept = places.length === parts.length;
  const paths = parts.map((_, index) => (isKept ? places[index].path : parts.length > 1 ? String(index) : ''));
  const made = parts.length > 1 && { '': { 'bioformats2raw.layout': 3 }, [omeGroup]: { series: paths } };
  // A plate's rows are groups that say nothing.
  const rows = paths.flatMap((path) => path.split('/').map((_, depth, names) => [names.slice(0, depth).join('/'), {}]));
  return {
    paths,
    groups: { ...Object.fromEntries(rows), ...(hasXml && { [omeGroup]: {} }), ...(isKept ? places[0].groups : made) },
  };
}

export function encodeZarr(parts: Frames[], version: Version | undefined, name: string, warn: Warn): Folder {
  const [{ metadata }] = parts;
  const hasXml = metadata.ome !== undefined;
  const { paths, groups } = layoutOf(parts, hasXml);
  const images = parts.map((frames) => ({
    frames,
    sizes: { T: frames.times, Z: frames.slices, C: frames.channels },
    samples: 1,
    type: typeWithout(frames, hasXml ? notInOme : ['float16']),
  }));
  const xml = hasXml ? describeInOme(name, images, false).xml : undefined;
  return {
    async writeInto(folder, signal) {
      const writer = await writerOf(folder, version ?? metadata.zarr?.version ?? '0.5');
      for (const [path, attributes] of Object.entries(groups)) await writer.group(path, attributes);
      if (xml) await writeText(folder, pathOf(omeGroup, omeFile), xml);
      for (const [index, { frames, type }] of images.entries())
        warnOfClipping(await writeImage(writer, paths[index], frames, type, signal), type, warn);
    },
  };
}
