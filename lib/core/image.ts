import { addon, runSync } from './addon.js';
import { allocateLike } from './allocate.js';
import { DeblurError, type ErrorCode, invalid } from './errors.js';
import { checkLimit } from './limits.js';
import { integer, isRecord, number, oneOf } from './options.js';
import { isSamples, type Samples } from './samples.js';

/** What a file says about its pixels. It is handed on to results. */
export interface Metadata {
  icc?: Uint8Array;
  exif?: Uint8Array;
  /** An XMP packet. */
  xmp?: Uint8Array;
  /** IPTC's records, bare or in Photoshop's resources. */
  iptc?: Uint8Array;
  /** The lens's focal length in millimetres, as its equivalent on 35 mm film, by EXIF. */
  focalLength?: number;
  /** Whether the file says that its samples are linear light, as those of a developed raw file are. */
  linear?: boolean;
  /** A JPEG's quality and whether it halved its colour, or that a WebP or an AVIF lost nothing. It is written so again by default. */
  compression?: { quality?: number; subsampled?: boolean; lossless?: boolean };
  /** The exponent from light to samples, when a PNG has no profile and states one other than 1 / 2.2. */
  gamma?: number;
  /** A PNG's whole chunks that tell of its colour space, such as cICP and cHRM. */
  pngColour?: Uint8Array[];
  /** A PNG's whole chunks of text. */
  pngText?: Uint8Array[];
  /** A JPEG's comments, in the encoding that they came in. */
  comments?: Uint8Array[];
  /** The upright JPEG by which a phone brightens its picture on an HDR screen. */
  gainMap?: Attachment;
  /** What follows the pictures in a motion photo: a video, in any wrapping that its maker gave it. */
  video?: Attachment;
  /** Which kind of picture of an MPO this is, by its number there, and its viewpoint as a TIFF structure. */
  view?: { type: number; attributes?: Uint8Array };
  /** Pixels per inch. */
  density?: number;
  /** The same down the picture, when that differs. */
  verticalDensity?: number;
  /** Pixels across and down, in a file that names no unit for them. */
  unitlessDensity?: { x: number; y: number };
  /** The size of a pixel and the spacing of slices, in micrometres. */
  voxelSize?: VoxelSize;
  /** The value of missing samples, which stands in for the option `missing`. A file that holds NaN sets it to NaN, and a GeoTIFF to its no-data value. */
  missing?: number;
  /** The file's type of sample, when floats stand for it. A file that can hold that type is written in it. */
  sampleType?: 'int8' | 'int16' | 'int32' | 'uint32' | 'int64' | 'uint64' | 'float16';
  /** The level of white in 16-bit samples, when the file states one under 65535. It stands in for the option `white`. */
  white?: number;
  /** How many of the last channels are bands of data, such as infrared. With any, the picture has no alpha. */
  extraBands?: number;
  /** Whether the first row is the bottom one, as in FITS. The rows are turned over for formats that start at the top. */
  bottomUp?: boolean;
  /** What has been done to the samples, a line for each step. TIFF and FITS keep it. */
  history?: string[];
  /** What a FITS file holds beside the samples. */
  fits?: FitsParts;
  /** The XML of an OME-TIFF or an OME-Zarr, and which of its images this is. Default: the first. */
  ome?: string;
  omeImage?: number;
  /** What an OME-Zarr holds beside the samples. */
  zarr?: ZarrParts;
  /** The lines of an ImageJ TIFF's description that do not count its pages, such as `finterval=2` or `unit=nm`. */
  imageJ?: string[];
  /** ImageJ's labels, display ranges, colours and selections, by the four letters of their types. They are little-endian. */
  imageJBlocks?: Record<string, Uint8Array[]>;
  /** How ImageJ shows one channel: with white for zero, or by 256 reds, greens and blues of 16 bits. */
  lookupTable?: 'inverted' | number[];
  /** Whether a TIFF stores the channels of its pixels one after another. */
  planar?: boolean;
  /** Where a TIFF lies on a map. */
  geoTiff?: GeoTags;
}

/** It shows the whole of a picture of this size. So it is not written with one of another size, which may be a crop. */
export interface Attachment {
  bytes: Uint8Array;
  width: number;
  height: number;
}

export interface VoxelSize {
  x: number;
  y: number;
  z?: number;
}

/** The values of GeoTIFF's and GDAL's tags. */
export interface GeoTags {
  pixelScale?: number[];
  tiepoints?: number[];
  transformation?: number[];
  keys?: number[];
  doubleParameters?: number[];
  textParameters?: string;
  gdalMetadata?: string;
  noData?: string;
  rpc?: number[];
}

export interface ZarrParts {
  /** Of OME-Zarr. It is written in this one again. Default `'0.5'`. */
  version?: '0.4' | '0.5';
  /** Those of the image's group, such as `multiscales` and `omero`. */
  attributes?: Record<string, unknown>;
  /** Where it lies in a plate or a collection of so many images, and the attributes of the groups above it, by their paths. */
  place?: { path: string; images: number; groups: Record<string, Record<string, unknown>> };
}

export interface FitsParts {
  /** The picture's header, as cards of 80 characters, without END. */
  cards: string[];
  /** The bytes of the file's other header and data units. */
  before?: Uint8Array;
  after?: Uint8Array;
}

/** Row-major, interleaved pixels, as in sharp's raw output and `ImageData`. The last of 2 or 4 channels is alpha. */
export interface Image<T extends Samples = Samples> {
  data: T;
  width: number;
  height: number;
  /** 1 to 4. Left out, it is `data.length / (width * height)`. */
  channels?: number;
  metadata?: Metadata;
}

/** An image whose shape has been checked. */
export interface CheckedImage<T extends Samples = Samples> extends Image<T> {
  channels: number;
}

/** A rectangle of pixels. */
export interface Region {
  left: number;
  top: number;
  width: number;
  height: number;
}

/**
 * What lies past the frame: more of the scene (`'unknown'`), its mirror image with the edge pixel repeated
 * (`'reflect'`), the opposite side (`'periodic'`), or black (`'zero'`).
 */
export type Boundary = 'unknown' | 'reflect' | 'periodic' | 'zero';
export const boundaryRule = oneOf<Boundary>('unknown', 'reflect', 'periodic', 'zero');
export const whiteRule = number({ above: 0 });

/** The white that a file stated, while the samples are still its 16-bit counts. */
export const statedWhite = ({ data, metadata }: Image): number | undefined =>
  data.BYTES_PER_ELEMENT === 2 && metadata?.white !== undefined
    ? whiteRule(metadata.white, 'metadata.white')
    : undefined;

/** Checks what images and volumes share. */
export function checkFrame<T extends Samples>(image: Image<T>, name: string, code: ErrorCode): Image<T> {
  if (!isRecord(image)) throw invalid(code, name, 'an object with data, width and height', image);
  const { data, metadata } = image;
  if (!isSamples(data)) {
    const allowed = 'a Uint8Array, Uint8ClampedArray, Uint16Array, Float32Array or Float64Array';
    throw invalid(code, `${name}.data`, allowed, data);
  }
  const width = integer({ min: 1 }, code)(image.width, `${name}.width`);
  const height = integer({ min: 1 }, code)(image.height, `${name}.height`);
  if (metadata !== undefined && !isRecord(metadata)) throw invalid(code, `${name}.metadata`, 'an object', metadata);
  return { data, width, height, ...(metadata && { metadata }) };
}

/** Checks an image's shape against its data and the limits. The pixels are neither read nor copied. */
export function checkImage<T extends Samples>(
  image: Image<T>,
  name = 'image',
  code: ErrorCode = 'INVALID_IMAGE',
): CheckedImage<T> {
  const frame = checkFrame(image, name, code);
  const { data, width, height } = frame;
  const { channels: stated, slices = 1 } = image as Image<T> & { slices?: number };
  // Its slices would pass for channels.
  if (slices > 1) throw new DeblurError(code, `${name} must be one picture here, but is a stack of ${slices} slices`);
  const pixels = width * height;
  checkLimit('pixels', pixels, `${name}.width × ${name}.height`);
  const channels =
    stated === undefined ? data.length / pixels : integer({ min: 1, max: 4 }, code)(stated, `${name}.channels`);
  if (![1, 2, 3, 4].includes(channels) || data.length !== pixels * channels) {
    const expected = stated === undefined ? `1 to 4 times ${pixels}` : pixels * channels;
    const shape = `${width} × ${height}${stated === undefined ? '' : ` × ${channels}`}`;
    throw new DeblurError(code, `${name}.data must have length ${expected} (${shape}), but has ${data.length}`);
  }
  return { ...frame, channels };
}

/** Checks a list of images in the same way. */
export function checkImages<T extends Samples>(images: Image<T>[], name: string): CheckedImage<T>[] {
  if (!Array.isArray(images) || images.length === 0) throw invalid('INVALID_IMAGE', name, 'an array of images', images);
  return Array.from(images, (image, index) => checkImage(image, `${name}[${index}]`));
}

/** Refuses an image whose width or height is not that of `like`. */
export function checkSameSize(image: Image, name: string, like: Image, likeName: string): void {
  if (image.width === like.width && image.height === like.height) return;
  const [expected, actual] = [like, image].map(({ width, height }) => `${width} × ${height}`);
  throw new DeblurError('INVALID_IMAGE', `${name} must be ${expected}, as ${likeName} is, but is ${actual}`);
}

/** Gives the index of the first value that is not finite, or −1. A core that copies takes a part at a time. */
function copySamples(from: Samples, to: Samples): number {
  const step = addon().copies ? 2 ** 17 : from.length;
  let first = -1;
  for (let at = 0; at < from.length; at += step) {
    const index = runSync('copySamples', { from: from.subarray(at, at + step), to: to.subarray(at, at + step) });
    if (first < 0 && index >= 0) first = at + index;
  }
  return first;
}

/** A private copy of a user's array, which must hold only finite values. */
export function copyFinite<T extends Samples>(from: T, name: string, code: ErrorCode): T {
  const to = allocateLike(from);
  const index = copySamples(from, to);
  if (index >= 0)
    throw new DeblurError(code, `${name} must hold finite numbers, but has ${to[index]} at index ${index}`);
  return to;
}

/** The same for an array that may hold anything. */
export function copyOf<T extends Samples>(from: T): T {
  const to = allocateLike(from);
  copySamples(from, to);
  return to;
}

/** Checks an image and copies its pixels, so that the caller may change or transfer them while a job runs. */
export function takeImage<T extends Samples>(
  image: Image<T>,
  name = 'image',
  code: ErrorCode = 'INVALID_IMAGE',
): CheckedImage<T> {
  const checked = checkImage(image, name, code);
  return { ...checked, data: copyFinite(checked.data, `${name}.data`, code) };
}

export const takeImages = <T extends Samples>(images: Image<T>[], name: string): CheckedImage<T>[] =>
  images.map((image, index) => takeImage(image, `${name}[${index}]`));

export const boundsOf = ({ width, height }: Image): Region => ({ left: 0, top: 0, width, height });

/** A black image with the shape, sample type and metadata of another. */
export function blankLike<T extends Samples>(image: CheckedImage<T>): CheckedImage<T> {
  return { ...image, data: allocateLike(image.data) };
}

/** Whether the last of 2 or 4 channels is data. The core takes it for alpha, so such a picture is filtered a channel at a time. */
export const endsInBand = ({ channels, metadata }: CheckedImage): boolean =>
  channels % 2 === 0 && Boolean(metadata?.extraBands);

/** The number of channels that are not alpha. */
export const colourCount = ({ channels }: Pick<CheckedImage, 'channels'>): number =>
  channels % 2 === 0 ? channels - 1 : channels;
