// The pictures that sharp decodes.
import sharp, { type FailOnOptions, type Sharp } from 'sharp';
import { allocateLike } from '../core/allocate.js';
import type { CheckedImage, Metadata } from '../core/image.js';
import type { Declared } from './declared.js';
import { truncated } from './errors.js';
import type { NamedBytes } from './files.js';
import { formatNamed } from './formats.js';
import { damaged, type Header, inputOptions, readHeader } from './header.js';
import { metadataOfAvif } from './heif.js';
import { attachmentsOf } from './jpeg/appended.js';
import { metadataOfJpeg } from './jpeg/metadata.js';
import { standardJpeg } from './jpeg/quality.js';
import { missingPixels, unchecked } from './jpeg/scans.js';
import { firstPicture } from './jpeg/segments.js';
import { kindOf } from './kinds.js';
import { uprightMetadata } from './metadata.js';
import { type ReadOptions, type Warn, warnerFor } from './options.js';
import { metadataOfPng, withBlocksFirst } from './png.js';
import type { Stored } from './sample-types.js';
import { withMissing } from './series.js';
import { inSlices } from './slices.js';
import { metadataOfTiff } from './tiff/metadata.js';
import { missingPixelsOfTiff } from './tiff/read.js';
import { inTurn } from './turns.js';

const arrayTypes = { ushort: Uint16Array, float: Float32Array };

async function rawSamples(pipeline: Sharp, depth: 'uchar' | 'ushort' | 'float'): Promise<Stored> {
  const bytes = await pipeline.raw({ depth }).toBuffer();
  if (depth === 'uchar') return bytes;
  const Type = arrayTypes[depth];
  return new Type(bytes.buffer, bytes.byteOffset, bytes.length / Type.BYTES_PER_ELEMENT);
}

async function interleave(grey: Stored, alpha: Stored): Promise<Stored> {
  const data = allocateLike(grey, 2 * grey.length);
  await inSlices(grey.length, (from, to) => {
    for (let i = from; i < to; i++) {
      data[2 * i] = grey[i];
      data[2 * i + 1] = alpha[i];
    }
  });
  return data;
}

async function decodeSamples(bytes: Buffer, header: Header, page: number | undefined, failOn: FailOnOptions) {
  const { space, channels } = header;
  const isCmyk = space === 'cmyk';
  const open = (): Sharp =>
    sharp(bytes, { ...inputOptions(bytes), ignoreIcc: !isCmyk, autoOrient: true, failOn, page });
  const depth = header.depth as 'uchar' | 'ushort' | 'float';
  if (isCmyk) return rawSamples(open().toColourspace(depth === 'uchar' ? 'srgb' : 'rgb16'), depth);
  if (space !== 'b-w' || channels === 1) return rawSamples(open().toColourspace(space), depth);
  // sharp's raw output of this colour space is one channel.
  const channel = (index: 0 | 1): Promise<Stored> =>
    rawSamples(open().toColourspace(space).extractChannel(index), depth);
  return interleave(await channel(0), await channel(1));
}

/** The pixels' chunk is the first of VP8's two kinds. Each chunk has a name and a length, and is padded to an even one. */
function isLosslessWebp(webp: Buffer): boolean {
  for (let at = 12; at + 8 <= webp.length; at += 8 + 2 * Math.ceil(webp.readUInt32LE(at + 4) / 2))
    if (webp.toString('latin1', at, at + 4) === 'VP8L') return true;
  return false;
}

/** What a format states that sharp does not hand on. It gives one whole density for both axes, and takes no unit for an inch. */
async function ownMetadata(file: NamedBytes, header: Header, page: number | undefined, warn: Warn): Promise<Metadata> {
  const { bytes } = file;
  switch (header.format) {
    case 'tiff':
      return metadataOfTiff(file, page);
    case 'png':
      return metadataOfPng(bytes, header.icc, header.comments);
    case 'jpeg':
      return {
        ...(await metadataOfJpeg(bytes)),
        ...(await attachmentsOf(bytes, header.orientation ?? 1, header.autoOrient, warn)),
      };
    case 'heif':
      return metadataOfAvif(file, header.channels, warn);
    default:
      return header.format === 'webp' && isLosslessWebp(bytes) ? { compression: { lossless: true } } : {};
  }
}

async function decodeChecked(
  file: NamedBytes,
  header: Header,
  { page, signal }: ReadOptions,
  warn: Warn,
): Promise<Stored> {
  const { name, bytes } = file;
  // A webcam's JPEG has no Huffman tables, and means those of the standard.
  const count = async () =>
    header.format === 'jpeg' ? missingPixels(bytes, await standardJpeg()) : missingPixelsOfTiff(file, page);
  return inTurn(signal, async () => {
    const [lack, strict] = await Promise.all([count(), decodeSamples(bytes, header, page, 'warning').catch(() => {})]);
    if (strict && (!lack || lack === unchecked)) return strict;
    if (lack) throw truncated(name, lack);
    // Many cameras write small faults that every viewer passes over.
    const tolerated = await decodeSamples(bytes, header, page, 'error').catch((cause) => {
      throw damaged(file, cause);
    });
    warn('the file has a small fault, and was read in spite of it');
    return tolerated;
  });
}

export async function openWithSharp(given: NamedBytes, options: ReadOptions): Promise<Declared> {
  const { name, bytes } = given;
  const kind = kindOf(bytes);
  // libvips hands a JPEG with a gain map to another decoder, which gives no XMP.
  const file = { name, bytes: kind === 'png' ? withBlocksFirst(bytes) : kind === 'jpeg' ? firstPicture(bytes) : bytes };
  const header = await readHeader(file, options.page);
  const { format, orientation = 1, space } = header;
  const { width, height } = header.autoOrient;
  const warn = warnerFor(options, name);
  const own = await ownMetadata(given, header, options.page, warn);
  async function decode(): Promise<CheckedImage<Stored>> {
    const data = await decodeChecked(file, header, options, warn);
    if (space === 'cmyk') warn('CMYK was turned into RGB');
    const { exif = own.exif, xmp = own.xmp } = format === 'tiff' ? {} : header;
    const blocks = {
      exif,
      xmp,
      iptc: format === 'jpeg' ? header.iptc : own.iptc,
      icc: space === 'cmyk' ? undefined : (header.icc ?? own.icc),
    };
    const metadata = uprightMetadata({ ...own, ...blocks }, orientation, format === 'jpeg');
    return { data, width, height, channels: data.length / (width * height), metadata: withMissing(metadata, data) };
  }
  // The others are held whole by their codec, or to be turned.
  const isStreamed = ['jpeg', 'png'].includes(format) && !header.isProgressive && orientation === 1;
  return {
    width,
    height,
    bytes: width * height * header.channels * ({ ushort: 2, float: 4 }[header.depth as string] ?? 1),
    copies: isStreamed ? 1.25 : format === 'tiff' ? 2 : 4,
    format: format === 'heif' ? 'avif' : formatNamed(format),
    isLossy: ['jpeg', 'webp', 'heif'].includes(format) && !own.compression?.lossless,
    decode,
  };
}
