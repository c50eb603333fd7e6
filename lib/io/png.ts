import { deflateSync } from 'node:zlib';
import { bareExif } from './exif.js';
import type { FileMetadata } from './formats.js';

const signatureLength = 8;
/** The length and the type before a chunk's content, and the checksum after. */
const [chunkHead, chunkTail] = [8, 4];

export interface Chunk {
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

// zlib.crc32 needs Node 20.15.
function crc32(bytes: Buffer): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  }
  return ~crc >>> 0;
}

export function pngChunk(type: string, content: Buffer): Buffer {
  const chunk = Buffer.alloc(chunkHead + content.length + chunkTail);
  chunk.writeUInt32BE(content.length);
  chunk.write(type, 4, 'latin1');
  content.copy(chunk, chunkHead);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -chunkTail)), chunk.length - chunkTail);
  return chunk;
}

function densityChunk(density: number): Buffer {
  const perMetre = Math.round(density / 0.0254);
  const content = Buffer.alloc(9);
  content.writeUInt32BE(perMetre, 0);
  content.writeUInt32BE(perMetre, 4);
  content[8] = 1; // The unit is the metre.
  return pngChunk('pHYs', content);
}

const gammaUnits = 1e5;

function gammaChunk(gamma: number): Buffer {
  const content = Buffer.alloc(4);
  content.writeUInt32BE(Math.round(gamma * gammaUnits));
  return pngChunk('gAMA', content);
}

/** The gamma that a PNG states in place of a profile, unless it is that of ordinary pictures. */
export function unusualGamma(png: Buffer): number | undefined {
  const chunks = leadingChunks(png);
  const stated = chunks.find(({ type, content }) => type === 'gAMA' && content.length === 4);
  if (!stated || chunks.some(({ type }) => type === 'sRGB' || type === 'iCCP')) return undefined;
  const gamma = stated.content.readUInt32BE() / gammaUnits;
  return Math.abs(gamma - 1 / 2.2) > 0.01 ? gamma : undefined;
}

/** Adds metadata to a PNG that sharp wrote, in place of the density that sharp made up. */
export function pngWithMetadata(png: Buffer, { icc, exif, density, gamma }: FileMetadata): Buffer {
  const chunks = leadingChunks(png);
  const [header, ...others] = chunks.filter(({ type }) => type !== 'pHYs');
  return Buffer.concat([
    png.subarray(0, header.end),
    ...(icc ? [pngChunk('iCCP', Buffer.concat([Buffer.from('icc\0\0', 'latin1'), deflateSync(icc)]))] : []),
    ...(exif ? [pngChunk('eXIf', bareExif(exif))] : []),
    ...(density ? [densityChunk(density)] : []),
    ...(gamma ? [gammaChunk(gamma)] : []),
    ...others.map(({ start, end }) => png.subarray(start, end)),
    png.subarray(chunks[chunks.length - 1].end),
  ]);
}
