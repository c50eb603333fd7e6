// Finds out what a file is, and reads the header of those that sharp cannot.
import { promisify } from 'node:util';
import { constants, gunzip } from 'node:zlib';
import { messageOf } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { isRaw } from './camera/raw.js';
import { isTiff, readDirectory } from './directory.js';
import { truncated } from './errors.js';
import { type NamedBytes, wholeOf } from './files.js';
import { isFits, openFits } from './fits/read.js';
import { isNpy, openNpy } from './npy.js';
import { type FileOptions, type Warn, warnerFor } from './options.js';
import { checkIndex, type Series } from './series.js';
import { hasExtraBands } from './tiff/page.js';
import { countPages, openTiff } from './tiff/read.js';

/** Archives serve FITS files through gzip. Any other file stays as it is. */
export async function unzipped(file: NamedBytes): Promise<NamedBytes> {
  const { name, bytes } = file;
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return file;
  try {
    const start = await promisify(gunzip)(bytes.subarray(0, 2048), { finishFlush: constants.Z_SYNC_FLUSH });
    if (!isFits(start)) return file;
    return {
      name,
      bytes: await promisify(gunzip)(bytes, { maxOutputLength: Math.min(2 ** 31, 8 * limits().pixels + 2 ** 20) }),
    };
  } catch (cause) {
    throw truncated(name, `it cannot be unzipped: ${messageOf(cause)}`, cause);
  }
}

/** Whether it is FITS, NumPy, or a TIFF of several pages or bands. */
export const isSeries = (file: NamedBytes): boolean =>
  isFits(file.bytes) ||
  isNpy(file.bytes) ||
  (isTiff(file.bytes) && !isRaw(file) && (countPages(file) > 1 || hasBands(file)));

const hasBands = (file: NamedBytes): boolean => hasExtraBands(readDirectory(wholeOf(file)) ?? new Map());

/** `page` chooses a page of a TIFF, a picture of a FITS file, or an index along the first axes of an array. */
export async function openSeries(file: NamedBytes, page: number | undefined, options: FileOptions): Promise<Series> {
  return (await openAllSeries(file, page, options))[0];
}

/** Every picture of a file that is to be restored. */
export async function openAllSeries(
  file: NamedBytes,
  page: number | undefined,
  options: FileOptions,
): Promise<Series[]> {
  return [openOne(file, page, warnerFor(options, file.name))];
}

function openOne(file: NamedBytes, page: number | undefined, warn: Warn): Series {
  if (isFits(file.bytes)) return openFits(file, page, warn);
  if (!isNpy(file.bytes)) return openTiff(file, page, warn);
  const series = openNpy(file);
  if (page === undefined) return series;
  checkIndex(file.name, 'page', page, series.slices * series.times);
  return {
    ...series,
    slices: 1,
    times: 1,
    plane: () => series.plane(Math.floor(page / series.slices), page % series.slices, 0),
  };
}

/** The same planes, with the slices taken as the colours of one picture. */
const slicesAsColours = (series: Series): Series => ({
  ...series,
  slices: 1,
  channels: series.slices,
  isColour: true,
  plane: (time, _, colour) => series.plane(time, colour, 0),
});

/** The series as one picture, if it is one. Three planes of a FITS file are red, green and blue. */
export function asPicture(series: Series): Series | undefined {
  const { format, slices, channels, times, isColour } = series;
  if (format === 'fits' && slices === 3 && channels * times === 1) return slicesAsColours(series);
  const isOnePlane = slices * times === 1 && (channels === 1 || isColour || (channels === 2 && format === 'npy'));
  return isOnePlane ? series : undefined;
}
