// The images of a Zarr: one, those of a plate or of bioformats2raw's layout, or a bare array.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type * as Zarr from 'zarrita' with { 'resolution-mode': 'import' };
import { allocate } from '../../core/allocate.js';
import { DeblurError, describe, messageOf } from '../../core/errors.js';
import { sum } from '../../core/helpers.js';
import type { Metadata } from '../../core/image.js';
import { checkRoom } from '../../core/memory.js';
import { type Box, cellsOver, type Size, sharedBy, voxelsIn } from '../box.js';
import { truncated, unsupported } from '../errors.js';
import { checkPixels, isZarr, type NamedBytes, notRead, statOf } from '../files.js';
import { type SampleType, type Stored, sampleTypes, typeMetadata, typeNames } from '../sample-types.js';
import { checkIndex, type Series } from '../series.js';
import { pacer } from '../slices.js';
import { voxelMetadata } from '../tiff/layout.js';
import { omeLayout, parseOme, pixelsOf } from '../tiff/ome/xml.js';
import {
  type Attributes,
  axesOf,
  flattened,
  isInnerPath,
  type Letter,
  lengthAlong,
  lettersOf,
  omeFile,
  omeGroup,
  pathOf,
  plainAxis,
  recordIn,
  recordsIn,
} from './ngff.js';
import { openStore } from './store.js';

type ZarrArray = Zarr.Array<Zarr.DataType, Zarr.Readable>;

/** An error of zarrita's, or of the disk, as ours. */
function failureOf(name: string, error: unknown): DeblurError {
  const cause = (error as Error).cause ?? error;
  if (error instanceof DeblurError) return error;
  if ((cause as NodeJS.ErrnoException).syscall) return notRead(name, cause);
  if (/^UnknownCodec|unsupported/i.test(String(error))) return unsupported(name, messageOf(error));
  return truncated(name, messageOf(cause), error);
}

/** Copies the part of a chunk that lies in a box. Its samples may be in any order, and may be 64-bit integers. */
function copyChunk(
  from: ArrayLike<number | bigint>,
  start: number,
  [sx, sy, sz]: number[],
  cell: Box,
  to: Stored,
  box: Box,
) {
  const { left, top, front, width, height, slices } = sharedBy(cell, box);
  const isPlain = sx === 1 && typeof from[0] === 'number';
  for (let z = front; z < front + slices; z++) {
    for (let y = top; y < top + height; y++) {
      const source = start + (z - cell.front) * sz + (y - cell.top) * sy + (left - cell.left) * sx;
      const target = ((z - box.front) * box.height + y - box.top) * box.width + left - box.left;
      if (isPlain) to.set((from as Stored).subarray(source, source + width), target);
      else for (let x = 0; x < width; x++) to[target + x] = Number(from[source + x * sx]);
    }
  }
}

function seriesOf(name: string, array: ZarrArray, letters: Letter[], metadata: Metadata): Series {
  const { shape, chunks } = array;
  const type = array.dtype as SampleType;
  if (!typeNames.includes(type)) throw unsupported(name, 'its array is not of integers or real floats');
  const areSides = (sides: number[]): boolean =>
    sides.length === letters.length && sides.every((side) => Number.isSafeInteger(side) && side > 0);
  if (!areSides(shape) || !areSides(chunks))
    throw truncated(name, `its shape does not fit the axes ${letters.join(', ')}`);
  const along = (list: number[], letter: Letter, absent = 1): number => list[letters.indexOf(letter)] ?? absent;
  const sizeIn = (list: number[]): Size => ({
    width: along(list, 'x'),
    height: along(list, 'y'),
    slices: along(list, 'z'),
  });
  const [{ Held }, chunkLength] = [sampleTypes[type], chunks.reduce((a, b) => a * b)];
  checkPixels(name, along(chunks, 'x'), chunkLength / along(chunks, 'x'));

  const read: Series['read'] = async (time, channel, box, signal) => {
    const [data, pace] = [allocate<Stored>(Held, voxelsIn(box)), pacer()];
    for (const cell of cellsOver(box, sizeIn(chunks))) {
      signal?.throwIfAborted();
      // Its bytes, the codec's copy of them, and its samples.
      checkRoom(3 * chunkLength * sampleTypes[type].bytes);
      const place = letters.map(
        (letter) => ({ t: time, c: channel, z: cell.front, y: cell.top, x: cell.left })[letter],
      );
      const chunk = await array
        .getChunk(place.map((at, axis) => Math.floor(at / chunks[axis])))
        .catch((error) => Promise.reject(failureOf(name, error)));
      if (chunk.data.length !== chunkLength) throw truncated(name, 'a chunk has the wrong length');
      const start = sum(place.map((at, axis) => (at % chunks[axis]) * chunk.stride[axis]));
      const strides = (['x', 'y', 'z'] as const).map((letter) => along(chunk.stride, letter, 0));
      copyChunk(chunk.data as ArrayLike<number | bigint>, start, strides, cell, data, box);
      await pace();
    }
    return data;
  };
  return {
    name,
    format: 'zarr',
    ...sizeIn(shape),
    channels: along(shape, 'c'),
    times: along(shape, 't'),
    isColour: false,
    channelsPerPlane: 1,
    sampleBytes: Held.BYTES_PER_ELEMENT,
    metadata: { ...typeMetadata(type), ...metadata },
    read,
  };
}

/** Axes without names are those of a `.npy` with no channels, or OME's five. */
function bareSeries(name: string, array: ZarrArray, zarr: Metadata['zarr']): Series {
  const named = array.dimensionNames && lettersOf(array.dimensionNames.map((axis) => ({ name: axis })));
  const letters = named ?? ([...(['', '', 'yx', 'zyx', 'tzyx', 'tczyx'][array.shape.length] ?? '')] as Letter[]);
  if (letters.length === 0)
    throw unsupported(name, `its shape is (${array.shape.join(', ')}), and not that of a picture or a stack`);
  const attributes = { multiscales: [{ axes: letters.map((letter) => plainAxis(letter).entry) }] };
  return seriesOf(name, array, letters, { zarr: { ...zarr, attributes } });
}

type Open = (path: unknown) => Promise<Attributes>;

/** The paths of the images, in the order of OME's XML. It opens every group above them. */
async function imagesUnder(folder: string, open: Open): Promise<unknown[]> {
  const root = await open('');
  if (root.multiscales) return [''];
  const fieldsOf = async (well: unknown): Promise<unknown[]> =>
    recordsIn(recordIn((await open(well)).well).images).map(({ path }) => pathOf(String(well), String(path)));
  const fields: unknown[] = await fieldsOf('');
  for (const { path } of recordsIn(recordIn(root.plate).wells)) fields.push(...(await fieldsOf(path)));
  const hasList =
    (await statOf(join(folder, omeGroup, 'zarr.json'))) ?? (await statOf(join(folder, omeGroup, '.zgroup')));
  const { series } = hasList ? await open(omeGroup) : ({} as Attributes);
  if (Array.isArray(series)) return [...series, ...fields.filter((path) => !series.includes(path))];
  if (root['bioformats2raw.layout'] && !root.plate)
    while (await statOf(join(folder, String(fields.length)))) fields.push(String(fields.length));
  return fields;
}

/** OME's XML, and the size of a voxel that it gives for each image. */
async function readOme(name: string, folder: string) {
  const path = join(folder, omeGroup, omeFile);
  const stats = await statOf(path);
  if (!stats?.isFile()) return () => ({});
  checkRoom(3 * Number(stats.size));
  const ome = (await readFile(path, 'utf8')).replace(/^\uFEFF/, '');
  const all = pixelsOf(parseOme(name, ome));
  return (index: number): Metadata =>
    index < all.length
      ? { ...omeLayout(name, all[index], 1).metadata, ome, ...(index > 0 && { omeImage: index }) }
      : {};
}

async function openImages({ name, path: folder = name }: NamedBytes, page: number | undefined) {
  const { zarr, root } = await openStore(folder);
  const version = (await statOf(join(folder, 'zarr.json'))) ? '0.5' : '0.4';
  const openNode = async (path: unknown) => {
    if (!isInnerPath(path)) throw truncated(name, `${describe(path)} is no path within it`);
    if (version === '0.5') return zarr.open.v3(root.resolve(path));
    // Left to find out, zarrita takes an array that it cannot read for a group that is missing.
    const isArray = await statOf(join(folder, path, '.zarray'));
    return isArray ? zarr.open.v2(root.resolve(path), { kind: 'array' }) : zarr.open.v2(root.resolve(path));
  };
  const top = await openNode('');
  if (top.kind === 'array') {
    checkIndex(name, 'page', page ?? 0, 1);
    return [bareSeries(name, top, { version })];
  }
  const groups: Record<string, Attributes> = {};
  const paths = await imagesUnder(folder, async (path) => {
    groups[path as string] = flattened((await openNode(path)).attrs);
    return groups[path as string];
  });
  if (paths.length === 0)
    throw unsupported(name, 'it is a Zarr group that lists no image; name the folder of an image or an array in it');
  if (new Set(paths).size < paths.length) throw truncated(name, 'it lists an image twice');
  checkIndex(name, 'page', page ?? 0, paths.length);
  const omeOf = await readOme(name, folder);
  const all: Series[] = [];
  for (const index of page === undefined ? paths.keys() : [page]) {
    const { deblur, ...attributes } = flattened((await openNode(paths[index])).attrs);
    const [path, axes] = [paths[index] as string, axesOf(attributes)];
    const level = recordsIn(recordsIn(attributes.multiscales)[0]?.datasets)[0]?.path;
    const array = typeof level === 'string' ? await openNode(pathOf(path, level)) : undefined;
    if (array?.kind !== 'array' || !axes)
      throw truncated(name, `its image${path && ` ${path}`} has no array with axes x and y`);
    const [x, y, z] = [...'xyz'].map((letter) => axes.filter((axis) => axis.letter === letter).map(lengthAlong)[0]);
    const { history, isColour } = recordIn(deblur);
    const metadata: Metadata = {
      ...omeOf(index),
      ...voxelMetadata(x, y, z),
      ...(Array.isArray(history) && { history: history.map(String) }),
      zarr: { version, attributes, ...(path && { place: { path, images: paths.length, groups } }) },
    };
    const letters = axes.map(({ letter }) => letter);
    const series = seriesOf(name, array, letters, metadata);
    const companions = ['labels', 'tables'].map((child) => join(folder, path, child)).filter(isZarr);
    all.push({ ...series, isColour: isColour === true && series.channels <= 4, companions });
  }
  return all;
}

/** All the images, or the one that `page` names, each at its full size. */
export const openZarr = (file: NamedBytes, page: number | undefined): Promise<Series[]> =>
  openImages(file, page).catch((error) => Promise.reject(failureOf(file.name, error)));
