import { clamp } from '../core/helpers.js';
import type { Metadata } from '../core/image.js';
import { exifPrefix } from './exif.js';
import type { Warn } from './options.js';

const markers = { jfif: 0xffe0, exif: 0xffe1, icc: 0xffe2 };

/** A segment's 16-bit length counts itself. */
const longestContent = 0xffff - 2;

function segment(marker: number, ...parts: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), ...parts]);
  bytes.writeUInt16BE(marker);
  bytes.writeUInt16BE(bytes.length - 2, 2);
  return bytes;
}

function densitySegment(density: number): Buffer {
  // Version 1.2, pixels per inch, the two densities, and no thumbnail.
  const content = Buffer.from('JFIF\0\x01\x02\x01\0\0\0\0\0\0', 'latin1');
  for (const at of [8, 10]) content.writeUInt16BE(clamp(Math.round(density), 1, 0xffff), at);
  return segment(markers.jfif, content);
}

function exifSegments(block: Uint8Array, warn: Warn): Buffer[] {
  if (exifPrefix.length + block.length <= longestContent) return [segment(markers.exif, exifPrefix, block)];
  warn(`JPEG cannot hold ${block.length} bytes of EXIF, so they were left out`);
  return [];
}

function iccSegments(icc: Uint8Array, warn: Warn): Buffer[] {
  const label = Buffer.from('ICC_PROFILE\0', 'latin1');
  const room = longestContent - label.length - 2;
  const count = Math.ceil(icc.length / room);
  if (count > 255) {
    warn(`JPEG cannot hold an ICC profile of ${icc.length} bytes, so it was left out`);
    return [];
  }
  return Array.from({ length: count }, (_, index) =>
    segment(markers.icc, label, Uint8Array.of(index + 1, count), icc.subarray(index * room, (index + 1) * room)),
  );
}

/** Adds metadata to a JPEG that sharp wrote. */
export function jpegWithMetadata(jpeg: Buffer, { icc, exif, density }: Metadata, warn: Warn): Buffer {
  const body = jpeg.readUInt16BE(2) === markers.jfif ? 4 + jpeg.readUInt16BE(4) : 2;
  return Buffer.concat([
    jpeg.subarray(0, 2),
    density ? densitySegment(density) : jpeg.subarray(2, body),
    ...(exif ? exifSegments(exif, warn) : []),
    ...(icc ? iccSegments(icc, warn) : []),
    jpeg.subarray(body),
  ]);
}
