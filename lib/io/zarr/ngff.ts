// OME-Zarr's own metadata, which lies in the attributes of groups: under the key `ome` in 0.5, and at their top in 0.4.
import type { ZarrParts } from '../../core/image.js';
import { isRecord, oneOf } from '../../core/options.js';
import { micrometres } from '../tiff/layout.js';

export type Attributes = Record<string, unknown>;
export type Version = NonNullable<ZarrParts['version']>;

export const zarrVersionRule = oneOf<Version>('0.4', '0.5');

/** Where bioformats2raw puts OME's XML. */
export const [omeGroup, omeFile] = ['OME', 'METADATA.ome.xml'];

/** Whether it names the root, or something under it. What a file says must not reach any other, and zarrita reads a path as a URL. */
export const isInnerPath = (path: unknown): path is string =>
  typeof path === 'string' &&
  (path === '' ||
    path.split('/').every((name) => /^(?!\.+$)[^\\%?#:\p{Cc}]*[^\\%?#:\p{Cc} ]$/u.test(name) && name[0] !== ' '));

export const pathOf = (...names: string[]): string => names.filter(Boolean).join('/');

export const recordIn = (value: unknown): Attributes => (isRecord(value) ? value : {});
export const recordsIn = (value: unknown): Attributes[] => (Array.isArray(value) ? value.map(recordIn) : []);

/** The same in either version: with OME's keys at the top. */
export function flattened({ ome, ...others }: Attributes): Attributes {
  const { version: _, ...own } = recordIn(ome);
  return { ...others, ...own };
}

/** OME's keys. In 0.4 the first three state the version themselves. */
const keys = ['multiscales', 'plate', 'well', 'omero', 'series', 'bioformats2raw.layout'];

export function inVersion(attributes: Attributes, version: Version): Attributes {
  const marked = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(marked) : { ...recordIn(value), version: version === '0.4' ? version : undefined };
  const entries = Object.entries(attributes);
  const own = Object.fromEntries(
    entries
      .filter(([key]) => keys.includes(key))
      .map(([key, value]) => [key, keys.indexOf(key) < 3 ? marked(value) : value]),
  );
  const others = Object.fromEntries(entries.filter(([key]) => !keys.includes(key)));
  return version === '0.4' || Object.keys(own).length === 0
    ? { ...others, ...own }
    : { ...others, ome: { version, ...own } };
}

export type Letter = 't' | 'c' | 'z' | 'y' | 'x';

export interface Axis {
  letter: Letter;
  /** As the file describes it. */
  entry: Attributes;
  /** Of the first level, in the entry's unit. */
  scale: number;
  translation: number;
}

export const plainAxis = (letter: Letter): Axis => ({
  letter,
  entry: { name: letter, type: { t: 'time', c: 'channel' }[letter as string] ?? 'space' },
  scale: 1,
  translation: 0,
});

/** The letters of axes with these entries. Those in space are taken by their names if these are letters, and else by their order. */
export function lettersOf(entries: Attributes[]): Letter[] | undefined {
  const names = entries.map(({ name, type }) => {
    const own = String(name).toLowerCase();
    if (type === 'space') return /^[xyz]$/.test(own) ? own : '';
    if (type === 'time' || own === 't' || own === 'time') return 't';
    return type === undefined && /^[xyz]$/.test(own) ? own : 'c';
  });
  const spare = [...'zyx'].filter((letter) => !names.includes(letter));
  const letters = names
    .toReversed()
    .map((name) => name || spare.pop())
    .reverse() as Letter[];
  const isValid = new Set(letters).size === letters.length && letters.every(Boolean);
  return isValid && letters.includes('x') && letters.includes('y') ? letters : undefined;
}

/** The axes of an image's first level. Nothing if its attributes name none that make a picture. */
export function axesOf({ multiscales }: Attributes): Axis[] | undefined {
  const [first = {}] = recordsIn(multiscales);
  // Before 0.4 axes were bare names, and before 0.3 there were always five.
  const listed: unknown[] = Array.isArray(first.axes) ? first.axes : [...'tczyx'];
  const entries = listed.map((axis) => (isRecord(axis) ? axis : { name: axis }));
  const steps = [recordsIn(first.datasets)[0], first].flatMap((one) => recordsIn(one?.coordinateTransformations));
  return lettersOf(entries)?.map((letter, index) => {
    const numberIn = (list: unknown): number | undefined =>
      Array.isArray(list) ? [Number(list[index] ?? Number.NaN)].find(Number.isFinite) : undefined;
    const axis = { ...plainAxis(letter), entry: { ...plainAxis(letter).entry, ...entries[index] } };
    for (const step of steps) {
      const factor = numberIn(step.scale) ?? 1;
      axis.scale *= factor;
      axis.translation = axis.translation * factor + (numberIn(step.translation) ?? 0);
    }
    return axis;
  });
}

/** The length of a voxel along an axis, if that has a unit. */
export const lengthAlong = ({ entry: { unit }, scale }: Axis): number | undefined =>
  typeof unit === 'string' ? micrometres(scale, unit) : undefined;
