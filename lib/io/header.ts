import sharp, { type Metadata as Header, type SharpOptions } from 'sharp';
import { type DeblurError, messageOf } from '../core/errors.js';
import { checkLimit } from '../core/limits.js';
import { checkPages } from './declared.js';
import { integerOf, isTiff, readDirectories, readDirectory, tags } from './directory.js';
import { truncated, unsupported } from './errors.js';
import { checkPixels, type NamedBytes } from './files.js';
import { kindOf } from './kinds.js';
import { chunksOf } from './png.js';

export type { Header };

/**
 * libvips has one list of complaints for the process, so this text may be another file's, or missing. It only ever adds to a
 * message, and decides nothing.
 */
export function damaged({ name, bytes }: NamedBytes, cause: unknown): DeblurError {
  const kind = String(kindOf(bytes));
  const own = new RegExp({ tiff: 'tif|decode|strip|tile', avif: 'heif' }[kind] ?? kind, 'i');
  const lines = messageOf(cause)
    .replace(/^Input buffer has corrupt header:?\s*/, '')
    .split('\n');
  return truncated(name, lines.find((line) => own.test(line))?.trim() ?? 'it cannot be decoded', cause);
}

/** libtiff is otherwise held to 50 MB at once, which is less than many strips. Our own limits stand in for that. */
export const inputOptions = (bytes: Buffer): SharpOptions => ({ limitInputPixels: false, unlimited: isTiff(bytes) });

function checkSamples(name: string, { space, depth, channels, hasAlpha, bitsPerSample }: Header): void {
  const colours = { 'b-w': 1, grey16: 1, srgb: 3, rgb16: 3, scrgb: 3, cmyk: 4 }[space as string];
  if (!colours) throw unsupported(name, `its colour space is ${space}; save it as grey or RGB`);
  if (channels !== colours + Number(hasAlpha)) {
    throw unsupported(name, `it has ${channels} channels; save it as grey or RGB, with or without alpha`);
  }
  if (depth === 'uchar' || depth === 'ushort') return;
  if (depth !== 'float') {
    throw unsupportedSamples(name, `${bitsPerSample}-bit ${depth === 'uint' ? 'unsigned' : 'signed'} integers`);
  }
  if (bitsPerSample !== 32) throw unsupportedSamples(name, `${bitsPerSample}-bit floats`);
  if (space === 'cmyk') throw unsupportedSamples(name, 'CMYK floats');
}

const unsupportedSamples = (name: string, samples: string): DeblurError =>
  unsupported(name, `its samples are ${samples}; save it as unsigned 8 or 16 bits, or as grey or RGB 32-bit floats`);

/** sharp refuses a huge TIFF or PNG, and one of 64 bits, as corrupt, before we can see what it declares. */
function checkDeclaration({ name, bytes }: NamedBytes): void {
  const directory = readDirectory(bytes);
  const declared = (tag: number): number => integerOf(directory?.get(tag)) ?? 0;
  checkPixels(name, declared(tags.width), declared(tags.height));
  if (declared(tags.bitsPerSample) === 64) throw unsupportedSamples(name, '64-bit');
  if (bytes.length < 24 || bytes.toString('latin1', 12, 16) !== 'IHDR') return;
  checkPixels(name, bytes.readUInt32BE(16), bytes.readUInt32BE(20));
}

/**
 * A JPEG spends at least a bit on each block of 8 × 8 pixels. libjpeg would allocate and fill all of a progressive one
 * before it found the data missing.
 */
function checkJpegLength({ name, bytes }: NamedBytes, { width, height }: Header): void {
  if (width * height <= 64 * 8 * bytes.length) return;
  throw truncated(name, `${bytes.length} bytes cannot hold ${width} × ${height} pixels`);
}

/** No compression of a TIFF packs more pixels into a byte than a blank fax does. */
const mostPixelsInByte = 200_000;

/** libtiff allocates a whole strip or tile before it finds the data missing. */
function checkTiffBlocks({ name, bytes }: NamedBytes, { width, height }: Header, page = 0): void {
  const directory = [...readDirectories(bytes)][page];
  const [across = 0, down = 0] = [tags.tileWidth, tags.tileHeight].map((tag) => integerOf(directory?.get(tag)));
  checkLimit('pixels', across * down, `${name}: the number of pixels in a tile`);
  if (Math.max(width * height, across * down) <= mostPixelsInByte * bytes.length) return;
  throw truncated(name, `${bytes.length} bytes cannot hold ${width} × ${height} pixels`);
}

/** Reads what a file declares, and refuses what cannot be read exactly or is past the limit. No pixel is decoded. */
export async function readHeader(file: NamedBytes, page?: number): Promise<Header> {
  const { name, bytes } = file;
  const headerOf = (page?: number): Promise<Header> =>
    sharp(bytes, { ...inputOptions(bytes), limitInputChannels: false, failOn: 'error', page })
      .metadata()
      .catch((cause) => {
        checkDeclaration(file);
        throw damaged(file, cause);
      });
  const first = await headerOf();
  if (page === undefined && first.format === 'png' && chunksOf(bytes, 'acTL').length > 0)
    throw unsupported(name, 'the file is an animation, and one picture is read at a time', { remedy: 'page' });
  checkPages(name, first.pages ?? 1, page);
  const header = page ? await headerOf(page) : first;
  checkPixels(name, header.width, header.height);
  if (header.format === 'jpeg') checkJpegLength(file, header);
  if (header.format === 'tiff') checkTiffBlocks(file, header, page);
  checkSamples(name, header);
  return header;
}
