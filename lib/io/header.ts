import sharp, { type Metadata as Header, type SharpOptions } from 'sharp';
import { DeblurError, messageOf } from '../core/errors.js';
import { checkLimit } from '../core/limits.js';
import { isBmp } from './bmp.js';
import { integerOf, isTiff, readDirectories, readDirectory, tags } from './directory.js';
import { fileError, truncated, unsupported } from './errors.js';
import { checkPixels, type NamedBytes } from './files.js';
import { isNetpbm } from './netpbm.js';
import { leadingChunks } from './png.js';

export type { Header };

const readable = ['jpeg', 'png', 'webp', 'tiff', 'gif', 'heif'];

/** Whether the bytes start as those of a picture that we read do. */
export function looksLikeImage(bytes: Buffer): boolean {
  const start = bytes.toString('latin1', 0, 12);
  const signatures = ['\xff\xd8\xff', '\x89PNG', 'II*\0', 'MM\0*', 'II+\0', 'MM\0+', 'GIF87a', 'GIF89a'];
  return (
    isBmp(bytes) ||
    isNetpbm(bytes) ||
    signatures.some((signature) => start.startsWith(signature)) ||
    /^(RIFF....WEBP|....ftyp)/s.test(start)
  );
}

/** What the codecs' complaints start with, by the first bytes of their files. */
const speakers: [RegExp, RegExp][] = [
  [/^\xff\xd8/, /jpeg/i],
  [/^\x89PNG/, /png/i],
  [/^(II|MM)/, /tif|decode|strip|tile/i],
  [/^RIFF/, /webp/i],
  [/^GIF/, /gif/i],
  [/ftyp/, /heif/i],
];

/**
 * libvips has one list of complaints for the process, so this text may be another file's, or missing. It only ever adds to a
 * message, and decides nothing.
 */
export function damaged({ name, bytes }: NamedBytes, cause: unknown): DeblurError {
  const own = speakers.find(([signature]) => signature.test(bytes.toString('latin1', 0, 8)))?.[1];
  const lines = messageOf(cause)
    .replace(/^Input buffer has corrupt header:?\s*/, '')
    .split('\n');
  return truncated(name, lines.find((line) => own?.test(line))?.trim() ?? 'it cannot be decoded', cause);
}

/** libtiff is otherwise held to 50 MB at once, which is less than many strips. Our own limits stand in for that. */
export const inputOptions = (bytes: Buffer): SharpOptions => ({ limitInputPixels: false, unlimited: isTiff(bytes) });

function checkPages({ name, bytes }: NamedBytes, { format, pages = 1 }: Header, page: number | undefined): void {
  const animation = format === 'png' && leadingChunks(bytes).some(({ type }) => type === 'acTL');
  if (page === undefined && (pages > 1 || animation)) {
    const what = animation ? 'is an animation' : `has ${pages} pages`;
    throw unsupported(name, `the file ${what}, and one picture is read at a time`, { remedy: 'page' });
  }
  if (page !== undefined && page >= pages) {
    throw new DeblurError('INVALID_OPTION', `${name}: page must be from 0 to ${pages - 1}, but got ${page}`);
  }
}

function checkSamples(name: string, { space, depth, channels, hasAlpha, bitsPerSample, compression }: Header): void {
  if (compression === 'hevc' && !sharp.format.heif.input.fileSuffix?.includes('.heic')) {
    throw unsupported(name, 'HEIC cannot be decoded by this build of sharp; export the picture as JPEG or PNG');
  }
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
  if (bytes.length === 0) throw fileError(name, 'the file is empty');
  const notAPicture = unsupported(
    name,
    'not a JPEG, PNG, TIFF, WebP, AVIF, GIF, BMP or PGM/PPM picture, nor a FITS or NumPy file',
  );
  if (!looksLikeImage(bytes)) throw notAPicture;
  const headerOf = (page?: number): Promise<Header> =>
    sharp(bytes, { ...inputOptions(bytes), limitInputChannels: false, failOn: 'error', page })
      .metadata()
      .catch((cause) => {
        checkDeclaration(file);
        throw damaged(file, cause);
      });
  const first = await headerOf();
  if (!readable.includes(first.format)) throw notAPicture;
  checkPages(file, first, page);
  const header = page ? await headerOf(page) : first;
  checkPixels(name, header.width, header.height);
  if (header.format === 'jpeg') checkJpegLength(file, header);
  if (header.format === 'tiff') checkTiffBlocks(file, header, page);
  checkSamples(name, header);
  return header;
}
