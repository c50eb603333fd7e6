// Finds out what a file is, and reads the header of those that sharp cannot.
import { types } from 'node:util';
import { isRaw } from './camera/raw.js';
import { isTiff } from './directory.js';
import { checkPath, loadSource, type NamedBytes, type Source, statOf } from './files.js';
import { isFits, openFits } from './fits/read.js';
import { openLazily } from './lazy.js';
import { isNpy, openNpy } from './npy.js';
import { type FileOptions, warnerFor } from './options.js';
import { checkIndex, rearranged, type Series } from './series.js';
import { isTiffSeries, openTiff } from './tiff/read.js';
import { openZarr } from './zarr/read.js';

export { unzipped } from './fits/gzip.js';

/** As `loadSource`, but a file is only opened, and its bytes are read when they are needed. */
export async function openSource(source: Source, signal?: AbortSignal): Promise<NamedBytes> {
  if (types.isUint8Array(source)) return loadSource(source, signal);
  const path = checkPath(source, 'a path, a file: URL or a Uint8Array');
  return (await statOf(path))?.isFile() ? openLazily(path) : loadSource(path, signal);
}

/** Whether it is Zarr, FITS, NumPy, or a TIFF of several planes or bands. */
export const isSeries = (file: NamedBytes): boolean =>
  file.isZarr || isFits(file.bytes) || isNpy(file.bytes) || (isTiff(file.bytes) && !isRaw(file) && isTiffSeries(file));

/**
 * Every picture or stack of a file that is to be restored: the positions of a microscope, or the chips of a camera. `page`
 * chooses a page of a TIFF, a picture of a FITS file, an image of a Zarr, or an index along the first axes of an array.
 */
export async function openAllSeries(
  file: NamedBytes,
  page: number | undefined,
  options: FileOptions,
): Promise<Series[]> {
  if (file.isZarr) return openZarr(file, page);
  if (isFits(file.bytes)) return openFits(file, page, true, warnerFor(options, file.name));
  if (!isNpy(file.bytes)) return openTiff(file, page, options);
  const series = openNpy(file);
  if (page === undefined) return [series];
  checkIndex(file.name, 'page', page, series.slices * series.times);
  return [
    rearranged(series, { slices: 1, times: 1 }, () => [Math.floor(page / series.slices), page % series.slices, 0]),
  ];
}

/** One of them. A FITS picture has all the other units of its file with it. */
export async function openSeries(
  file: NamedBytes,
  page: number | undefined,
  options: FileOptions & { position?: number },
): Promise<Series> {
  const warn = warnerFor(options, file.name);
  const all = isFits(file.bytes) ? openFits(file, page, false, warn) : await openAllSeries(file, page, options);
  checkIndex(file.name, 'position', options.position ?? 0, all.length);
  if (all.length > 1 && options.position === undefined)
    warn(`it has ${all.length} positions, and the first was read; choose another position, from 0`);
  return all[options.position ?? 0];
}

/** The series as one picture, if it is one. */
export function asPicture(series: Series): Series | undefined {
  const { slices, channels, times, isColour, metadata } = series;
  const asColours = { slices: 1, channels: slices, isColour: true, mayBeColours: false };
  if (series.mayBeColours) return rearranged(series, asColours, (time, _, colour) => [time, colour, 0]);
  const isOnePixel = channels === 1 || isColour || (channels <= 4 && metadata.extraBands !== undefined);
  return slices * times === 1 && isOnePixel ? series : undefined;
}
