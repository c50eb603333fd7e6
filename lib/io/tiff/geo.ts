// The fields that put a picture on a map: GeoTIFF's, and those that GDAL adds.
import type { GeoTags, Metadata } from '../../core/image.js';
import { type Directory, fieldOf, fieldTypes, integersOf, textField, textOf } from '../directory.js';

const { short, double, text } = fieldTypes;

export const geoFields: [key: keyof GeoTags, tag: number, type: number][] = [
  ['pixelScale', 33550, double],
  ['tiepoints', 33922, double],
  ['transformation', 34264, double],
  ['keys', 34735, short],
  ['doubleParameters', 34736, double],
  ['textParameters', 34737, text],
  ['gdalMetadata', 42112, text],
  ['noData', 42113, text],
  ['rpc', 50844, double],
];

/** Far more tie points than any warp uses. */
const mostNumbers = 2 ** 20;

export function geoMetadata(directory: Directory, isSingle: boolean): Metadata {
  const entries = geoFields.flatMap(([key, tag, type]): [string, string | number[]][] => {
    const field = directory.get(tag);
    if (!field || field instanceof Map || field.type !== type) return [];
    if (type !== double) return [[key, type === text ? textOf(field) : integersOf(field, mostNumbers)]];
    const length = Math.min(mostNumbers, field.bytes.length / 8);
    return [[key, Array.from({ length }, (_, i) => field.bytes.readDoubleLE(8 * i))]];
  });
  if (entries.length === 0) return {};
  const geoTiff: GeoTags = Object.fromEntries(entries);
  const noData = Number.parseFloat(geoTiff.noData ?? '');
  const missing = isSingle ? Math.fround(noData) : noData;
  return { geoTiff, ...(Number.isFinite(missing) && { missing }) };
}

/** GDAL's statistics were of the old samples. */
const statistics = /[ \t]{0,16}<Item name="STATISTICS_[^<]*<\/Item>\n?/g;

export function geoDirectory(geoTiff: GeoTags = {}): Directory {
  const fields: Directory = new Map();
  for (const [key, tag, type] of geoFields) {
    const value = geoTiff[key];
    if (typeof value === 'string') fields.set(tag, textField(value.replace(statistics, '')));
    else if (value?.length) fields.set(tag, fieldOf(type, value));
  }
  return fields;
}
