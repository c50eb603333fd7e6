import type { Metadata } from '../../core/image.js';

/** Counts, or a place, along the axes of time, depth and channel. A channel here is a page, which may have several samples. */
export type Sizes = Record<'T' | 'Z' | 'C', number>;

/** How pages make up a stack, as a description says. Nothing in it has been held against the file. */
export interface Layout {
  sizes: Sizes;
  /** The letters T, Z and C, with the fastest first. */
  order: string;
  metadata: Metadata;
}

export const isOrder = (letters: string): boolean => [...letters].sort().join('') === 'CTZ';

export const countOf = ({ T, Z, C }: Sizes): number => T * Z * C;

export const plainLayout = (count: number, metadata: Metadata = {}): Layout => ({
  sizes: { T: 1, Z: count, C: 1 },
  order: 'CZT',
  metadata,
});

/** The number of the page that holds a place. */
export const indexIn = ({ order, sizes }: Omit<Layout, 'metadata'>, place: Sizes): number =>
  ([...order] as (keyof Sizes)[]).reduceRight((index, axis) => index * sizes[axis] + place[axis], 0);

/** The place that a page holds. */
export function placeIn({ order, sizes }: Omit<Layout, 'metadata'>, index: number): Sizes {
  const place = { T: 0, Z: 0, C: 0 };
  let rest = index;
  for (const axis of [...order] as (keyof Sizes)[]) {
    place[axis] = rest % sizes[axis];
    rest = Math.floor(rest / sizes[axis]);
  }
  return place;
}

const units: [RegExp, number][] = [
  [/^(microns?|micromet(er|re)s?|(u|µ|μ|\\u00b5|\\u03bc)m)$/i, 1],
  [/^(nm|nanomet(er|re)s?)$/i, 1e-3],
  [/^(Å|Å|\\u00c5|\\u212b|angstroms?)$/i, 1e-4],
  [/^(pm|picomet(er|re)s?)$/i, 1e-6],
  [/^(mm|millimet(er|re)s?)$/i, 1e3],
  [/^(cm|centimet(er|re)s?)$/i, 1e4],
  [/^(m|met(er|re)s?)$/i, 1e6],
  [/^(in|inch(es)?)$/i, 25_400],
];

/** A length in micrometres, if it is one. */
export function micrometres(length: number, unit = ''): number | undefined {
  const value = length * (units.find(([name]) => name.test(unit))?.[1] ?? 0);
  return value > 0 && value < Infinity ? Number(value.toPrecision(8)) : undefined;
}

export const voxelMetadata = (x?: number, y?: number, z?: number): Metadata =>
  x && y ? { voxelSize: { x, y, ...(z && { z }) } } : {};
