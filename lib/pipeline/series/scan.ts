// Where a series is bright and where it is dark, from a few of its slices.
import { clamp } from '../../core/helpers.js';
import { type Box, boxBy, boxOf, cellsOver, type Size, sharedBy, voxelsIn } from '../../io/box.js';
import { runCodec } from '../../io/options.js';
import { readChannels, type Series } from '../../io/series.js';
import type { Run } from '../run.js';

/** A square of one slice, and its mean. */
export interface Spot {
  box: Box;
  level: number;
}

const [spotSide, scannedSlices] = [64, 8];
/** A slice is read in blocks of this size, and at most so many of them. */
const [block, mostBlocks] = [{ width: 2048, height: 1024, slices: 1 }, 32];
/** Of the rows, one in so many is summed. */
const rowStep = 4;

/** At most `count` of the items, evenly spread, with the first and the last. */
export const spreadOver = <T>(items: T[], count: number): T[] =>
  items.length <= count
    ? items
    : Array.from({ length: count }, (_, i) => items[Math.round((i * (items.length - 1)) / Math.max(1, count - 1))]);

/** The spots of a channel, from the brightest to the darkest. What is missing or 0 was not measured, and has no say. */
export async function scan(
  series: Series,
  time: number,
  channel: number,
  missing: number | undefined,
  { files }: Run,
): Promise<Spot[]> {
  const [whole, count] = [boxOf(series), Math.min(scannedSlices, series.slices)];
  const fronts = Array.from({ length: count }, (_, i) => Math.floor(((i + 0.5) * series.slices) / count));
  const blocks = fronts.flatMap((front) => [...cellsOver({ ...whole, front, slices: 1 }, block)]);
  const spots: Spot[] = [];
  for (const cell of spreadOver(blocks, mostBlocks)) {
    const area = sharedBy(cell, whole);
    const data = await runCodec(files, () => readChannels(series, time, [channel, 1], area, files.signal));
    for (const square of cellsOver(area, { width: spotSide, height: spotSide, slices: 1 })) {
      const box = sharedBy(square, area);
      let [total, known] = [0, 0];
      for (let y = box.top - area.top; y < box.top - area.top + box.height; y += rowStep) {
        const start = y * area.width + box.left - area.left;
        for (let i = start; i < start + box.width; i++) {
          if (data[i] === missing || !Number.isFinite(data[i])) continue;
          total += data[i];
          known++;
        }
      }
      if (total !== 0) spots.push({ box, level: total / known });
    }
  }
  return spots.length > 0 ? spots.sort((a, b) => b.level - a.level) : [{ box: whole, level: Number.NaN }];
}

/** The box of a size, or of all that there is, that lies in the whole and is as nearly centred on a spot as it can be. */
export const boxAround = (spot: Box, size: Size, whole: Size): Box =>
  boxBy((start, length) => {
    const side = Math.min(size[length], whole[length]);
    const from = clamp(spot[start] + ((spot[length] - side) >> 1), 0, whole[length] - side);
    return [from, from + side];
  });

/** The same for a number of voxels. */
export function voxelsAround(spot: Box, voxels: number, whole: Size): Box {
  if (voxelsIn(whole) <= voxels) return boxOf(whole);
  const slices = Math.min(whole.slices, Math.floor(Math.cbrt(voxels) / 2));
  const area = voxels / slices;
  const height = Math.min(whole.height, Math.floor(Math.max(Math.sqrt(area), area / whole.width)));
  return boxAround(spot, { width: Math.floor(area / height), height, slices }, whole);
}
