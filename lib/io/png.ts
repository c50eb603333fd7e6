import { deflateSync, gzipSync } from 'node:zlib';
import type { Metadata } from '../core/image.js';
import { iptcAsText, iptcKeyword } from './captions.js';
import { densityIn, densityMetadata, inches } from './density.js';
import type { Warn } from './options.js';

const signatureLength = 8;
/** The length and the type before a chunk's content, and the checksum after. */
const [chunkHead, chunkTail] = [8, 4];

interface Chunk {
  type: string;
  start: number;
  end: number;
  content: Buffer;
}

/** The whole chunks that come before a PNG's pixels. */
export function leadingChunks(png: Buffer): Chunk[] {
  const chunks: Chunk[] = [];
  for (let start = signatureLength; start + chunkHead <= png.length; ) {
    const type = png.toString('latin1', start + 4, start + chunkHead);
    const end = start + chunkHead + png.readUInt32BE(start) + chunkTail;
    if (type === 'IDAT' || end > png.length) break;
    chunks.push({ type, start, end, content: png.subarray(start + chunkHead, end - chunkTail) });
    start = end;
  }
  return chunks;
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** zlib.crc32 needs Node 20.15, but a gzip stream holds the same checksum, before the length that ends it. */
const crc32 = (bytes: Buffer): number => gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE();

export function pngChunk(type: string, ...content: Uint8Array[]): Buffer {
  const body = Buffer.concat([Buffer.from(type, 'latin1'), ...content]);
  return Buffer.concat([uint32(body.length - type.length), body, uint32(crc32(body))]);
}

export function densityOfPng(png: Buffer): Metadata {
  const content = leadingChunks(png).find(({ type, content }) => type === 'pHYs' && content.length === 9)?.content;
  return content
    ? densityMetadata(content.readUInt32BE(0), content.readUInt32BE(4), content[8] ? inches.metre : undefined)
    : {};
}

const gammaUnits = 1e5;

/** The gamma that a PNG states in place of a profile, unless it is that of ordinary pictures. */
export function unusualGamma(png: Buffer): number | undefined {
  const chunks = leadingChunks(png);
  const stated = chunks.find(({ type, content }) => type === 'gAMA' && content.length === 4);
  if (!stated || chunks.some(({ type }) => type === 'sRGB' || type === 'iCCP')) return undefined;
  const gamma = stated.content.readUInt32BE() / gammaUnits;
  return gamma > 0 && Math.abs(gamma - 1 / 2.2) > 0.01 ? gamma : undefined;
}

/** Adds metadata to a PNG that sharp wrote, in place of the density that sharp made up. */
export function pngWithMetadata(png: Buffer, metadata: Metadata, warn: Warn): Buffer {
  const { icc, exif, xmp, iptc, gamma } = metadata;
  const density = densityIn(metadata, [inches.metre], [0.5, 2 ** 31 - 1], warn);
  const chunks = leadingChunks(png);
  const [header, ...others] = chunks.filter(({ type }) => type !== 'pHYs');
  return Buffer.concat([
    png.subarray(0, header.end),
    ...(icc ? [pngChunk('iCCP', Buffer.from('icc\0\0', 'latin1'), deflateSync(icc))] : []),
    ...(exif ? [pngChunk('eXIf', exif)] : []),
    ...(xmp ? [pngChunk('iTXt', Buffer.from('XML:com.adobe.xmp\0\0\0\0\0'), xmp)] : []),
    ...(iptc ? [pngChunk('zTXt', Buffer.from(`${iptcKeyword}\0\0`), deflateSync(iptcAsText(iptc)))] : []),
    ...(density
      ? [pngChunk('pHYs', uint32(Math.round(density.x)), uint32(Math.round(density.y)), Uint8Array.of(density.unit))]
      : []),
    ...(gamma ? [pngChunk('gAMA', uint32(Math.round(gamma * gammaUnits)))] : []),
    ...others.map(({ start, end }) => png.subarray(start, end)),
    png.subarray(chunks[chunks.length - 1].end),
  ]);
}
