// Writes OME-Zarr 0.5 or 0.4: each image with a pyramid, in the plate or the collection that it came in.
import { cp, mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { allocateLike } from '../../core/allocate.js';
import { acquisitionOf } from '../acquisition.js';
import { type Box, boxOf, cellsOver, type Size, sharedBy, voxelsIn } from '../box.js';
import type { Folder } from '../content.js';
import type { Warn } from '../options.js';
import { bytesOf, type SampleType, type Stored, sampleTypes, warnOfClipping } from '../sample-types.js';
import { readChannels, warnOfCompanions } from '../series.js';
import { type Frames, typeWithout } from '../stream.js';
import { describeInOme, notInOme } from '../tiff/ome/write.js';
import { parseOme, pixelsOf } from '../tiff/ome/xml.js';
import { axesFor, describeImage, layoutOf, levelsOf, type Span, type Written } from './describe.js';
import { type Attributes, type Axis, inVersion, omeFile, omeGroup, pathOf, type Version } from './ngff.js';
import { openStore } from './store.js';

/** A million samples: a viewer fetches few files for a slice, and little that it does not show. */
const chunkOf = ({ slices }: Size): Size =>
  slices > 1 ? { width: 256, height: 256, slices: Math.min(16, slices) } : { width: 1024, height: 1024, slices: 1 };

/** Levels halve the rows and the columns, and keep the slices, which lie further apart. */
const sizeAt = ({ width, height, slices }: Size, level: number): Size => ({
  width: Math.ceil(width / 2 ** level),
  height: Math.ceil(height / 2 ** level),
  slices,
});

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
      // Every reader of this version has Blosc.
      compressor: { id: 'blosc', cname: 'lz4', clevel: 5, shuffle: 1, blocksize: 0 },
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

function widen(span: Span, data: Stored): void {
  let [least, most] = span;
  for (let i = 0; i < data.length; i++) {
    const sample = data[i];
    if (sample < least && sample > -Infinity) least = sample;
    if (sample > most && sample < Infinity) most = sample;
  }
  span.splice(0, 2, least, most);
}

/** A chunk of a level is made of the four under it, so a few are held at a time. It gives the number of samples that clipped. */
async function writeImage(writer: Writer, path: string, image: Omit<Written, 'spans'>, signal?: AbortSignal) {
  const { frames, type, axes, levels } = image;
  const spans = Array.from({ length: frames.channels }, (): Span => [Infinity, -Infinity]);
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
    if (level === 0) {
      clipped += lost;
      widen(spans[channel], data as Stored);
    }
    return data as Stored;
  };
  for (let time = 0; time < frames.times; time++)
    for (let channel = 0; channel < frames.channels; channel++)
      for (const box of chunksIn(boxOf(frames), levels - 1)) await make(time, channel, levels - 1, box);
  await writer.group(path, describeImage({ ...image, spans }));
  return clipped;
}

export function encodeZarr(parts: Frames[], asked: Version | undefined, name: string, warn: Warn): Folder {
  const [{ metadata }] = parts;
  const version = asked ?? metadata.zarr?.version ?? '0.5';
  const pixels = metadata.ome === undefined ? undefined : pixelsOf(parseOme(name, metadata.ome));
  const { paths, groups } = layoutOf(parts, pixels !== undefined);
  // They are copied as they are.
  const keepsCompanions = version === metadata.zarr?.version;
  if (!keepsCompanions) warnOfCompanions(parts, warn);
  const images = parts.map((frames) => {
    const acquisition = acquisitionOf(frames.metadata, frames.channels, pixels?.[frames.metadata.omeImage ?? 0]);
    const companions = (keepsCompanions && frames.companions) || [];
    return {
      frames,
      acquisition,
      companions,
      axes: axesFor(frames, acquisition),
      levels: levelsOf(frames, companions.length > 0),
      sizes: { T: frames.times, Z: frames.slices, C: frames.channels },
      samples: 1,
      type: typeWithout(frames, pixels ? notInOme : ['float16']),
    };
  });
  const xml = pixels && describeInOme(name, images, false).xml;
  return {
    async writeInto(folder, signal) {
      const writer = await writerOf(folder, version);
      for (const [path, attributes] of Object.entries(groups)) await writer.group(path, attributes);
      if (xml) await writeText(folder, pathOf(omeGroup, omeFile), xml);
      for (const [index, image] of images.entries()) {
        warnOfClipping(await writeImage(writer, paths[index], image, signal), image.type, warn);
        for (const from of image.companions)
          await cp(from, join(folder, paths[index], basename(from)), { recursive: true, dereference: true });
      }
    },
  };
}
