import type { CheckedImage, Image } from '../core/image.js';
import { checkOptions, integer } from '../core/options.js';
import { openBmp } from './bmp.js';
import { openHeic } from './camera/heic.js';
import { isRaw, openRaw } from './camera/raw.js';
import type { Declared } from './declared.js';
import { openWithSharp } from './decode.js';
import { isTiff } from './directory.js';
import { fileError, unsupported } from './errors.js';
import { checkPixels, loadSource, type NamedBytes, type Source } from './files.js';
import type { ImageFormat } from './formats.js';
import { viewsOf } from './jpeg/appended.js';
import { attributesOf } from './jpeg/mpf.js';
import { kindOf } from './kinds.js';
import { loaded } from './lazy.js';
import { withCamera } from './metadata.js';
import { openNetpbm } from './netpbm.js';
import { asPicture, isSeries, openSeries, unzipped } from './open.js';
import { fileRules, type ReadOptions, runCodec, whenDecodable } from './options.js';
import type { Stored } from './sample-types.js';
import { checkIndex, type Series, volumeOf } from './series.js';
import { isOwnTiff, pageForSharp } from './tiff/read.js';

/** A file as one picture. */
export interface Opened {
  image: CheckedImage<Stored>;
  /** The one in which it is written by default. Left out, that is PNG. */
  format?: ImageFormat;
  /** Whether the file's bytes are a file of that format. */
  isAsStored: boolean;
  /** Whether its compression lost nothing. */
  isLossless: boolean;
  /** Reads the further pictures of an MPO, when no page was chosen. */
  others?: () => Promise<CheckedImage<Stored>[]>;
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
  return { image: withCamera(image), format, isAsStored: !series.isConverted && format !== 'zarr', isLossless: true };
}

/** Reads the header of a file that holds plain pictures. */
async function declare(file: NamedBytes, options: ReadOptions): Promise<Declared> {
  const { name, bytes } = file;
  if (bytes.length === 0) throw fileError(name, 'the file is empty');
  if (isRaw(file)) return openRaw(file, options);
  const kind = kindOf(bytes);
  switch (kind) {
    case undefined:
      throw unsupported(
        name,
        "not a JPEG, PNG, TIFF, WebP, AVIF, HEIC, GIF, BMP or PGM/PPM picture, nor a camera's raw file, FITS or NumPy",
      );
    case 'video':
      throw unsupported(name, 'it is a video, and not a picture', { remedy: 'burst' });
    case 'bmp':
    case 'netpbm':
      checkIndex(name, 'page', options.page ?? 0, 1);
      return kind === 'bmp' ? openBmp(file) : openNetpbm(file);
    case 'heic':
      return openHeic(file, options);
    default:
      return openWithSharp(file, options);
  }
}

type CheckSize = (width: number, height: number) => void;

async function openPicture(file: NamedBytes, options: ReadOptions, checkSize?: CheckSize): Promise<Opened> {
  const { width, height, bytes, copies = 1, format, isConverted, isLossy, decode } = await declare(file, options);
  checkPixels(file.name, width, height);
  checkSize?.(width, height);
  const image = withCamera(await whenDecodable(bytes, copies, options.signal, decode));
  return { image, format, isAsStored: !isConverted, isLossless: !isLossy };
}

/** Each view of an MPO is a whole JPEG. */
async function openViews({ name, bytes }: NamedBytes, { page, ...options }: ReadOptions, checkSize?: CheckSize) {
  const views = viewsOf(bytes);
  checkIndex(name, 'page', page ?? 0, views.length);
  const open = async ({ type, bytes }: (typeof views)[number]): Promise<Opened> => {
    const opened = await openPicture({ name, bytes }, options, checkSize);
    if (views.length > 1 && page === undefined)
      opened.image.metadata = { ...opened.image.metadata, view: { type, attributes: attributesOf(bytes) } };
    return opened;
  };
  const others = async (): Promise<Opened['image'][]> => {
    const images = [];
    for (const view of views.slice(1)) images.push((await open(view)).image);
    return images;
  };
  return { ...(await open(views[page ?? 0])), ...(views.length > 1 && page === undefined && { others }) };
}

/** `checkSize` hears the picture's size before it is decoded. */
export async function openImage(given: NamedBytes, options: ReadOptions, checkSize?: CheckSize): Promise<Opened> {
  const file = await unzipped(given, options.signal);
  const whole = (): Promise<NamedBytes> => loaded(file, options.signal);
  if (kindOf(file.bytes) === 'jpeg') return openViews(await whole(), options, checkSize);
  if (isRaw(file)) return openPicture(await whole(), options, checkSize);
  if (isTiff(file.bytes) && !isOwnTiff(file, options.page))
    return openPicture(await whole(), { ...options, page: pageForSharp(file, options) }, checkSize);
  if (!isTiff(file.bytes) && !isSeries(file)) return openPicture(await whole(), options, checkSize);
  const series = await openSeries(file, options.page, options);
  checkSize?.(series.width, series.height);
  const opened = await pictureOf(series, options.signal);
  return { ...opened, isAsStored: opened.isAsStored && file === given };
}

export const pageRule = integer({ min: 0 });

/**
 * Reads a JPEG, PNG, TIFF, WebP, AVIF, HEIC, GIF, BMP, PGM/PPM, FITS or `.npy` with its samples as stored: grey or RGB, with or without alpha.
 * A camera's raw file is developed to 16 bits of linear light.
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
