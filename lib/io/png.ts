import { deflateSync } from 'node:zlib';
import { buf as crc32 } from 'crc-32';
import type { Metadata } from '../core/image.js';
import { densityIn, densityMetadata, inches } from './density.js';
import { isLinearProfile, uint32s } from './icc.js';
import { bareResources } from './iptc.js';
import type { Warn } from './options.js';

const signatureLength = 8;
/** The length and the type before a chunk's content, and the checksum after. */
const [chunkHead, chunkTail] = [8, 4];
/** The signature and IHDR. */
const headLength = 33;

const typeOf = (chunk: Uint8Array): string => String.fromCharCode(...chunk.subarray(4, chunkHead));
const contentOf = (chunk: Uint8Array): Buffer => Buffer.from(chunk.subarray(chunkHead, -chunkTail));

export function pngChunk(type: string, ...content: Uint8Array[]): Buffer {
  const body = Buffer.concat([Buffer.from(type, 'latin1'), ...content]);
  return Buffer.concat([uint32s(body.length - type.length), body, uint32s(crc32(body) >>> 0)]);
}

/** A PNG's whole chunks of some types, wherever they lie, but for those whose checksum is wrong. */
export function chunksOf(png: Buffer, ...types: string[]): Buffer[] {
  const chunks: Buffer[] = [];
  for (let at = signatureLength; at + chunkHead + chunkTail <= png.length; ) {
    const [type, end] = [
      png.toString('latin1', at + 4, at + chunkHead),
      at + chunkHead + png.readUInt32BE(at) + chunkTail,
    ];
    if (type === 'IEND' || end > png.length) break;
    if (types.includes(type) && crc32(png.subarray(at + 4, end - chunkTail)) === png.readInt32BE(end - chunkTail))
      chunks.push(png.subarray(at, end));
    at = end;
  }
  return chunks;
}

const textTypes = ['tEXt', 'zTXt', 'iTXt'];
const xmpKeyword = 'XML:com.adobe.xmp';
/** ImageMagick and ExifTool spell in hexadecimal what PNG has, or had, no chunk for. */
const spelledKeyword = 'Raw profile type ';

/** Whether it holds EXIF, XMP or the like, which is read as that. */
const holdsBlock = (chunk: Buffer): boolean =>
  typeOf(chunk) === 'eXIf' ||
  [xmpKeyword, spelledKeyword].some((keyword) => chunk.toString('latin1', chunkHead, 40).startsWith(keyword));

/** sharp sees nothing that follows the pixels, where ImageMagick and ExifTool may put EXIF and XMP. So that is moved before them. */
export function withBlocksFirst(png: Buffer): Buffer {
  const startOf = (chunk: Buffer): number => chunk.byteOffset - png.byteOffset;
  const blocks = chunksOf(png, 'eXIf', ...textTypes).filter(holdsBlock);
  const pixels = blocks.length > 0 && chunksOf(png, 'IDAT')[0];
  const late = pixels ? blocks.filter((chunk) => startOf(chunk) > startOf(pixels)) : [];
  if (late.length === 0) return png;
  const ends = [headLength, ...late.map((chunk) => startOf(chunk) + chunk.length)];
  const between = ends.map((from, i) => png.subarray(from, late[i] && startOf(late[i])));
  return Buffer.concat([png.subarray(0, headLength), ...late, ...between]);
}

const gammaUnits = 1e5;

/** Instruments give the size of a pixel in sCAL: a unit, which is 1 for metres, and two numbers as text. */
function scaleOf(png: Buffer): Metadata {
  const [content] = chunksOf(png, 'sCAL').map(contentOf);
  if (content?.[0] !== 1) return {};
  const [width, height] = content.toString('latin1', 1).split('\0').map(Number);
  return densityMetadata(1 / width, 1 / height, inches.metre);
}

/** What a PNG says that sharp does not hand on. `texts` are those that sharp has inflated. */
export function metadataOfPng(
  png: Buffer,
  icc?: Uint8Array,
  texts: { keyword: string; text: string }[] = [],
): Metadata {
  const stated = (type: string, length: number) =>
    chunksOf(png, type)
      .map(contentOf)
      .find((content) => content.length === length);
  const spelled = (...names: string[]): Buffer | undefined => {
    const found = texts.find(({ keyword }) => names.some((name) => keyword === spelledKeyword + name));
    return found && Buffer.from(found.text.trim().split('\n').slice(2).join('').replace(/\s/g, ''), 'hex');
  };
  const [density, coded] = [stated('pHYs', 9), stated('cICP', 4)];
  const power = icc || stated('sRGB', 1) ? 0 : (stated('gAMA', 4)?.readUInt32BE() ?? 0) / gammaUnits;
  const gamma = power > 0 && Math.abs(power - 1 / 2.2) > 0.01 ? power : undefined;
  const copies = (chunks: Buffer[]) => (chunks.length > 0 ? chunks.map((chunk) => Buffer.from(chunk)) : undefined);
  const [linearCurve, scale] = [8, scaleOf(png)];
  return {
    exif: spelled('exif', 'APP1'),
    xmp: spelled('xmp'),
    iptc: spelled('iptc', '8bim'),
    gamma,
    linear: coded ? coded[1] === linearCurve : icc ? isLinearProfile(icc) : gamma === 1,
    pngColour: copies(chunksOf(png, 'cICP', 'cHRM', 'mDCV', 'cLLI', 'sRGB', gamma ? '' : 'gAMA')),
    pngText: copies(chunksOf(png, ...textTypes).filter((chunk) => !holdsBlock(chunk))),
    ...(scale.density || !density
      ? scale
      : densityMetadata(density.readUInt32BE(0), density.readUInt32BE(4), density[8] ? inches.metre : undefined)),
  };
}

/** The white point and the primaries, as cHRM states them. */
const srgbChromaticities = [31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000];

/** Whether `pngColour` says more than the profile does, or than a viewer assumes of a picture with none. */
export function colourMatters({ pngColour = [], icc }: Metadata): boolean {
  return pngColour.some((chunk) => {
    const [type, content] = [typeOf(chunk), contentOf(chunk)];
    const [primaries, curve] = content;
    if (type === 'cICP') return curve !== 13 || (primaries !== 1 && !icc);
    if (type !== 'cHRM' || icc || content.length !== 32) return false;
    return srgbChromaticities.some((value, i) => Math.abs(content.readUInt32BE(4 * i) - value) > 100);
  });
}

function iptcChunk(iptc: Uint8Array): Buffer {
  const bytes = bareResources(iptc);
  const text = `\nIPTC profile\n${String(bytes.length).padStart(8)}\n${bytes.toString('hex').replace(/.{1,72}/g, '$&\n')}`;
  return pngChunk('zTXt', Buffer.from(`${spelledKeyword}iptc\0\0`), deflateSync(text));
}

const unicodeChunk = (keyword: string, text: Uint8Array): Buffer =>
  pngChunk('iTXt', Buffer.from(`${keyword}\0\0\0\0\0`), text);

/** Adds metadata to a PNG that sharp wrote, in place of the density that sharp made up. */
export function pngWithMetadata(png: Buffer, metadata: Metadata, warn: Warn): Buffer {
  const { icc, exif, xmp, iptc, gamma, pngColour = [], pngText = [], comments = [] } = metadata;
  const density = densityIn(metadata, [inches.metre], [0.5, 2 ** 31 - 1], warn);
  const replaced = gamma ? ['sRGB', 'gAMA'] : icc ? ['sRGB'] : [];
  const added = [
    ...pngColour.filter((chunk) => !replaced.includes(typeOf(chunk))),
    gamma && pngChunk('gAMA', uint32s(gamma * gammaUnits)),
    icc && pngChunk('iCCP', Buffer.from('icc\0\0'), deflateSync(icc)),
    exif && pngChunk('eXIf', exif),
    xmp && unicodeChunk(xmpKeyword, xmp),
    iptc && iptcChunk(iptc),
    density && pngChunk('pHYs', uint32s(density.x, density.y), Uint8Array.of(density.unit)),
    ...pngText,
    ...comments.map((comment) =>
      unicodeChunk('Comment', Buffer.from(Buffer.from(comment).toString().replaceAll('\0', ''))),
    ),
  ];
  const pixels = png.indexOf('IDAT', headLength) - 4;
  return Buffer.concat([png.subarray(0, headLength), ...added.flatMap((chunk) => chunk || []), png.subarray(pixels)]);
}
