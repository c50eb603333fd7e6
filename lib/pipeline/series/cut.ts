// The size of the pieces. They overlap as the core's own tiles do, so one that is a single such tile wastes no more than those.
import { limits } from '../../core/limits.js';
import { mebibyte, type Need, tilesOf } from '../../core/memory.js';
import { type Size, sizeBy, voxelsIn } from '../../io/box.js';
import type { Planes } from '../../io/series.js';
import { fewSamples, mostVoxels, ownBytes, usableBytes } from './room.js';

/** What is known of a restoration before it is cut. */
export interface Cutting extends Size, Pick<Planes, 'sampleBytes' | 'channels'> {
  overlap: Size;
  needFor(piece: Size): Need;
  /** Whether it stays one piece if it can be held, and the core's tiles then waste little. */
  mayStayWhole: boolean;
  /** So many workers should each find a piece, even if fewer would fit. */
  wantedCount: number;
}

interface Cut {
  /** What is kept of each piece. */
  cell: Size;
  count: number;
  /** Of the largest piece with its overlap, and of them all. */
  voxels: number;
  total: number;
  /** The bytes of the core's workspace for the largest. */
  tile: number;
  fits: boolean;
  /** Whether the limit lets the core have all the workspace that it wants. */
  isUnhindered: boolean;
}

/** Reading, surveying and storing a piece take about as long as solving so many more bytes of it. */
const costOfPiece = 16 * mebibyte;

/** The most voxels that are worked on for each that the best cut would, so that workers share them. */
const mostWasteToShare = 1.6;

/** Pieces that hold more voxels than this for each that they keep are too small for their PSF. */
const mostOverlap = 4;

function cutBy(cutting: Cutting, cell: Size): Cut {
  const counts = sizeBy((axis) => Math.ceil(cutting[axis] / cell[axis]));
  const piece = sizeBy((axis) =>
    Math.min(cutting[axis], cell[axis] + Math.min(2, counts[axis] - 1) * cutting.overlap[axis]),
  );
  const [need, voxels] = [cutting.needFor(piece), voxelsIn(piece)];
  const [samples, tile, granted] = [voxels * cutting.channels, need.tiles?.[1] ?? 0, tilesOf(need, limits().memory)];
  const isHeld = samples <= fewSamples || samples * ownBytes(cutting) + need.bytes + granted <= usableBytes();
  const fits = isHeld && voxels <= mostVoxels(cutting.channels);
  const total = voxelsIn(sizeBy((axis) => cutting[axis] + 2 * (counts[axis] - 1) * cutting.overlap[axis]));
  return { cell, count: voxelsIn(counts), voxels, total, tile, fits, isUnhindered: granted >= tile };
}

/** The sides that cut a length evenly, down to that of the overlap. */
function sidesFor(length: number, overlap: number): number[] {
  const sides = [length];
  for (let count = 2; length / count >= Math.max(1, overlap); count = Math.ceil(1.08 * count))
    sides.push(Math.ceil(length / count));
  return [...new Set(sides)];
}

/** There may be too many for `bestOf`. */
const leastOf = (cuts: Cut[], measure: (cut: Cut) => number): Cut =>
  cuts.reduce((best, cut) => (measure(cut) < measure(best) ? cut : best));

const costOf = ({ count, voxels, total, tile }: Cut): number => (total / voxels) * tile + count * costOfPiece;

/** The cheapest of those that have enough pieces, or as many as can be afforded. */
function toShare(cuts: Cut[], best: Cut, wantedCount: number): Cut {
  const affordable = cuts.filter((cut) => costOf(cut) <= mostWasteToShare * costOf(best));
  const count = Math.min(wantedCount, leastOf(affordable, (cut) => -cut.count).count);
  return leastOf(
    affordable.filter((cut) => cut.count >= count),
    costOf,
  );
}

function cutsOf(cutting: Cutting): Cut[] {
  const { width, height, slices, overlap } = cutting;
  return sidesFor(slices, overlap.slices).flatMap((deep) =>
    sidesFor(height, overlap.height).flatMap((high) =>
      sidesFor(width, overlap.width).map((wide) => cutBy(cutting, { width: wide, height: high, slices: deep })),
    ),
  );
}

/**
 * What is kept of each piece, in the cut that fits and takes the least time. Under a deep PSF, `slowness` is how many times as
 * long that takes as it would with no limit, and there is no cut if the smallest does not fit.
 */
export function cellFor(cutting: Cutting): { cell: Size; slowness?: number } | undefined {
  const { width, height, slices, overlap, wantedCount } = cutting;
  const whole = cutBy(cutting, { width, height, slices });
  const isCramped = overlap.slices > 0 && !whole.isUnhindered;
  if (whole.fits && !isCramped && cutting.mayStayWhole && wantedCount <= 1) return { cell: whole.cell };
  const cuts = cutsOf(cutting);
  const largestTile = cutting.needFor(sizeBy(() => 2 ** 14)).tiles?.[1] ?? Infinity;
  const isOneTile = ({ tile }: Cut): boolean => tile < largestTile;
  const taken = (cut: Cut) => {
    const quickest = leastOf([cut, ...cuts.filter(isOneTile)], costOf);
    return { cell: cut.cell, ...(overlap.slices > 0 && { slowness: costOf(cut) / costOf(quickest) }) };
  };
  const roomy = cuts.filter(({ fits, isUnhindered }) => fits && isUnhindered);
  const last = whole.fits ? whole : cuts[cuts.length - 1];
  // The core then does what it can, or says what it lacks.
  if (roomy.length === 0) return last.fits || overlap.slices === 0 ? taken(last) : undefined;
  const single = roomy.filter(isOneTile);
  const best = single.length > 0 && leastOf(single, costOf);
  if (best && best.voxels <= mostOverlap * voxelsIn(best.cell)) return taken(toShare(single, best, wantedCount));
  return taken(leastOf(roomy, ({ total }) => total));
}
