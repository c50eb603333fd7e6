// NumPy's .npy: a Python dictionary that gives the type and the shape, and then the array.
import { allocate } from '../core/allocate.js';
import type { Region } from '../core/image.js';
import type { Part } from './content.js';
import { fileError, truncated, unsupported } from './errors.js';
import { type Extent, type NamedBytes, wholeOf } from './files.js';
import { regionIn } from './lazy.js';
import type { Warn } from './options.js';
import { samplesOf, sampleTypes, swapInSlices, typeMetadata, typeOfKind } from './sample-types.js';
import { type Axes, planeByPlane, type Series } from './series.js';
import { pacer } from './slices.js';
import { type Frames, type Page, samplesAsStream } from './stream.js';

const magic = '\x93NUMPY';

export const isNpy = (bytes: Buffer): boolean => bytes.toString('latin1', 0, magic.length) === magic;

/** Shapes are [time, slices,] rows, columns [, channels]. A last side of up to 4 after two others is the channels. */
function axesOf(shape: number[]): Axes | undefined {
  const hasChannels = shape.length > 2 && shape[shape.length - 1] <= 4;
  const [width, height, slices = 1, times = 1, ...rest] = shape.slice(0, hasChannels ? -1 : undefined).reverse();
  if (!height || rest.some((side) => side > 1) || shape.includes(0)) return undefined;
  const channels = hasChannels ? shape[shape.length - 1] : 1;
  return { width, height, slices, channels, times, isColour: slices * times === 1 && channels > 1 };
}

function readHeader({ name, bytes }: NamedBytes) {
  const lengthSize = bytes[6] === 1 ? 2 : 4;
  const start = 8 + lengthSize + (bytes.length < 12 ? Infinity : bytes.readUIntLE(8, lengthSize));
  if (start > Math.min(bytes.length, 2 ** 20)) throw truncated(name, 'the NumPy header is cut short');
  const text = bytes.toString('latin1', 8 + lengthSize, start);
  const [, order, kind, size] = /['"]descr['"]: *['"]([<>|=])(\w)(\d*)/.exec(text) ?? [];
  const sides = /['"]shape['"]: *\(([\dL, ]*)\)/.exec(text)?.[1];
  if (sides === undefined) throw fileError(name, 'the NumPy header has no shape');
  const type = typeOfKind(kind === 'b' ? 'u' : kind, Number(size));
  if (!type) throw unsupported(name, 'the array is not of integers or real floats');
  const shape = sides.match(/\d+/g)?.map(Number) ?? [];
  return { start, type, shape, isBigEndian: order === '>', isFortran: /['"]fortran_order['"]: *True/.test(text) };
}

/** The first axis runs fastest in Fortran's order. So a column's samples lie `step` bytes apart, from `start` in the first. */
async function fromFortran(file: Extent, start: number, step: number, size: number, axes: Axes, region: Region) {
  const { channels } = axes;
  const { left, top, width, height } = region;
  const all = Buffer.from(allocate(ArrayBuffer, width * height * channels * size));
  const pace = pacer();
  for (let index = 0; index < width * channels; index++) {
    const first =
      start + (((index % channels) * axes.width + left + Math.floor(index / channels)) * axes.height + top) * step;
    const column = file.subarray(first, first + (height - 1) * step + size);
    for (let y = 0; y < height; y++)
      for (let byte = 0; byte < size; byte++)
        all[(y * width * channels + index) * size + byte] = column[y * step + byte];
    await pace();
  }
  return all;
}

export function openNpy(file: NamedBytes): Series {
  const { name } = file;
  const { start, type, shape, isBigEndian, isFortran } = readHeader(file);
  const axes = axesOf(shape);
  if (!axes)
    throw unsupported(name, `its shape is (${shape.join(', ')}), and not [time, slices,] rows, columns [, channels]`);
  const size = sampleTypes[type].bytes;
  const length = axes.width * axes.height * axes.channels;
  const count = length * axes.slices * axes.times;
  if (start + count * size > wholeOf(file).length)
    throw truncated(name, `it is too short for the shape (${shape.join(', ')})`);
  const { width, slices, channels, times } = axes;
  const read = planeByPlane(async (time, slice, _, region) => {
    const plane = { start: start + (time * slices + slice) * length * size, width, pixel: channels * size };
    const bytes = await (isFortran
      ? fromFortran(wholeOf(file), start + (slice * times + time) * size, slices * times * size, size, axes, region)
      : regionIn(wholeOf(file), plane, region));
    if (isBigEndian) await swapInSlices(bytes, size);
    return samplesOf(bytes.buffer, type);
  });
  return {
    name,
    format: 'npy',
    ...axes,
    alpha: 'unstated',
    channelsPerPlane: axes.channels,
    sampleBytes: sampleTypes[type].Held.BYTES_PER_ELEMENT,
    metadata: typeMetadata(type),
    read,
  };
}

export function encodeNpy(frames: Frames, warn: Warn): Part[] {
  const { width, height, slices, channels, times, type } = frames;
  const { kind, bytes } = sampleTypes[type];
  const shape = [...(times > 1 ? [times] : []), ...(times * slices > 1 ? [slices] : []), height, width];
  if (channels > 1 || (shape.length > 2 && width <= 4)) shape.push(channels);
  if (channels > 4)
    warn(`the last axis holds ${channels} channels, and will be read back as columns; TIFF names its axes`);
  const text = `{'descr': '${bytes > 1 ? '<' : '|'}${kind}${bytes}', 'fortran_order': False, 'shape': (${shape.join(', ')}), }`;
  // The array starts at a multiple of 64 bytes.
  const length = 64 * Math.ceil((text.length + 11) / 64) - 10;
  const header = Buffer.from(`${magic}\x01\x00\0\0${text.padEnd(length - 1)}\n`, 'latin1');
  header.writeUInt16LE(length, 8);
  const pageAt = (index: number): Page => ({
    time: Math.floor(index / slices),
    slice: index % slices,
    channels: [0, channels],
  });
  return [header, samplesAsStream(frames, type, pageAt, warn)];
}
