import sharp, { type FailOnOptions, type Sharp } from 'sharp';
import type { CheckedImage, Image } from '../core/image.js';
import { checkOptions, integer } from '../core/options.js';
import { allocateLike } from '../core/samples.js';
import type { Stored } from './depth.js';
import { exifOfTiff, uprightExif } from './exif.js';
import { loadSource, type NamedBytes, type Source } from './files.js';
import type { FileMetadata } from './formats.js';
import { codecReason, damaged, type Header, readHeader } from './header.js';
import { type FileOptions, fileRules, runCodec, warnerFor } from './options.js';
import { unusualGamma } from './png.js';
import { inSlices } from './slices.js';
import { inTurn } from './turns.js';

export interface ReadOptions extends FileOptions {
  /** Which picture of a multi-page file to read, from 0. Left out, such a file is refused. */
  page?: number;
}

/** Complaints after which libjpeg goes on, but with pixels that it has made up. */
const lostPixels = /premature end|bad (huffman|arithmetic) code|instead of RST/i;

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
    sharp(bytes, { ignoreIcc: !isCmyk, autoOrient: true, limitInputPixels: false, failOn, page });
  const depth = header.depth as 'uchar' | 'ushort' | 'float';
  if (isCmyk) return rawSamples(open().toColourspace(depth === 'uchar' ? 'srgb' : 'rgb16'), depth);
  if (space !== 'b-w' || channels === 1) return rawSamples(open().toColourspace(space), depth);
  // sharp's raw output of this colour space is one channel.
  const channel = (index: 0 | 1): Promise<Stored> =>
    rawSamples(open().toColourspace(space).extractChannel(index), depth);
  return interleave(await channel(0), await channel(1));
}

function metadataOf(bytes: Buffer, { format, space, icc, exif, density }: Header): FileMetadata {
  const gamma = format === 'png' && unusualGamma(bytes);
  const block = format === 'tiff' ? exifOfTiff(bytes) : exif && uprightExif(exif);
  return {
    ...(icc && space !== 'cmyk' && { icc }),
    ...(block && { exif: block }),
    ...(density && { density }),
    ...(gamma && { gamma }),
  };
}

/** Decodes a file whose header has been accepted. */
export async function decode(file: NamedBytes, header: Header, options: ReadOptions): Promise<CheckedImage<Stored>> {
  const { name, bytes } = file;
  const warn = warnerFor(options, name);
  const tolerate = async (complaint: unknown): Promise<Stored> => {
    if (lostPixels.test(codecReason(complaint))) throw damaged(name, complaint);
    // Many cameras write small faults that every viewer passes over.
    const tolerated = await decodeSamples(bytes, header, options.page, 'error').catch((cause) => {
      throw damaged(name, cause);
    });
    warn(`the file has a fault, and was read in spite of it (${codecReason(complaint)})`);
    return tolerated;
  };
  const data = await inTurn(options.signal, () =>
    decodeSamples(bytes, header, options.page, 'warning').catch(tolerate),
  );
  if (header.space === 'cmyk') warn('CMYK was turned into RGB');
  const { width, height } = header.autoOrient;
  const metadata = metadataOf(bytes, header);
  return { data, width, height, channels: data.length / (width * height), metadata };
}

/**
 * Reads a JPEG, PNG, TIFF, WebP, AVIF or GIF with its samples as stored: 8 or 16 bits or floats, grey or RGB, with or
 * without alpha. The picture is turned upright, and its ICC profile, EXIF and density go into `metadata`. CMYK is turned
 * into RGB, which `onWarning` hears. A file that declares more than `limits().pixels` is refused before it is decoded.
 */
export async function readImage(
  source: Source,
  options?: ReadOptions,
): Promise<Image<Uint8Array | Uint16Array | Float32Array> & { channels: number }> {
  const checked = checkOptions(options, { ...fileRules, page: integer({ min: 0 }) });
  return runCodec(checked, async () => {
    const file = await loadSource(source, checked.signal);
    return decode(file, await readHeader(file, checked.page), checked);
  });
}
