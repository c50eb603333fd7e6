import { types } from 'node:util';
import sharp, { type Channels, type Sharp } from 'sharp';
import { type CheckedImage, checkImage, type Image, type Metadata, whiteRule } from '../core/image.js';
import { mebibyte, withMemory } from '../core/memory.js';
import { checkOptions } from '../core/options.js';
import { isFloats } from '../core/samples.js';
import { fitDepth } from './depth.js';
import { unsupported } from './errors.js';
import { type Content, checkPath, joined, writeAtomically } from './files.js';
import { formatFor, formatRule, formats, type ImageFormat, qualityRule, warnOfLosses } from './formats.js';
import { encodeFrames, encodingFailed, takeToWrite } from './frames.js';
import { jpegWithMetadata } from './jpeg/metadata.js';
import { takeMetadata } from './metadata.js';
import { type FileOptions, fileRules, runCodec, type Warn, warnerFor } from './options.js';
import { pngWithMetadata } from './png.js';
import { asksForOme, tiffWithMetadata } from './tiff/write.js';
import { inTurn } from './turns.js';

export interface WriteOptions extends FileOptions {
  /** Default: the one that the path's extension names. */
  format?: ImageFormat;
  /** 1 to 100, for JPEG, WebP and AVIF. Default 95. */
  quality?: number;
  /** The level that becomes white when the format cannot hold the depth. Default: 1 for floats, or 65535. */
  white?: number;
}

export interface EncodeOptions extends WriteOptions {
  format: ImageFormat;
}

const defaultQuality = 95;
/** From this quality up, JPEG keeps colour at full resolution: halving it would blur what was just restored. */
const fullChromaQuality = 90;

const writeRules = { ...fileRules, quality: qualityRule, white: whiteRule };

function pipelineOf({ data, width, height, channels }: CheckedImage): Sharp {
  const [grey, colour] = types.isUint16Array(data) ? ['grey16', 'rgb16'] : ['b-w', 'srgb'];
  const raw = { width, height, channels: channels as Channels };
  return sharp(data, { raw, limitInputPixels: false }).toColourspace(channels < 3 ? grey : colour);
}

/**
 * sharp attaches a profile to raw pixels only by converting them, but hands on that of a file as it is. So pixels with
 * metadata reach WebP and AVIF by way of an uncompressed PNG.
 */
async function carrying(
  pixels: Sharp,
  { icc, exif, xmp, density, verticalDensity }: Metadata,
  warn: Warn,
): Promise<Sharp> {
  const withXmp = (pipeline: Sharp): Sharp => (xmp ? pipeline.withXmp(Buffer.from(xmp).toString()) : pipeline);
  if (!icc && !exif) return withXmp(pixels);
  const carrier = pngWithMetadata(
    await pixels.png({ compressionLevel: 0 }).toBuffer(),
    { icc, exif, density, verticalDensity },
    warn,
  );
  const kept = withXmp(sharp(carrier, { limitInputPixels: false }).keepIccProfile());
  return exif ? kept.keepExif() : kept;
}

async function compress(
  image: CheckedImage,
  metadata: Metadata,
  { format, quality = defaultQuality }: EncodeOptions,
  warn: Warn,
): Promise<Content> {
  const { channels } = image;
  const pixels = pipelineOf(image);
  switch (format) {
    case 'png':
      return pngWithMetadata(await pixels.png({ adaptiveFiltering: true }).toBuffer(), metadata, warn);
    case 'tiff':
      return tiffWithMetadata(await pixels.tiff({ compression: 'deflate' }).toBuffer(), metadata, warn);
    case 'jpeg': {
      const chromaSubsampling = quality >= fullChromaQuality ? '4:4:4' : '4:2:0';
      const jpeg = await pixels.flatten({ background: 'white' }).jpeg({ quality, chromaSubsampling }).toBuffer();
      return jpegWithMetadata(jpeg, metadata, warn);
    }
    default: {
      const isGreyProfile = channels < 3 && metadata.icc !== undefined;
      if (isGreyProfile) warn(`${formats[format].label} is written in colour, so the grey ICC profile was left out`);
      const carried = await carrying(pixels, isGreyProfile ? { ...metadata, icc: undefined } : metadata, warn);
      return carried.toFormat(format as 'webp' | 'avif', { quality }).toBuffer();
    }
  }
}

/** Encodes with options that have been checked. `name` is what messages call the file. */
export async function encode(image: Image, options: EncodeOptions, name: string): Promise<Content> {
  const checked = checkImage(image);
  const taken = { ...checked, data: takeToWrite(checked, 'image') };
  const metadata = takeMetadata(taken);
  const { label, alpha, longestSide = Infinity, bits } = formats[options.format];
  if (Math.max(taken.width, taken.height) > longestSide) {
    throw unsupported(name, `${label} holds ${longestSide} pixels a side, not ${taken.width} × ${taken.height}`);
  }
  const warn = warnerFor(options, name);
  const stored = await fitDepth(taken, options.format, { name, warn, white: options.white });
  if (!alpha && taken.channels % 2 === 0) warn(`${label} cannot hold alpha, so the picture was laid on white`);
  warnOfLosses(metadata, options.format, warn);
  // sharp compresses a TIFF, but rounds floats that it is given as raw pixels.
  const isForSharp = bits < 64 || (options.format === 'tiff' && !isFloats(stored.data) && !asksForOme(metadata, name));
  if (!isForSharp) {
    return encodeFrames(
      { ...stored, data: [stored.data], slices: 1, times: 1, isColour: true, metadata },
      options.format,
      name,
      warn,
    );
  }
  // A file is held twice while metadata is added, and the lossy codecs hold the picture in several forms.
  const bytes = stored.data.byteLength * ({ jpeg: 4, webp: 5, avif: 16 }[options.format as string] ?? 2) + 8 * mebibyte;
  return withMemory({ bytes }, options.signal, () =>
    inTurn(options.signal, () =>
      compress(stored, metadata, options, warn).catch((cause) => {
        throw encodingFailed(name, options.format, cause);
      }),
    ),
  );
}

/**
 * Encodes an image as the bytes of a file, with its ICC profile, EXIF, XMP, IPTC and density. PNG holds 8 and 16 bits exactly, and
 * TIFF, FITS and `.npy` every type. `onWarning` hears when the format cannot hold the depth or the alpha.
 */
export async function encodeImage(image: Image, options: EncodeOptions): Promise<Buffer> {
  const checked = checkOptions(options, writeRules, { format: formatRule });
  return runCodec(checked, async () => joined(await encode(image, checked, 'The image'), 'The image'));
}

/** Writes an image as `encodeImage` encodes it. The file appears whole or not at all. */
export async function writeImage(path: string | URL, image: Image, options?: WriteOptions): Promise<void> {
  const name = checkPath(path);
  const checked = checkOptions(options, { ...writeRules, format: formatRule });
  const format = formatFor(name, checked.format);
  await runCodec(checked, async () => {
    await writeAtomically(name, await encode(image, { ...checked, format }, name), checked.signal);
  });
}
