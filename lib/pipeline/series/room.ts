// How much of a file is held at once. It goes by the limits alone, and not by what is free, so that a result does not depend on the load.
import { defaultPixels, limits } from '../../core/limits.js';
import { mebibyte, type Need, usualShare } from '../../core/memory.js';
import { boxAxes, type Size, voxelsIn } from '../../io/box.js';
import type { Planes } from '../../io/series.js';

/** Restored pieces stay in memory while they take no more than this in all. */
export const mostHeldBytes = (): number => Math.min(limits().memory / 16, 2 ** 30);

/** For Node, the codecs, the limit's own margin, and the pieces that are held. */
const usableBytes = (): number => limits().memory * (31 / 32) - 128 * mebibyte - mostHeldBytes();

/** The samples as they were read, as floats, and as `deconvolve` copies them. */
const ownBytes = ({ sampleBytes }: Pick<Planes, 'sampleBytes'>): number => sampleBytes + 2 * Math.max(4, sampleBytes);

const mostVoxels = (channels: number): number => Math.min(limits().pixels, defaultPixels) / Math.ceil(channels / 4);

/** Under any limit, so many are tried: pieces that were smaller still would save little. */
const fewSamples = 2 ** 18;

/** The voxels that can be worked on at once. The core's arrays take as much again as ours, and a quarter is left to its tiles. */
export function roomToShow(planes: Pick<Planes, 'sampleBytes' | 'channels'>): number {
  const samples = (0.75 * usableBytes()) / (2 * ownBytes(planes));
  return Math.floor(Math.min(mostVoxels(planes.channels), Math.max(fewSamples, samples) / planes.channels));
}

/** Whether a time point can be held with all its channels. */
export const fitsWhole = (planes: Planes): boolean => voxelsIn(planes) <= roomToShow(planes);

/** What is known of a restoration before it is cut. */
export interface Cutting extends Size, Pick<Planes, 'sampleBytes' | 'channels'> {
  overlap: Size;
  needFor(piece: Size): Need;
  /** Pieces that would fit are still cut to this size, so that several workers share them. */
  wantedVoxels: number;
}

/** What the core gives a tile when memory is no object. */
const largestTile = 500 * mebibyte;

/** Shared work is cut no finer than to this many voxels read for each that is kept. */
const mostWaste = 1.6;

/**
 * The size of what is kept of each piece. A piece's overlap is that of the core's own tiles, so one that is a single such tile
 * wastes no more than they do.
 */
export function cellFor(cutting: Cutting): Size {
  const { overlap, channels, needFor, wantedVoxels } = cutting;
  const counts = { width: 1, height: 1, slices: 1 };
  const axes = boxAxes.map(([, length]) => length);
  const sizeBy = (side: (axis: keyof Size) => number): Size => ({
    width: side('width'),
    height: side('height'),
    slices: side('slices'),
  });
  const cell = (): Size => sizeBy((axis) => Math.ceil(cutting[axis] / counts[axis]));
  const piece = (): Size =>
    sizeBy((axis) => Math.min(cutting[axis], cell()[axis] + Math.min(2, counts[axis] - 1) * overlap[axis]));
  const fits = (isWhole: boolean): boolean => {
    const { bytes, tiles: [, tile] = [0, 0], share = usualShare } = needFor(piece());
    const [samples, most] = [voxelsIn(piece()) * channels, limits().memory * share];
    if (voxelsIn(piece()) > mostVoxels(channels) || (!isWhole && tile > Math.min(most, largestTile))) return false;
    return samples <= fewSamples || samples * ownBytes(cutting) + bytes + Math.min(tile, most) <= usableBytes();
  };
  // The axis whose parts are longest for their overlap is split next.
  const slack = (axis: keyof Size): number => (cell()[axis] - 1) / (overlap[axis] || 1e-9);
  const nextAxis = (): keyof Size => axes.reduce((best, axis) => (slack(axis) > slack(best) ? axis : best));
  for (let isWhole = true; !fits(isWhole) && slack(nextAxis()) > 1; isWhole = false) counts[nextAxis()]++;
  for (let last = cell(); ; last = cell()) {
    if (voxelsIn(last) <= wantedVoxels) return last;
    counts[nextAxis()]++;
    if (voxelsIn(piece()) > mostWaste * voxelsIn(cell())) return last;
  }
}
