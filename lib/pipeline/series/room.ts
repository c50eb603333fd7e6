// How much of a file is held at once. It goes by the limits alone, and not by what is free, so that a result does not depend on the load.
import { defaultPixels, limits } from '../../core/limits.js';
import { mebibyte } from '../../core/memory.js';
import { voxelsIn } from '../../io/box.js';
import type { Planes } from '../../io/series.js';
import { mostVolumeTile } from '../../restore/tiles.js';

/** Restored pieces stay in memory while they take no more than this in all. */
export const mostHeldBytes = (): number => Math.min(limits().memory / 16, 2 ** 30);

/** For Node, the codecs, the limit's own margin, and the pieces that are held. */
export const usableBytes = (): number => limits().memory * (31 / 32) - 128 * mebibyte - mostHeldBytes();

/** The samples as they were read, as floats, and as `deconvolve` copies them. */
export const ownBytes = ({ sampleBytes }: Pick<Planes, 'sampleBytes'>): number =>
  sampleBytes + 2 * Math.max(4, sampleBytes);

export const mostVoxels = (channels: number): number =>
  Math.min(limits().pixels, defaultPixels) / Math.ceil(channels / 4);

/** Under any limit, so many are tried: pieces that were smaller still would save little. */
export const fewSamples = 2 ** 18;

/** The voxels that can be worked on at once. The core's arrays take as much again as ours, and a quarter is left to its tiles. */
export function roomToShow(planes: Pick<Planes, 'sampleBytes' | 'channels'>): number {
  const samples = (0.75 * usableBytes()) / (2 * ownBytes(planes));
  return Math.floor(Math.min(mostVoxels(planes.channels), Math.max(fewSamples, samples) / planes.channels));
}

/** Whether a time point can be held with all its channels. */
export const fitsWhole = (planes: Planes): boolean => voxelsIn(planes) <= roomToShow(planes);

/** Whether the core has the tiles that it wants for a small stack, whatever its PSF. */
export const hasRoomForTiles = (): boolean => limits().memory >= 2 * mostVolumeTile;
