import type { Metadata } from '../core/image.js';
import {
  type Directory,
  emptyTiff,
  exchange,
  fieldTypes,
  integerOf,
  integersOf,
  overwrite,
  overwriteRatio,
  ratioOf,
  readDirectory,
  secondDirectory,
  tags,
  textOf,
  unlinkThumbnail,
  withDirectories,
} from './directory.js';
import type { Extent } from './files.js';
import { wipeJpegs } from './previews.js';

/** What JPEG puts before an EXIF block. `metadata.exif` starts with it too, as sharp's does. */
export const exifPrefix = Buffer.from('Exif\0\0', 'latin1');

/** Description, make, model, software, date, artist and copyright, and the EXIF and GPS directories. */
const descriptiveTags: number[] = [270, 271, 272, 305, 306, 315, 33432, tags.exif, tags.gps];

const exifTags = {
  software: 305,
  thumbnailOffset: 513,
  focalLength: 37386,
  makerNote: 37500,
  /** The picture's pixels to a unit of length on the sensor. */
  focalPlaneX: 41486,
  focalPlaneY: 41487,
  focalPlaneUnit: 41488,
  focalLengthIn35mm: 41989,
};

/** A copy of an EXIF block, without the prefix. */
export function bareExif(exif: Uint8Array): Buffer {
  const bytes = Buffer.from(exif);
  return bytes.subarray(0, exifPrefix.length).equals(exifPrefix) ? bytes.subarray(exifPrefix.length) : bytes;
}

function detailsOf(directory: Directory | undefined): Directory {
  const details = directory?.get(tags.exif);
  return details instanceof Map ? details : new Map();
}

/** ImageJ, OME and tifffile state a file's axes in its description, which is then true of that file alone. */
const describesLayout = (text: string): boolean => /^(ImageJ=|\{.*"shape")|<(\w+:)?OME[\s>]/.test(text);

/** The fields of a TIFF structure that tell of the photograph and not of how its pixels are stored, and `others`. */
export function descriptiveFields(tiff: Extent, ...others: number[]): Directory {
  const fields = new Map(
    [...(readDirectory(tiff) ?? [])].filter(([tag]) => [...descriptiveTags, ...others].includes(tag)),
  );
  if (describesLayout(textOf(fields.get(tags.description)))) fields.delete(tags.description);
  // Cameras pad their text with zeros, which libtiff takes for a fault.
  for (const [tag, field] of fields) {
    if (field instanceof Map || field.type !== fieldTypes.text) continue;
    const length = field.bytes.findLastIndex((byte) => byte !== 0) + 2;
    fields.set(tag, { ...field, bytes: field.bytes.subarray(0, length) });
  }
  return fields;
}

const blockOf = (fields: Directory): Buffer | undefined =>
  fields.size > 0 ? Buffer.concat([exifPrefix, withDirectories([emptyTiff()], [fields])]) : undefined;

/** A TIFF file's descriptive fields as an EXIF block, which sharp does not give. */
export const exifOfTiff = (tiff: Extent, ...others: number[]): Buffer | undefined =>
  blockOf(descriptiveFields(tiff, ...others));

/** Whether a block tells only which program wrote its file, as that of most TIFFs does. */
export const namesOnlyWriter = (exif: Uint8Array): boolean =>
  [...(readDirectory(bareExif(exif))?.keys() ?? [])].join() === String(exifTags.software);

/** The same without the maker's note, which points into the raw file and is often more than a JPEG holds. */
export function exifOfRaw(tiff: Buffer): Buffer | undefined {
  const fields = descriptiveFields(tiff);
  detailsOf(fields).delete(exifTags.makerNote);
  return blockOf(fields);
}

/**
 * A bare block with no thumbnail, and no other preview. They show the picture as it was, blurred or before a crop. Unlinking
 * alone would leave their bytes in the file.
 */
function withoutPreviews(exif: Uint8Array): Buffer {
  const tiff = bareExif(exif);
  const thumbnail = secondDirectory(tiff) ?? new Map();
  const [offsets, lengths] = [tags.stripOffsets, tags.stripByteCounts].map((tag) =>
    integersOf(thumbnail.get(tag), 256),
  );
  for (const [i, offset] of offsets.entries()) tiff.subarray(offset, offset + (lengths[i] ?? 0)).fill(0);
  wipeJpegs(tiff);
  unlinkThumbnail(tiff);
  const start = integerOf(thumbnail.get(exifTags.thumbnailOffset)) ?? offsets[0];
  return start > 0 && tiff.subarray(start).every((byte) => byte === 0) ? tiff.subarray(0, start) : tiff;
}

export const isQuarterTurn = (orientation = 1): boolean => orientation >= 5 && orientation <= 8;

/** The block of a picture whose pixels have been turned upright. */
export function uprightExif(exif: Uint8Array): Buffer {
  const tiff = withoutPreviews(exif);
  const directory = readDirectory(tiff);
  const orientation = directory?.get(tags.orientation);
  if (isQuarterTurn(integerOf(orientation)))
    exchange(tiff, directory?.get(tags.xResolution), directory?.get(tags.yResolution));
  if ((integerOf(orientation) ?? 1) > 1) overwrite(tiff, orientation, 1);
  return Buffer.concat([exifPrefix, tiff]);
}

/** The diagonal in pixels that a block states. */
const diagonalOf = (details: Directory): number =>
  Math.hypot(...[tags.exifWidth, tags.exifHeight].map((tag) => integerOf(details.get(tag)) || Number.NaN));

/** A bare block that states the size of the picture that it goes with. */
export function sizedExif(exif: Uint8Array, width: number, height: number): Buffer {
  const tiff = withoutPreviews(exif);
  const details = detailsOf(readDirectory(tiff));
  const scale = Math.hypot(width, height) / diagonalOf(details);
  for (const field of [exifTags.focalPlaneX, exifTags.focalPlaneY].map((tag) => details.get(tag)))
    overwriteRatio(tiff, field, ratioOf(field) * scale);
  overwrite(tiff, details.get(tags.exifWidth), width);
  overwrite(tiff, details.get(tags.exifHeight), height);
  return tiff;
}

/** Makes a bare block state a density, in place, as far as it has the fields. With none it says that pixels are square. */
export function stateDensity(tiff: Buffer, { density, verticalDensity = density, unitlessDensity }: Metadata): void {
  const directory = readDirectory(tiff);
  const [none, inch] = [1, 2];
  overwriteRatio(tiff, directory?.get(tags.xResolution), density ?? unitlessDensity?.x ?? 1);
  overwriteRatio(tiff, directory?.get(tags.yResolution), verticalDensity ?? unitlessDensity?.y ?? 1);
  overwrite(tiff, directory?.get(tags.resolutionUnit), density ? inch : none);
}

/** Of 36 × 24 mm. */
const filmDiagonal = Math.hypot(36, 24);
/** By the number of the focal plane's unit. */
const millimetres: Record<number, number> = { 2: 25.4, 3: 10, 4: 1, 5: 0.001 };

/** The 35 mm equivalent, as a block states it, or as follows from the lens and the size of the sensor. 0 stands for unknown. */
export function focalLengthOf(exif: Uint8Array, width: number, height: number): number | undefined {
  const details = detailsOf(readDirectory(bareExif(exif)));
  const unit = millimetres[integerOf(details.get(exifTags.focalPlaneUnit)) ?? 2];
  const sensor =
    (unit * (diagonalOf(details) || Math.hypot(width, height))) / ratioOf(details.get(exifTags.focalPlaneX));
  const length =
    integerOf(details.get(exifTags.focalLengthIn35mm)) ||
    (ratioOf(details.get(exifTags.focalLength)) * filmDiagonal) / sensor;
  return length > 0 && length < Infinity ? length : undefined;
}
