// NumPy's .npy: a Python dictionary that gives the type and the shape, and then the array.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { allocateLike } from '../core/allocate.js';
import { once } from '../core/helpers.js';
import { fileError, truncated, unsupported } from './errors.js';
import { type NamedBytes, wholeOf } from './files.js';
import type { Warn } from './options.js';
import {
  bytesOf,
  copyNumbers,
  type Stored,
  samplesOf,
  sampleTypes,
  typeMetadata,
  typeOfKind,
  typeToStore,
} from './sample-types.js';
import { type Axes, type Frames, joinFrames, type Series } from './series.js';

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

/** The first axis runs fastest in Fortran's order, and the last in ours. */
async function fromFortran(data: Stored, shape: number[]): Promise<Stored> {
  const result = allocateLike(data);
  const length = shape[shape.length - 1];
  const runs = data.length / length;
  for (let run = 0; run < runs; run++) {
    let [rest, source] = [run, 0];
    for (let axis = shape.length - 2; axis >= 0; axis--) {
      source = source * shape[axis] + (rest % shape[axis]);
      rest = Math.floor(rest / shape[axis]);
    }
    for (let i = 0; i < length; i++) result[run * length + i] = data[source + i * runs];
    if ((run * length) % 2 ** 18 < length) await nextTurn();
  }
  return result;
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
  const read = async (from: number, to: number): Promise<Stored> =>
    samplesOf(await copyNumbers(wholeOf(file), start + from * size, to - from, size, isBigEndian), type);
  const whole = once(async () => fromFortran(await read(0, count), shape));
  const plane = async (time: number, slice: number): Promise<Stored> => {
    const from = (time * axes.slices + slice) * length;
    return isFortran ? (await whole()).subarray(from, from + length) : read(from, from + length);
  };
  return {
    name,
    format: 'npy',
    ...axes,
    alpha: 'unstated',
    channelsPerPlane: axes.channels,
    sampleBytes: sampleTypes[type].Held.BYTES_PER_ELEMENT,
    metadata: typeMetadata(type),
    plane,
  };
}

export async function encodeNpy(frames: Frames, warn: Warn): Promise<Buffer[]> {
  const { width, height, slices, channels, times, metadata } = frames;
  const data = await joinFrames(frames, false);
  const type = typeToStore(data, metadata);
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
  return [header, ...(await bytesOf(data, type, warn))];
}
