// The one place where a frame is cut into tiles. The core only works through them, and the memory budget asks here what they take.
import { mebibyte } from '../core/memory.js';
import type { Tile, Tiles } from '../core/operations.js';

export interface Extent {
  width: number;
  height: number;
  slices: number;
}

export const sizeBy = <T>(side: (axis: keyof Extent) => T): Record<keyof Extent, T> => ({
  width: side('width'),
  height: side('height'),
  slices: side('slices'),
});

/** How far a tile reaches past what it keeps, along one axis: where the frame ends, and where it has a neighbour. */
export interface Reach {
  atFrame: number;
  atSeam: number;
}

/** What some work asks of its tiles. */
export interface Tiling {
  frame: Extent;
  /** It is 0 along the slices for a blur that stays within its own. */
  reach: Record<keyof Extent, Reach>;
  /** Of floats, that the work holds for a tile. */
  planes: number;
  /** The most that a tile keeps along a side. Left out, it goes by the cache, the reach and the memory. */
  keepSize?: number;
  /** Whether the work mostly waits for memory and has narrow margins, so that small tiles pay. */
  isLocal?: boolean;
}

/** One axis of a tile: the part that it delivers, and the part that it works on. */
export interface Cut {
  keepStart: number;
  keepLength: number;
  start: number;
  length: number;
}

/** Larger tiles waste less on their margins, and smaller ones stay in the cache. */
const sides = { least: 400, cached: 640, preferred: 1440 };
/** A volume's tiles are mostly margin, so they are as large as this allows. */
export const mostVolumeTile = 1024 * mebibyte;
/** For all the tiles that are in hand at once. */
const mostAtOnce = 512 * mebibyte;
/** The next fast length is up to this many times as long. */
const rounding = 1.125;

const axes = ['width', 'height', 'slices'] as const;
type Axis = (typeof axes)[number];
/** Only a volume's rows must be whole vectors. */
const volumeMultiples = { width: 16, height: 2, slices: 1 };

/** The least multiple of `multiple` that is at least `size` and transforms quickly. */
function fastLength(size: number, multiple: number): number {
  for (let count = Math.ceil(size / multiple); ; count++) {
    let rest = count;
    for (const prime of [2, 3, 5]) while (rest % prime === 0) rest /= prime;
    if (rest === 1) return count * multiple;
  }
}

/** Parts of `keep` and then the rest, each with its overlap as far as the frame goes. That is first padded to a multiple. */
export function cutPlainly(size: number, keep: number, overlap: number, multiple = 1): Cut[] {
  const end = Math.ceil(size / multiple) * multiple;
  return Array.from({ length: Math.ceil(size / keep) }, (_, i) => {
    const [keepStart, start] = [i * keep, Math.max(0, i * keep - overlap)];
    const length = Math.min(end, keepStart + keep + overlap) - start;
    return { keepStart, keepLength: Math.min(keep, size - keepStart), start, length };
  });
}

/** Into fast lengths. Each part keeps `keepSize`, or else all that it can of `side`, and the last the rest. */
function cutForFourier(size: number, reach: Reach, keepSize: number | undefined, side: number, multiple = 16): Cut[] {
  const cuts: Cut[] = [];
  for (let keepStart = 0; keepStart < size; keepStart += cuts[cuts.length - 1].keepLength) {
    const before = keepStart === 0 ? reach.atFrame : reach.atSeam;
    const isLast = size - keepStart <= (keepSize ?? side - before - reach.atFrame);
    const keepLength = isLast ? size - keepStart : (keepSize ?? side - before - reach.atSeam);
    const needed = before + keepLength + (isLast ? reach.atFrame : reach.atSeam);
    const length = fastLength(needed, multiple);
    cuts.push({ keepStart, keepLength, start: keepStart - before - ((length - needed) >> 1), length });
  }
  return cuts;
}

export function tilesOfCuts(across: Cut[], down: Cut[], deep = cutPlainly(1, 1, 0)): Tile[] {
  return deep.flatMap((z) =>
    down.flatMap((y) =>
      across.map((x) => ({
        keep: { left: x.keepStart, top: y.keepStart, width: x.keepLength, height: y.keepLength },
        area: { left: x.start, top: y.start, width: x.length, height: y.length },
        keepDepth: { front: z.keepStart, slices: z.keepLength },
        depth: { front: z.start, slices: z.length },
      })),
    ),
  );
}

const isDeep = ({ reach }: Tiling): boolean => reach.slices.atSeam > 0;
const longestOf = (cuts: Cut[]): number => cuts.reduce((most, { length }) => Math.max(most, length), 0);
/** Of the largest tile, given the cuts of each axis. */
export const bytesOf = ({ planes }: Pick<Tiling, 'planes'>, cuts: Cut[][]): number =>
  cuts.reduce((all, axis) => all * longestOf(axis), 4 * planes);

/** The columns and rows of a flat picture's tiles, whose sides keep to `affordable` as far as their reach allows. */
function cutFlat({ frame, reach, keepSize, isLocal }: Tiling, affordable = Infinity): Cut[][] {
  return (['width', 'height'] as const).map((axis) => {
    const { atSeam } = reach[axis];
    const wanted =
      isLocal && frame[axis] > sides.preferred
        ? Math.min(Math.max(10 * atSeam, sides.cached), sides.preferred)
        : sides.preferred;
    const usual = fastLength(Math.max(wanted, 5 * atSeam), 16);
    const side =
      usual > affordable ? fastLength(Math.max(Math.floor(affordable / rounding), 3 * atSeam + 16), 16) : usual;
    return cutForFourier(frame[axis], reach[axis], keepSize, side);
  });
}

/** What is kept along an axis that is cut into so many parts, and how that compares with its reach. */
const keepOf = ({ frame, keepSize = Infinity }: Tiling, axis: Axis, count: number): number =>
  Math.min(Math.ceil(frame[axis] / count), keepSize);
const slackOf = (tiling: Tiling, axis: Axis, count: number): number =>
  keepOf(tiling, axis, count) / (tiling.reach[axis].atSeam + 1);
/** Parts that are shorter than this against their reach would save little memory for much time. */
const leastSlack = 2;

const cutVolumeInto = (tiling: Tiling, counts: Extent): Cut[][] =>
  axes.map((axis) =>
    cutForFourier(tiling.frame[axis], tiling.reach[axis], keepOf(tiling, axis, counts[axis]), 0, volumeMultiples[axis]),
  );

/** Splits one axis after another, always that whose parts are longest for their reach, until a tile fits. */
function cutVolume(tiling: Tiling, memory: number): Cut[][] {
  const counts = { width: 1, height: 1, slices: 1 };
  for (;;) {
    const cuts = cutVolumeInto(tiling, counts);
    const slack = (axis: Axis): number => slackOf(tiling, axis, counts[axis]);
    const axis = axes.reduce((best, each) => (slack(each) >= slack(best) ? each : best));
    if (bytesOf(tiling, cuts) <= Math.min(mostVolumeTile, memory) || slack(axis) < leastSlack) return cuts;
    counts[axis]++;
  }
}

function cutWithin(tiling: Tiling, memory: number): Cut[][] {
  if (isDeep(tiling)) return cutVolume(tiling, memory);
  let cuts = cutFlat(tiling);
  // A narrow frame's tiles are not square, so their side is sought.
  const isTooLarge = (): boolean => bytesOf(tiling, cuts) > memory;
  for (let side = Math.sqrt(memory / tiling.planes / 4); isTooLarge() && side > 16; side /= rounding)
    cuts = cutFlat(tiling, side);
  return [...cuts, cutPlainly(tiling.frame.slices, 1, 0)];
}

/** The bytes of the largest tile. They pass `memory` only if the reach allows no smaller one. */
export const tileBytes = (tiling: Tiling, memory = Infinity): number => bytesOf(tiling, cutWithin(tiling, memory));

/** So many are worked on at once as the memory holds, if there are threads for them. */
export function tilesWithin(list: Tile[], planes: number, memory: number): Tiles {
  const [{ area, depth }] = list;
  const bytes = 4 * planes * area.width * area.height * depth.slices;
  return { list, atOnce: Math.max(1, Math.floor(Math.min(mostAtOnce, memory) / bytes)) };
}

export function planTiles(tiling: Tiling, memory: number): Tiles {
  const [across, down, deep] = cutWithin(tiling, memory);
  return tilesWithin(tilesOfCuts(across, down, deep), tiling.planes, memory);
}

/** The bytes of the smallest tile that is worth cutting. */
export function leastWorkspace(tiling: Tiling): number {
  if (!isDeep(tiling)) return bytesOf(tiling, cutFlat(tiling, rounding * sides.least));
  const mostParts = (axis: Axis): number =>
    Math.ceil(tiling.frame[axis] / (leastSlack * (tiling.reach[axis].atSeam + 1) - 1));
  return bytesOf(tiling, cutVolumeInto(tiling, sizeBy(mostParts)));
}

/** The bytes past which more memory changes nothing. */
export function mostWorkspace(tiling: Tiling): number {
  if (isDeep(tiling)) {
    const whole = cutVolumeInto(tiling, { width: 1, height: 1, slices: 1 });
    return Math.min(mostVolumeTile, bytesOf(tiling, whole));
  }
  const [across, down] = cutFlat(tiling);
  const each = bytesOf(tiling, [across, down]);
  return Math.min(each * across.length * down.length * tiling.frame.slices, Math.max(each, mostAtOnce));
}
