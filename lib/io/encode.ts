import { types } from 'node:util';
import sharp, { type Channels, type Sharp } from 'sharp';
import {
  type CheckedImage,
  checkImage,
  copyOf,
  endsInBand,
  type Image,
  type Metadata,
  whiteRule,
} from '../core/image.js';
import { mebibyte, withMemory } from '../core/memory.js';
import { boolean, checkOptions } from '../core/options.js';
import { flipRows } from '../core/rows.js';
import { isFloats } from '../core/samples.js';
import { type Content, joined } from './content.js';
import { fitDepth } from './depth.js';
import { unsupported } from './errors.js';
import { bareExif, stateDensity } from './exif.js';
import { checkPath, writeAtomically } from './files.js';
import { formatFor, formatRule, formats, type ImageFormat, qualityRule, warnOfLosses } from './formats.js';
import { encodeFrames, encodingFailed } from './frames.js';
import { withToneCurve } from './icc.js';
import { jpegFile, jpegWithMetadata } from './jpeg/metadata.js';
import { takeMetadata } from './metadata.js';
import { type FileOptions, fileRules, runCodec, type Warn, warnerFor } from './options.js';
import { colourMatters, pngWithMetadata } from './png.js';
import { heldFrames } from './stream.js';
import { inTurn } from './turns.js';
import { zarrVersionRule } from './zarr/ngff.js';

export interface WriteOptions extends FileOptions {
  /** Default: the one that the path's extension names. */
  format?: ImageFormat;
  /** 1 to 100, for JPEG, WebP and AVIF. Default 95, but a JPEG that was read from one keeps its own. */
  quality?: number;
  /** Whether WebP and AVIF lose nothing. Default: as the WebP or AVIF that was read, unless `quality` is given. */
  lossless?: boolean;
  /** The level that becomes white when the format cannot hold the depth. Default: `metadata.white`, or else 1 for floats or 65535. */
  white?: number;
  /** Of an OME-Zarr. Default: the one that it was read in, or else `'0.5'`. */
  zarrVersion?: '0.4' | '0.5';
}

export interface EncodeOptions extends WriteOptions {
  format: ImageFormat;
}

const defaultQuality = 95;
/** From this quality up, JPEG keeps colour at full resolution: halving it would blur what was just restored. */
const fullChromaQuality = 90;

const writeRules = {
  ...fileRules,
  quality: qualityRule,
  lossless: boolean,
  white: whiteRule,
  zarrVersion: zarrVersionRule,
};

function pipelineOf({ data, width, height, channels }: CheckedImage): Sharp {
  const [grey, colour] = types.isUint16Array(data) ? ['grey16', 'rgb16'] : ['b-w', 'srgb'];
  const raw = { width, height, channels: channels as Channels };
  return sharp(data, { raw, limitInputPixels: false }).toColourspace(channels < 3 ? grey : colour);
}

/**
 * WebP or AVIF. sharp attaches a profile to raw pixels only by converting them, but hands on that of a file as it is. So pixels with
 * metadata go by way of an uncompressed PNG.
 */
async function compressCarried(
  pixels: Sharp,
  metadata: Metadata,
  codec: (pixels: Sharp) => Sharp,
  warn: Warn,
): Promise<Buffer> {
  const { icc, exif, xmp, density = metadata.unitlessDensity } = metadata;
  let carried = pixels;
  if (icc || exif) {
    const carrier = pngWithMetadata(await pixels.png({ compressionLevel: 0 }).toBuffer(), { icc, exif }, warn);
    carried = sharp(carrier, { limitInputPixels: false }).keepIccProfile();
  }
  if (xmp) carried.withXmp(Buffer.from(xmp).toString());
  if (!exif && !density) return codec(carried).toBuffer();
  // These formats state their density in EXIF alone, and libvips writes one of its own there.
  const file = await codec(carried.keepExif()).toBuffer();
  const written = bareExif((await sharp(file, { limitInputPixels: false }).metadata()).exif ?? Buffer.of());
  stateDensity(file.subarray(file.indexOf(written)).subarray(0, written.length), metadata);
  return file;
}

async function compress(image: CheckedImage, metadata: Metadata, options: EncodeOptions, warn: Warn): Promise<Content> {
  const { format } = options;
  const own = options.quality === undefined ? metadata.compression : undefined;
  const pixels = pipelineOf(image);
  switch (format) {
    case 'png':
      return pngWithMetadata(await pixels.png({ adaptiveFiltering: true }).toBuffer(), metadata, warn);
    case 'jpeg': {
      const quality = options.quality ?? own?.quality ?? defaultQuality;
      const chromaSubsampling = (own?.subsampled ?? quality < fullChromaQuality) ? '4:2:0' : '4:4:4';
      const jpeg = await pixels.flatten({ background: 'white' }).jpeg({ quality, chromaSubsampling }).toBuffer();
      return jpegWithMetadata(jpeg, metadata, warn);
    }
    default: {
      const { quality = defaultQuality, lossless = own?.lossless ?? false } = options;
      const isGreyProfile = image.channels < 3 && metadata.icc !== undefined;
      if (isGreyProfile) warn(`${formats[format].label} is written in colour, so the grey ICC profile was left out`);
      // Without `exact`, WebP changes the colours under transparent pixels.
      const codec = (carried: Sharp): Sharp =>
        format === 'webp' ? carried.webp({ quality, lossless, exact: lossless }) : carried.avif({ quality, lossless });
      return compressCarried(pixels, isGreyProfile ? { ...metadata, icc: undefined } : metadata, codec, warn);
    }
  }
}

/** A gain map and a video show the whole of the picture that they came with, and so would show what was cropped off it. */
function withoutMisfits(image: CheckedImage, warn: Warn): CheckedImage {
  const { gainMap, video, ...metadata } = image.metadata ?? {};
  const misfit = [gainMap, video].find((one) => one && (one.width !== image.width || one.height !== image.height));
  if (!misfit) return image;
  const lost = [gainMap && 'HDR gain map', video && 'motion video'].filter(Boolean).join(' and its ');
  warn(`the picture is no longer ${misfit.width} × ${misfit.height}, so it is written without its ${lost}`);
  return { ...image, metadata };
}

/** One picture's bytes, and the metadata that went into them. */
async function encodePicture(image: Image, options: EncodeOptions, name: string) {
  const { format, white } = options;
  const { label, alpha, longestSide = Infinity, bits } = formats[format];
  const warn = warnerFor(options, name);
  const checked = withoutMisfits(checkImage(image), warn);
  const copy = { ...checked, data: copyOf(checked.data), metadata: takeMetadata(checked, format === 'jpeg') };
  if (Math.max(copy.width, copy.height) > longestSide) {
    throw unsupported(name, `${label} holds ${longestSide} pixels a side, not ${copy.width} × ${copy.height}`);
  }
  if (!colourMatters(copy.metadata) && format !== 'png') copy.metadata.pngColour = undefined;
  if (bits === 64) {
    const frames = heldFrames({ ...copy, data: [copy.data], slices: 1, times: 1, isColour: true });
    // Integers are compressed.
    const need = { bytes: isFloats(copy.data) ? 0 : copy.data.byteLength };
    const bytes = await withMemory(need, options.signal, () => encodeFrames([frames], options, name, warn));
    return { bytes, metadata: copy.metadata };
  }
  if (endsInBand(copy)) throw unsupported(name, `${label} would take its last band for alpha; use .tif, .fits or .npy`);
  const upright = copy.metadata.bottomUp ? flipRows(copy) : copy;
  const taken = bits === 8 ? await withToneCurve(upright, white) : upright;
  const { metadata = {} } = taken;
  const stored = await fitDepth(taken, format, { name, warn, white });
  if (!alpha && taken.channels % 2 === 0) warn(`${label} cannot hold alpha, so the picture was laid on white`);
  warnOfLosses(metadata, format, warn);
  // A file is held twice while metadata is added, and the lossy codecs hold the picture in several forms.
  const need = stored.data.byteLength * ({ jpeg: 4, webp: 5, avif: 16 }[format as string] ?? 2) + 8 * mebibyte;
  const bytes = await withMemory({ bytes: need }, options.signal, () =>
    inTurn(options.signal, () =>
      compress(stored, metadata, options, warn).catch((cause) => {
        throw encodingFailed(name, format, cause);
      }),
    ),
  );
  return { bytes, metadata };
}

/** Encodes with options that have been checked. `name` is what messages call the file, and `others` are an MPO's further pictures. */
export async function encode(
  image: Image,
  options: EncodeOptions,
  name: string,
  others: Image[] = [],
): Promise<Content> {
  const isJpeg = options.format === 'jpeg';
  const pictures = [await encodePicture(image, options, name)];
  if (others.length > 0 ? !isJpeg : pictures[0].metadata.view)
    warnerFor(options, name)("it holds one of the MPO's pictures, and the others were left out");
  if (!isJpeg) return pictures[0].bytes;
  for (const other of others) pictures.push(await encodePicture(other, options, name));
  return jpegFile(await Promise.all(pictures.map(async (one) => ({ ...one, bytes: await joined(one.bytes, name) }))));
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
