// What the files of instruments have in common: planes along the axes of depth, channel and time.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { allocateLike } from '../core/allocate.js';
import { DeblurError } from '../core/errors.js';
import type { Metadata } from '../core/image.js';
import { checkLimit } from '../core/limits.js';
import { type Samples, typeMaximum } from '../core/samples.js';
import type { Volume } from '../core/volume.js';
import { whenDecodable } from './options.js';
import { hasGaps, type Stored } from './sample-types.js';
import { inSlices } from './slices.js';

export interface Axes {
  width: number;
  height: number;
  slices: number;
  channels: number;
  times: number;
  /** Whether the channels are the colours of a picture, with any alpha. */
  isColour: boolean;
}

/** A file whose header has been read. */
export interface Series extends Axes {
  name: string;
  format: 'tiff' | 'fits' | 'npy';
  metadata: Metadata;
  /** Whether its 3 or 4 slices may be the colours of one picture. */
  mayBeColours?: boolean;
  /** Given when the last of 2 or 4 colours may be a band: the file does not say, or its writer calls any such alpha. */
  alpha?: 'unstated' | 'doubtful';
  /** The paths of the other files of an OME set that its planes were read from. */
  otherFiles?: string[];
  /** Planes are interleaved by so many channels: one, or all. */
  channelsPerPlane: number;
  /** Of each in the arrays that `plane` gives. */
  sampleBytes: number;
  /** `group` counts the planes of one slice. */
  plane(time: number, slice: number, group: number): Promise<Stored>;
}

/** What is to be written: a private array for each time, with its slices outermost and its channels interleaved. */
export interface Frames extends Axes {
  data: Samples[];
  metadata: Metadata;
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

/** All the samples of some frames in one array. With `isPlanar` each channel's slices lie together. */
export async function joinFrames({ data, channels }: Frames, isPlanar: boolean): Promise<Samples> {
  const [{ length }] = data;
  if (data.length === 1 && (channels === 1 || !isPlanar)) return data[0];
  const all = allocateLike(data[0], length * data.length);
  const parts = isPlanar ? channels : 1;
  for (const [time, samples] of data.entries()) {
    for (let part = 0; part < parts; part++)
      await copyStrided(samples, [part, parts], all, [time * length + (part * length) / parts, 1], length / parts);
  }
  return all;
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

/** One time point, with all its channels or one. */
export async function volumeOf(
  series: Series,
  time: number,
  channel?: number,
  signal?: AbortSignal,
): Promise<ReadVolume> {
  const { name, width, height, slices, channelsPerPlane: each } = series;
  checkIndex(name, 'time', time, series.times);
  checkIndex(name, 'channel', channel ?? 0, series.channels);
  const channels = channel === undefined ? series.channels : 1;
  const area = width * height;
  checkLimit(
    'pixels',
    area * slices * Math.ceil(channels / 4),
    `${name}: the number of pixels (${width} × ${height} × ${slices})`,
  );
  const read = async (): Promise<Stored> => {
    let data: Stored | undefined;
    for (let slice = 0; slice < slices; slice++) {
      let plane: Stored | undefined;
      for (let index = 0; index < channels; index++) {
        signal?.throwIfAborted();
        const source = channel ?? index;
        if (!plane || source % each === 0) plane = await series.plane(time, slice, Math.floor(source / each));
        data ??= allocateLike(plane, area * slices * channels);
        await copyStrided(plane, [source % each, each], data, [slice * area * channels + index, channels], area);
      }
      await nextTurn();
    }
    return data as Stored;
  };
  const data = await whenDecodable(
    area * slices * channels * series.sampleBytes,
    1 + each / slices / channels,
    signal,
    read,
  );
  const mayBeAlpha = series.alpha && series.isColour && channels % 2 === 0;
  const bands = mayBeAlpha && (await isBand(data, channels, series.alpha === 'unstated')) && { extraBands: 1 };
  return { data, width, height, slices, channels, metadata: withMissing({ ...series.metadata, ...bands }, data) };
}
