// What the files of instruments have in common: planes along the axes of depth, channel and time.

import { allocateLike } from '../core/allocate.js';
import { DeblurError } from '../core/errors.js';
import type { Metadata, Region } from '../core/image.js';
import { checkLimit } from '../core/limits.js';
import { type Samples, typeMaximum } from '../core/samples.js';
import type { Volume } from '../core/volume.js';
import { type Box, boxOf, copyShared, voxelsIn } from './box.js';
import { joined, type Part } from './content.js';
import { type Warn, whenDecodable } from './options.js';
import { hasGaps, type Stored } from './sample-types.js';
import { inSlices, pacer } from './slices.js';

export interface Axes {
  width: number;
  height: number;
  slices: number;
  channels: number;
  times: number;
  /** Whether the channels are the colours of a picture, with any alpha. */
  isColour: boolean;
}

/** Samples that are read by the box, from a file or from memory. */
export interface Planes extends Axes {
  metadata: Metadata;
  /** Planes are interleaved by so many channels: one, or all. */
  channelsPerPlane: number;
  /** Of each in the arrays that `read` gives. */
  sampleBytes: number;
  /** The other units of a FITS file, which `metadata.fits` then lacks. */
  around?: { before: Part[]; after: Part[] };
  /** The folders of a Zarr image's labels and tables. */
  companions?: string[];
  /** `group` counts the planes of one slice. */
  read(time: number, group: number, box: Box, signal?: AbortSignal): Promise<Stored>;
}

/** A file whose header has been read. */
export interface Series extends Planes {
  name: string;
  format: 'tiff' | 'fits' | 'npy' | 'zarr';
  /** Whether its 3 or 4 slices may be the colours of one picture. */
  mayBeColours?: boolean;
  /** Given when the last of 2 or 4 colours may be a band: the file does not say, or its writer calls any such alpha. */
  alpha?: 'unstated' | 'doubtful';
  /** The paths of the other files of an OME set that its planes were read from. */
  otherFiles?: string[];
  /** Whether the file is stored in a way that is not written, as FITS in compressed tiles is. */
  isConverted?: boolean;
}

export type ReadVolume = Volume<Stored> & { channels: number; metadata: Metadata };

/** Copies `count` samples from and to every so many places. */
export function copyStrided(
  from: Samples,
  [fromStart, fromStep]: number[],
  to: Samples,
  [toStart, toStep]: number[],
  count: number,
): Promise<void> {
  return inSlices(count, (begin, end) => {
    if (fromStep === 1 && toStep === 1) to.set(from.subarray(fromStart + begin, fromStart + end), toStart + begin);
    else for (let i = begin; i < end; i++) to[toStart + i * toStep] = from[fromStart + i * fromStep];
  });
}

type PlaneReader = (time: number, slice: number, group: number, region: Region) => Promise<Stored>;

/** The `read` of a file that is stored by the plane. */
export const planeByPlane =
  (plane: PlaneReader): Planes['read'] =>
  async (time, group, box, signal) => {
    const first = await plane(time, box.front, group, box);
    if (box.slices === 1) return first;
    const data = allocateLike(first, first.length * box.slices);
    const pace = pacer();
    for (let slice = 0; slice < box.slices; slice++) {
      signal?.throwIfAborted();
      const one = slice > 0 ? await plane(time, box.front + slice, group, box) : first;
      await copyStrided(one, [0, 1], data, [slice * one.length, 1], one.length);
      await pace();
    }
    return data;
  };

type Place = [time: number, slice: number, group: number];

/** The same planes along other axes. `source` says where each was. */
export const rearranged = (series: Series, axes: Partial<Series>, source: (...place: Place) => Place): Series => ({
  ...series,
  ...axes,
  read: planeByPlane((time, slice, group, region) => {
    const [when, front, which] = source(time, slice, group);
    return series.read(when, which, { ...region, front, slices: 1 });
  }),
});

/** The `read` of arrays that hold all the channels, one for each time. What lies together is not copied. */
export const fromArrays =
  (arrays: Samples[], axes: Omit<Axes, 'times' | 'isColour'>): Planes['read'] =>
  async (time, _, box) => {
    const { width, height, channels } = axes;
    const [all, length] = [arrays[time] as Stored, voxelsIn(box) * channels];
    const start = (box.front * height + box.top) * width * channels;
    if (box.width === width && (box.slices === 1 || box.height === height)) return all.subarray(start, start + length);
    const data = allocateLike(all, length);
    await copyShared({ data: all, box: boxOf(axes) }, { data, box }, channels);
    return data;
  };

/** A box of `count` channels from `first` on, interleaved. */
export async function readChannels(
  planes: Planes,
  time: number,
  [first, count]: number[],
  box: Box,
  signal?: AbortSignal,
): Promise<Stored> {
  const { channelsPerPlane: each } = planes;
  let group = await planes.read(time, Math.floor(first / each), box, signal);
  if (count === each) return group;
  const data = allocateLike(group, voxelsIn(box) * count);
  for (let index = 0; index < count; index++) {
    const channel = first + index;
    if (index > 0 && channel % each === 0) group = await planes.read(time, channel / each, box, signal);
    await copyStrided(group, [channel % each, each], data, [index, count], voxelsIn(box));
  }
  return data;
}

export function warnOfCompanions(all: Planes[], warn: Warn): void {
  if (all.some(({ companions }) => companions?.length))
    warn('labels and tables were left out; they are kept with a known blur, in an OME-Zarr of the same version');
}

export function checkIndex(name: string, option: string, index: number, count: number): void {
  if (index >= count)
    throw new DeblurError('INVALID_OPTION', `${name}: ${option} must be from 0 to ${count - 1}, but got ${index}`);
}

/** Floats that hold NaN or infinity say so, and are then restored around it. */
export const withMissing = (metadata: Metadata, data: Samples): Metadata =>
  hasGaps(data) ? { ...metadata, missing: Number.NaN } : metadata;

/** Alpha is opaque somewhere, and never more. Where nothing says that it is alpha, it is also mostly opaque or clear. */
async function isBand(data: Stored, channels: number, isUnstated: boolean): Promise<boolean> {
  const [full, count] = [typeMaximum(data) ?? 1, data.length / channels];
  let [most, atEnds] = [0, 0];
  await inSlices(count, (from, to) => {
    for (let i = (from + 1) * channels - 1; i < to * channels; i += channels) {
      if (data[i] > most) most = data[i];
      if (data[i] === 0 || data[i] === full) atEnds++;
    }
  });
  return most !== full || (isUnstated && 2 * atEnds < count);
}

async function wholeMetadata({ name, metadata, around }: Series): Promise<Metadata> {
  if (!around || !metadata.fits) return metadata;
  const [before, after] = [await joined(around.before, name), await joined(around.after, name)];
  return { ...metadata, fits: { ...metadata.fits, before, after } };
}

/** One time point or a box of it, with all its channels or one. */
export async function volumeOf(
  series: Series,
  time: number,
  channel?: number,
  signal?: AbortSignal,
  box = boxOf(series),
): Promise<ReadVolume> {
  const { name, channelsPerPlane: each } = series;
  const { width, height, slices } = box;
  checkIndex(name, 'time', time, series.times);
  checkIndex(name, 'channel', channel ?? 0, series.channels);
  const channels = channel === undefined ? series.channels : 1;
  checkLimit(
    'pixels',
    voxelsIn(box) * Math.ceil(channels / 4),
    `${name}: the number of pixels (${[width, height, ...(slices > 1 ? [slices] : [])].join(' × ')})`,
  );
  const data = await whenDecodable(
    voxelsIn(box) * channels * series.sampleBytes,
    1 + (channels === each ? 1 / slices : each / channels),
    signal,
    () => readChannels(series, time, [channel ?? 0, channels], box, signal),
  );
  const mayBeAlpha = series.alpha && series.isColour && channels % 2 === 0;
  const bands = mayBeAlpha && (await isBand(data, channels, series.alpha === 'unstated')) && { extraBands: 1 };
  const metadata = withMissing({ ...(await wholeMetadata(series)), ...bands }, data);
  return { data, width, height, slices, channels, metadata };
}
