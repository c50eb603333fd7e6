// What each kind of work asks of its tiles: their margins, their overlap and their planes.
import { clamp } from '../core/helpers.js';
import { colourCount } from '../core/image.js';
import type { Margin, Problem } from '../core/operations.js';
import type { Pixels } from '../core/samples.js';
import { isUniform } from '../psf/field.js';
import type { KernelField } from '../psf/types.js';
import type { Plan } from './plan.js';
import {
  type Extent,
  leastWorkspace,
  mostWorkspace,
  planTiles,
  type Reach,
  sizeBy,
  type Tiling,
  tileBytes,
} from './tiles.js';

export type FieldSize = Pick<KernelField, 'width' | 'height' | 'slices' | 'columns' | 'rows' | 'layerAt'>;

export interface Work {
  /** How many PSF widths a tile's edge disturbs it for. What a PSF with zeros cannot see rings furthest. */
  overlap: number;
  /** Of floats, beside those of the blur. */
  planes(colours: number): number;
  /** Whether a step reaches no further than the PSF. It then needs no wide margin. */
  isLocal?: boolean;
  /** The taps that the PSF grows by on each side, across and down. */
  widening?: number;
}

const leastOverlap = 1.5;
/** A microscope's PSF is wide only where it is faint. */
const volumeOverlap = 0.1;
/** More than this many pixels beyond the least overlap would make a large kernel's tiles mostly that. */
const mostExtra = 112;

export const works = {
  admm: { overlap: 5, planes: (colours) => 12 * colours },
  groups: { overlap: 5, planes: (colours) => 17 * colours },
  wiener: { overlap: 8, planes: (colours) => 12 * colours },
  lucy: { overlap: leastOverlap, planes: (colours) => 3 * colours, isLocal: true },
  // A stack's PSF goes through the sieve.
  stack: { overlap: leastOverlap, planes: (colours) => 3 * colours, isLocal: true, widening: 1 },
  // The start of one colour needs a dozen.
  sky: { overlap: leastOverlap, planes: (colours) => 11 * colours + 12 },
  reblur: { overlap: leastOverlap, planes: () => 10 },
} satisfies Record<string, Work>;

export function workFor({ method, effort }: Pick<Plan, 'method' | 'effort'>, isStack: boolean): Work {
  if (method === 'richardson-lucy' || (method === 'auto' && isStack)) return isStack ? works.stack : works.lucy;
  if (method === 'wiener' || method === 'inverse') return works.wiener;
  return effort === 'best' ? works.groups : works.admm;
}

/** A picture or a stack under a blur, and how it is to be cut. */
export interface Subject extends Partial<Pick<Plan, 'boundary' | 'tileSize'>> {
  image: Pick<Pixels, 'width' | 'height' | 'channels'>;
  slices?: number;
  field: FieldSize;
}

const frameOf = ({ image, slices = 1 }: Omit<Subject, 'field'>): Extent => ({
  width: image.width,
  height: image.height / slices,
  slices,
});

const kernelOf = ({ width, height, slices = 1 }: FieldSize, widening = 0): Extent => ({
  width: width + 2 * widening,
  height: height + 2 * widening,
  slices,
});

/**
 * The pixels around a window's measured ones, which are sought too. Transforms wrap, so across a narrow margin the opposite sides
 * disturb each other, and tiles would differ from the whole. A wide one settles more slowly, which costs a small picture, with much
 * border, about 0.2 dB. Under a deep PSF every voxel is dear.
 */
function marginOf(subject: Subject, { isLocal, widening }: Work): Margin {
  const largeFrame = 1100;
  const [frame, kernel] = [frameOf(subject), kernelOf(subject.field, widening)];
  return sizeBy((axis) => {
    const half = kernel[axis] >> 1;
    if (axis === 'slices' || kernel.slices > 1) return half;
    return half + 4 + (!isLocal && frame[axis] > largeFrame ? Math.min((3 * kernel[axis]) >> 1, 48) : 0);
  });
}

/** For a window that is tried alone, and need not agree with any tile. */
export const narrowMarginOf = (subject: Subject): Margin => marginOf(subject, works.lucy);

/** The measured pixels that a tile, or a piece of a file, takes from its neighbours on each side. */
export function overlapOf(field: FieldSize, { overlap, widening }: Work): Extent {
  const kernel = kernelOf(field, widening);
  const widths = kernel.slices > 1 ? volumeOverlap : overlap;
  return sizeBy((axis) =>
    axis === 'slices' && kernel.slices === 1
      ? 0
      : Math.floor(Math.min(widths * kernel[axis], leastOverlap * kernel[axis] + mostExtra)) + 16,
  );
}

function tilingOf(subject: Subject, work: Work, overlap = overlapOf(subject.field, work)): Tiling {
  const { image, field, boundary, tileSize } = subject;
  const margin = marginOf(subject, work);
  const reach = sizeBy((axis): Reach => {
    const atSeam = margin[axis] + overlap[axis];
    return { atFrame: boundary === 'periodic' ? atSeam : margin[axis], atSeam };
  });
  const planes =
    work.planes(colourCount({ channels: image.channels ?? 1 })) +
    (isUniform(field) ? 3 + (field.layerAt?.length ?? 1) : 18);
  return { frame: frameOf(subject), reach, planes, keepSize: tileSize, isLocal: work.isLocal };
}

/** The margin and the tiles of a problem. Where memory is short, a wide PSF gets less overlap rather than no tile. */
export function tiledFor(subject: Subject, work: Work, memory: number): Pick<Problem, 'margin' | 'tiles'> {
  const { width, height } = subject.field;
  const usual = tilingOf(subject, work);
  const affordable = Math.sqrt(memory / 4 / usual.planes) / 3.4 / Math.max(width, height) - 0.5;
  const [less, least] = [clamp(affordable, leastOverlap, work.overlap), leastOverlap].map((overlap) =>
    tilingOf(subject, { ...work, overlap }),
  );
  const tiling = tileBytes(usual) <= memory ? usual : tileBytes(less, memory) <= memory ? less : least;
  return { margin: marginOf(subject, work), tiles: planTiles(tiling, memory) };
}

/** In bytes: the least that will do, and the most that is of use. */
export function workspaceFor(subject: Subject, work: Work): [least: number, most: number] {
  const most = mostWorkspace(tilingOf(subject, work));
  return [Math.min(most, leastWorkspace(tilingOf(subject, { ...work, overlap: leastOverlap }))), most];
}

/** Small tiles let most of a picture go untested for marks. A mark spreads to what is faint within these pixels of it. */
const marks = { tileSide: 384, spread: 18 };

export function tiledForMarks(subject: Subject, memory: number): Pick<Problem, 'margin' | 'tiles'> {
  const { width, height } = subject.field;
  const overlap = { width: (width >> 1) + marks.spread, height: (height >> 1) + marks.spread, slices: 0 };
  const tileSize = Math.max(marks.tileSide, 4 * width, 4 * height);
  const tiling = tilingOf({ ...subject, boundary: 'unknown', tileSize }, works.reblur, overlap);
  return { margin: marginOf(subject, works.reblur), tiles: planTiles(tiling, memory) };
}

/** Blurring reaches only as far as the kernel. */
export function tilingToConvolve(subject: Subject): Tiling {
  const kernel = kernelOf(subject.field);
  const reach = sizeBy((axis): Reach => ({ atFrame: kernel[axis] >> 1, atSeam: kernel[axis] >> 1 }));
  return { frame: frameOf(subject), reach, planes: 8 };
}
