// The pictures that sharp decodes.
import sharp, { type FailOnOptions, type Sharp } from 'sharp';
import { allocateLike } from '../core/allocate.js';
import { once } from '../core/helpers.js';
import type { CheckedImage, Metadata } from '../core/image.js';
import { checkAvifTones } from './avif.js';
import { iptcKeyword, iptcOfText, uprightXmp } from './captions.js';
import { densityOfDirectory, transposed } from './density.js';
import { readDirectory } from './directory.js';
import { truncated } from './errors.js';
import { bareExif, isQuarterTurn, uprightExif } from './exif.js';
import type { NamedBytes } from './files.js';
import { damaged, type Header, inputOptions } from './header.js';
import { densityOfJpeg, extrasOfJpeg } from './jpeg/metadata.js';
import { missingPixels, unchecked } from './jpeg/scans.js';
import { type FileOptions, warnerFor } from './options.js';
import { densityOfPng, unusualGamma } from './png.js';
import type { Stored } from './sample-types.js';
import { withMissing } from './series.js';
import { inSlices } from './slices.js';
import { metadataOfTiff, missingPixelsOfTiff } from './tiff/read.js';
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

/** sharp gives one whole number for both axes, and takes a density with no unit for one to the inch. */
function densityOf(bytes: Buffer, { format, exif, density }: Header): Metadata {
  const inExif = format === 'jpeg' && exif ? densityOfDirectory(readDirectory(bareExif(exif)) ?? new Map()) : {};
  const own = format === 'png' ? densityOfPng(bytes) : format === 'jpeg' ? densityOfJpeg(bytes) : {};
  return [inExif, own].find((stated) => Object.keys(stated).length > 0) ?? (density ? { density } : {});
}

function storedMetadata(file: NamedBytes, header: Header): Metadata {
  const { format, icc, exif, xmp, comments } = header;
  if (format === 'tiff') return { ...metadataOfTiff(file), icc };
  const spelled = comments?.find(({ keyword }) => keyword === iptcKeyword);
  return {
    icc,
    exif: exif && uprightExif(exif),
    xmp,
    iptc: spelled ? iptcOfText(spelled.text) : header.iptc,
    gamma: format === 'png' ? unusualGamma(file.bytes) : undefined,
    ...densityOf(file.bytes, header),
  };
}

function metadataOf(file: NamedBytes, header: Header): Metadata {
  const stored = storedMetadata(file, header);
  const upright = {
    ...stored,
    ...(stored.xmp && { xmp: uprightXmp(Buffer.from(stored.xmp)) }),
    ...(isQuarterTurn(header.orientation) && transposed(stored)),
    ...(header.space === 'cmyk' && { icc: undefined }),
  };
  return Object.fromEntries(Object.entries(upright).filter(([, value]) => value !== undefined));
}

/** A webcam's JPEG has no Huffman tables, and means those of the standard, which any unoptimised JPEG carries. */
const standardTables = once(() =>
  sharp({ create: { width: 8, height: 8, channels: 3, background: 'red' } })
    .jpeg({ optimiseCoding: false })
    .toBuffer(),
);

/** Decodes a file whose header has been accepted. */
export async function decode(
  file: NamedBytes,
  header: Header,
  options: FileOptions & { page?: number },
): Promise<CheckedImage<Stored>> {
  const { name, bytes } = file;
  const { format } = header;
  const warn = warnerFor(options, name);
  if (format === 'heif') checkAvifTones(file, header.icc !== undefined, warn);
  const count = async () =>
    format === 'jpeg' ? missingPixels(bytes, await standardTables()) : missingPixelsOfTiff(file, options.page);
  // Many cameras write small faults that every viewer passes over.
  const tolerate = async (lack: string | undefined): Promise<Stored> => {
    if (lack) throw truncated(name, lack);
    const tolerated = await decodeSamples(bytes, header, options.page, 'error').catch((cause) => {
      throw damaged(file, cause);
    });
    warn('the file has a small fault, and was read in spite of it');
    return tolerated;
  };
  const data = await inTurn(options.signal, async () => {
    const [lack, strict] = await Promise.all([
      count(),
      decodeSamples(bytes, header, options.page, 'warning').catch(() => undefined),
    ]);
    return strict && (!lack || lack === unchecked) ? strict : tolerate(lack);
  });
  if (header.space === 'cmyk') warn('CMYK was turned into RGB');
  for (const extra of format === 'jpeg' ? extrasOfJpeg(bytes) : []) warn(`its ${extra} is not kept`);
  const { width, height } = header.autoOrient;
  return {
    data,
    width,
    height,
    channels: data.length / (width * height),
    metadata: withMissing(metadataOf(file, header), data),
  };
}
