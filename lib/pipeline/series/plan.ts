// How a file is cut into pieces, and what they share. It is plain data, which is stored with the pieces.
import { DeblurError } from '../../core/errors.js';
import { sum } from '../../core/helpers.js';
import { type Box, boxBy, boxOf, cellsOver, type Size, sharedBy, sizeBy, voxelsIn } from '../../io/box.js';
import type { Series } from '../../io/series.js';
import { needForBox, overlapFor } from '../../restore/piece.js';
import { planOf } from '../../restore/plan.js';
import { type Run, stepOf } from '../run.js';
import { cellFor } from './cut.js';
import { mostShown, type Recipe, recipeFor } from './recipe.js';
import { fitsWhole, hasRoomForTiles } from './room.js';
import type { View } from './subject.js';
import { type Frame, isFlat, type Work } from './work.js';

/** Frames that are restored alike. */
export interface Group {
  frames: Frame[];
  /** The size of what is kept of each piece, and how far the piece reaches past that. */
  cell: Size;
  overlap: Size;
  /** Left out for one frame that is one piece, and chooses for itself. */
  recipe?: Recipe;
}

export interface Plan {
  groups: Group[];
  /** What was said while it was made. */
  warnings: string[];
}

export interface Piece extends View {
  group: number;
  /** What is read and restored, and the part of that which is kept. */
  box: Box;
  kept: Box;
}

const isOfPlate = ({ metadata: { zarr, ome = '' } }: Series): boolean =>
  zarr?.place?.groups['']?.plate !== undefined || /<(\w+:)?Plate[\s>]/.test(ome);

/**
 * The time points of a stack are one measurement, and so are the fields of a plate. The other pictures of a file may be of anything,
 * and the planes of a FITS cube each have their own sky and seeing.
 */
function framesAlike({ pictures }: Work): Frame[][] {
  const groups = new Map<string, Frame[]>();
  const isPlate = isOfPlate(pictures[0]);
  for (const [picture, series] of pictures.entries()) {
    const { width, height, slices, channels, sampleBytes, metadata } = series;
    const kind = isPlate ? [width, height, slices, channels, sampleBytes, metadata.voxelSize] : picture;
    for (let time = 0; time < series.times; time++) {
      const key = JSON.stringify([kind, series.format === 'fits' && isFlat(series) && time]);
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)?.push({ picture, time });
    }
  }
  return [...groups.values()];
}

/**
 * Work that has fewer stacks or pictures than `least` is cut into about `wanted` pieces for workers, if each then has so many
 * samples. Other work has the pieces, and so the bytes, that it has in one process.
 */
const sharing = { least: 4, wanted: 8, samples: 2 ** 20 };

const unitsIn = ({ pictures }: Work): number =>
  sum(pictures.map((series) => series.times * (isFlat(series) ? 1 : series.channels)));

/** A box or a boundary belongs to the whole frame. */
function mayBeCut({ restoring, known }: Work): boolean {
  const { only, boundary = 'unknown', method } = { ...known.blur?.options, ...restoring };
  return !only && boundary === 'unknown' && method !== 'direct';
}

/** Past this it is worth the user's while to stop, and to raise the limit. */
const mostSlowness = 3;

async function groupOf(work: Work, frames: Frame[], isCutToShare: boolean, run: Run): Promise<Group> {
  const series = work.pictures[frames[0].picture];
  const { width, height, slices, sampleBytes } = series;
  const whole = { frames, cell: { width, height, slices }, overlap: { width: 0, height: 0, slices: 0 } };
  const isSmall = isFlat(series) || voxelsIn(series) <= mostShown;
  const share = Math.ceil(sharing.wanted / unitsIn(work));
  const wantedCount = isCutToShare ? Math.min(share, Math.floor(voxelsIn(series) / sharing.samples)) : 1;
  const isRoomy = fitsWhole(series) && (isFlat(series) || hasRoomForTiles());
  if (frames.length === 1 && isSmall && isRoomy && wantedCount <= 1) return whole;
  const recipe = await recipeFor(work, frames, run);
  if (!mayBeCut(work)) return { ...whole, recipe };

  const { method = 'auto' } = recipe.choices[0][0] ?? {};
  const restoring = planOf({ ...work.restoring, method });
  const reaches = recipe.psfs.map((psf) => overlapFor(psf, restoring, !isFlat(series)));
  const overlap = sizeBy((axis) => Math.max(...reaches.map((reach) => reach[axis])));
  const channels = isFlat(series) ? series.channels : 1;
  const psf = recipe.psfs[reaches.findIndex((reach) => reach.width === overlap.width)];
  const needFor = needForBox(psf, channels, !isFlat(series), restoring);
  const cutting = { ...whole.cell, channels, sampleBytes, overlap, needFor, mayStayWhole: isSmall, wantedCount };
  const { cell, slowness = 1 } = cellFor(cutting) ?? {};
  if (!cell)
    throw new DeblurError(
      'OUT_OF_MEMORY',
      `${work.file.name}: its PSF is so large that no piece fits the limit on memory`,
      { limit: 'memory' },
    );
  if (slowness > mostSlowness)
    run.files.onWarning(
      `${work.file.name}: its PSF is large for the limit on memory, so it takes about ${Math.round(slowness)} times as long as it could`,
    );
  return { frames, recipe, overlap, cell };
}

/** With `isShared` there are enough pieces for several workers. */
export async function planFor(work: Work, isShared: boolean, run: Run): Promise<Plan> {
  const warnings: string[] = [];
  const own = { ...run, files: { ...run.files, onWarning: (message: string) => void warnings.push(message) } };
  const isCutToShare = isShared && unitsIn(work) < sharing.least;
  const alike = framesAlike(work);
  const groups: Group[] = [];
  for (const frames of alike)
    groups.push(await groupOf(work, frames, isCutToShare, stepOf(own, groups.length, alike.length)));
  return { groups, warnings };
}

/** In the order of their groups, frames and channels. */
export function piecesOf({ pictures }: Work, { groups }: Plan): Piece[] {
  return groups.flatMap(({ frames, cell, overlap, recipe }, group) => {
    const series = pictures[frames[0].picture];
    const whole = boxOf(series);
    const boxes = Array.from(cellsOver(whole, cell), (one) => ({
      kept: sharedBy(one, whole),
      box: sharedBy(
        boxBy((start, length) => [one[start] - overlap[length], one[start] + one[length] + overlap[length]]),
        whole,
      ),
    }));
    const views = !recipe
      ? [{}]
      : isFlat(series)
        ? [{ hasBand: recipe.hasBand }]
        : Array.from({ length: series.channels }, (_, channel) => ({ channel }));
    return frames.flatMap((frame) =>
      views.flatMap((view) => boxes.map((one) => ({ group, ...frame, ...view, ...one }))),
    );
  });
}
