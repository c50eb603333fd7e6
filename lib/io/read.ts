import type { CheckedImage, Image } from '../core/image.js';
import { checkOptions, integer } from '../core/options.js';
import { isBmp, openBmp } from './bmp.js';
import { decode } from './decode.js';
import { isTiff, readDirectories } from './directory.js';
import { unsupported } from './errors.js';
import { checkPixels, loadSource, type NamedBytes, type Source, wholeOf } from './files.js';
import { isFits } from './fits/read.js';
import { formatNamed, type ImageFormat } from './formats.js';
import { readHeader } from './header.js';
import { isNetpbm, openNetpbm } from './netpbm.js';
import { isNpy } from './npy.js';
import { asPicture, openSeries, unzipped } from './open.js';
import { type FileOptions, fileRules, runCodec, whenDecodable } from './options.js';
import type { Stored } from './sample-types.js';
import { checkIndex, type Series, volumeOf } from './series.js';
import { isBeyondSharp } from './tiff/page.js';
import { countPages, refusePreview } from './tiff/read.js';

export interface ReadOptions extends FileOptions {
  /** Which picture of a multi-page file to read, from 0. Left out, such a file is refused; of a FITS file the first is read. */
  page?: number;
}

/** A file as one picture. */
export interface Opened {
  image: CheckedImage<Stored>;
  /** Left out for one that is not written. */
  format?: ImageFormat;
  /** Whether the file's bytes show the picture as it was read: not turned, and not converted. */
  isAsStored: boolean;
}

/** Whether it is FITS, NumPy, or a TIFF that sharp would misread or refuse. */
function isOursToRead(file: NamedBytes, page = 0): boolean {
  const { bytes } = file;
  if (!isTiff(bytes)) return isFits(bytes) || isNpy(bytes);
  const directories = [...readDirectories(wholeOf(file))];
  return (
    wholeOf(file).length > 2 ** 31 ||
    countPages(file) > directories.length ||
    isBeyondSharp(directories[page] ?? new Map())
  );
}

/** The one picture that a series is. */
export async function pictureOf(series: Series, signal?: AbortSignal): Promise<Opened> {
  const { name, format, slices, channels, times } = series;
  const picture = asPicture(series);
  if (!picture) {
    const planes = (slices * times * channels) / series.channelsPerPlane;
    if (planes === 1) {
      throw unsupported(name, `it has ${channels} channels, with an extra band that is not alpha`, {
        remedy: 'volume',
      });
    }
    if (format === 'fits')
      throw unsupported(name, `it is a cube of ${planes} planes, and not one picture`, { remedy: 'volume' });
    throw unsupported(name, `the file has ${planes} pages, and one picture is read at a time`, { remedy: 'page' });
  }
  const { slices: _, ...image } = await volumeOf(picture, 0, undefined, signal);
  return { image, format, isAsStored: true };
}

/** `checkSize` hears the picture's size before it is decoded. */
export async function openImage(
  given: NamedBytes,
  options: ReadOptions,
  checkSize?: (width: number, height: number) => void,
): Promise<Opened> {
  const file = await unzipped(given);
  if (isBmp(file.bytes) || isNetpbm(file.bytes)) {
    const { width, height, bytes, decode } = isBmp(file.bytes) ? openBmp(file) : openNetpbm(file);
    checkIndex(file.name, 'page', options.page ?? 0, 1);
    checkPixels(file.name, width, height);
    checkSize?.(width, height);
    return { image: await whenDecodable(bytes, 1, options.signal, decode), isAsStored: true };
  }
  if (isTiff(file.bytes)) refusePreview(file, options.page);
  if (isOursToRead(file, options.page)) {
    const series = await openSeries(file, options.page, options);
    checkSize?.(series.width, series.height);
    return { ...(await pictureOf(series, options.signal)), isAsStored: file === given };
  }
  const header = await readHeader(file, options.page);
  checkSize?.(header.width, header.height);
  const bytes = header.width * header.height * header.channels * ({ ushort: 2, float: 4 }[header.depth as string] ?? 1);
  // The others are held whole by their codec, or to be turned.
  const isStreamed =
    ['jpeg', 'png'].includes(header.format) && !header.isProgressive && (header.orientation ?? 1) === 1;
  const format = header.format === 'heif' ? 'avif' : formatNamed(header.format);
  return {
    image: await whenDecodable(bytes, isStreamed ? 1.25 : header.format === 'tiff' ? 2 : 4, options.signal, () =>
      decode(file, header, options),
    ),
    format,
    isAsStored: (header.orientation ?? 1) === 1 && header.space !== 'cmyk',
  };
}

export const pageRule = integer({ min: 0 });

/**
 * Reads a JPEG, PNG, TIFF, WebP, AVIF, GIF, BMP, PGM/PPM, FITS or `.npy` with its samples as stored: grey or RGB, with or without alpha.
 * Signed and 32-bit integers and 16-bit floats come as floats, and `metadata.sampleType` names them. The picture is turned
 * upright, and its ICC profile, EXIF, XMP, IPTC, density and header go into `metadata`. CMYK is turned into RGB, which `onWarning`
 * hears. A file that declares more than `limits().pixels` is refused before it is decoded.
 */
export async function readImage(
  source: Source,
  options?: ReadOptions,
): Promise<Image<Uint8Array | Uint16Array | Float32Array | Float64Array> & { channels: number }> {
  const checked = checkOptions(options, { ...fileRules, page: pageRule });
  return runCodec(checked, async () => (await openImage(await loadSource(source, checked.signal), checked)).image);
}
