// What a TIFF's fields say beside its samples and their axes, read and written.
import { escaped } from '../../core/cards.js';
import type { Metadata } from '../../core/image.js';
import { densityIn, densityMetadata, densityOfDirectory, inches } from '../density.js';
import { type Directory, fieldOf, fieldTypes, integerOf, tags, textField, textOf } from '../directory.js';
import { descriptiveFields, exifOfTiff } from '../exif.js';
import { type NamedBytes, wholeOf } from '../files.js';
import { iptcRecords } from '../iptc.js';
import type { Warn } from '../options.js';
import { geoDirectory, geoMetadata } from './geo.js';
import { unitLengths } from './imagej.js';
import { isPacked } from './page.js';
import { directoriesOf, picturesOf } from './pages.js';
import { declaredBy } from './stacks.js';

const { short, long, rational } = fieldTypes;

/** Those of the first directory, which hold for the whole file. `others` are more tags for its EXIF. */
export function fileMetadata(file: NamedBytes, ...others: number[]): Metadata {
  const [first = new Map()] = directoriesOf(file);
  // As they lie in the file: Photoshop calls IPTC's bytes 32-bit numbers.
  const [icc, xmp, records, resources] = [tags.icc, tags.xmp, tags.iptc, tags.photoshop].map((tag) => {
    const field = first.get(tag);
    return field?.offset && Buffer.from(wholeOf(file).subarray(field.offset, field.offset + field.bytes.length));
  });
  const [exif, iptc] = [exifOfTiff(wholeOf(file), ...others), records || (resources && iptcRecords(resources))];
  return { ...(icc && { icc }), ...(exif && { exif }), ...(xmp && { xmp }), ...(iptc && { iptc }) };
}

/** Those of the directory that a picture or a stack starts with, under what its description says. */
export function pageMetadata(directory: Directory, described: Metadata): Metadata {
  const [bits = 1, format] = [tags.bitsPerSample, tags.sampleFormat].map((tag) => integerOf(directory.get(tag)));
  const [{ voxelSize }, history] = [described, textOf(directory.get(tags.history))];
  return {
    ...(voxelSize
      ? densityMetadata(25_400 / voxelSize.x, 25_400 / voxelSize.y, inches.inch)
      : densityOfDirectory(directory)),
    ...geoMetadata(directory, format === 3 && bits === 32),
    ...(isPacked(directory) && { white: 2 ** bits - 1 }),
    ...(history && { history: history.split('\n') }),
    ...described,
  };
}

/** What stays true of one page, which may be taken out of a stack. */
export function describedPage(file: NamedBytes): Metadata {
  const { layout, isMore } = declaredBy(file);
  const { ome, imageJBlocks, ...ofAnyPage } = layout?.metadata ?? {};
  return isMore || picturesOf(file).length > 1 ? ofAnyPage : { ...layout?.metadata };
}

/** All that is said of one page. */
export function metadataOfTiff(file: NamedBytes, page = 0): Metadata {
  return { ...fileMetadata(file), ...pageMetadata(directoriesOf(file)[page] ?? new Map(), describedPage(file)) };
}

/** To seven digits, so that 7.7 pixels to the micron come back as that after they were held as the size of one. */
function fractionOf(exact: number) {
  const value = Number(exact.toPrecision(7));
  const denominator = Math.max(1, Math.min(1e9, 10 ** Math.floor(Math.log10(4e9 / value))));
  return fieldOf(rational, Math.min(Math.round(value * denominator), 2 ** 32 - 1), denominator);
}

/** The micrometres in each ResolutionUnit, from 2. */
const resolutionUnits = [25_400, 1e4];

/** ImageJ reads the resolution in the unit that its description names, and everything else in the TIFF's own. */
export function resolutionFields(metadata: Metadata, isForImageJ: boolean, warn: Warn): Directory {
  const { voxelSize } = metadata;
  const [across, down] = isForImageJ ? (unitLengths(metadata) ?? [1, 1]) : [1e4, 1e4];
  const stated = voxelSize ? { unitlessDensity: { x: across / voxelSize.x, y: down / voxelSize.y } } : metadata;
  const density = densityIn(stated, [inches.inch, inches.centimetre], [1e-9, 2 ** 32 - 1], warn);
  if (!density) return new Map();
  return new Map([
    [tags.xResolution, fractionOf(density.x)],
    [tags.yResolution, fractionOf(density.y)],
    [tags.resolutionUnit, fieldOf(short, voxelSize ? resolutionUnits.indexOf(across) + 2 : density.unit + 1)],
  ]);
}

/** The fields of a stack's first page. Nothing is copied but what is named here, so no preview is. */
export function metadataFields({ icc, exif, xmp, iptc, geoTiff, history }: Metadata): Directory {
  const fields = new Map([
    ...(exif ? descriptiveFields(Buffer.from(exif), tags.orientation) : []),
    ...geoDirectory(geoTiff),
  ]);
  const records = iptc && iptcRecords(iptc);
  if (icc) fields.set(tags.icc, { type: fieldTypes.bytes, bytes: Buffer.from(icc) });
  if (xmp) fields.set(tags.xmp, { type: fieldTypes.byte, bytes: Buffer.from(xmp) });
  if (records?.length)
    fields.set(tags.iptc, { type: long, bytes: Buffer.concat([records], 4 * Math.ceil(records.length / 4)) });
  if (history?.length) fields.set(tags.history, textField(history.map(escaped).join('\n')));
  return fields;
}
