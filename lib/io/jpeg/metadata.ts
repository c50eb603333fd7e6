import type { Metadata } from '../../core/image.js';
import { densityIn, densityMetadata, inches } from '../density.js';
import { exifPrefix } from '../exif.js';
import { iptcResources } from '../iptc.js';
import type { Warn } from '../options.js';
import { isoGainMapLabel } from './appended.js';
import { pictureTypes, withList } from './mpf.js';
import { compressionOfJpeg } from './quality.js';
import { labelled, leadingSegments, longestContent, markers, segment, withSegments } from './segments.js';

const units = [inches.inch, inches.centimetre];

function densityOf(jpeg: Buffer): Metadata {
  const content = labelled(jpeg, 'JFIF\0')?.content;
  if (!content || content.length < 12) return {};
  const [x, y, unit] = [content.readUInt16BE(8), content.readUInt16BE(10), units[content[7] - 1]];
  return unit || x !== y ? densityMetadata(x, y, unit) : {};
}

/** What a JPEG's segments say that sharp does not hand on. */
export async function metadataOfJpeg(jpeg: Buffer): Promise<Metadata> {
  const comments = leadingSegments(jpeg, ({ marker }) => marker === markers.comment).map(({ content }) =>
    Buffer.from(content),
  );
  return { ...densityOf(jpeg), ...(comments.length > 0 && { comments }), compression: await compressionOfJpeg(jpeg) };
}

function densitySegment({ x, y, unit }: { x: number; y: number; unit: number }): Buffer {
  // Version 1.2, the unit, the two densities, and no thumbnail.
  const content = Buffer.from('JFIF\0\x01\x02\0\0\0\0\0\0\0', 'latin1');
  content[7] = unit;
  content.writeUInt16BE(Math.round(x), 8);
  content.writeUInt16BE(Math.round(y), 10);
  return segment(markers.jfif, content);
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

/** Adds metadata to a JPEG that sharp wrote. What is to follow the picture is left to `jpegFile`. */
export function jpegWithMetadata(jpeg: Buffer, metadata: Metadata, warn: Warn): Buffer {
  const { icc, exif, xmp, iptc, gainMap, comments = [] } = metadata;
  const ifItFits = (what: string, marker: number, label: Buffer | string, content?: Uint8Array): Buffer[] => {
    if (!content) return [];
    if (label.length + content.length <= longestContent) return [segment(marker, Buffer.from(label), content)];
    warn(`JPEG cannot hold ${content.length} bytes of ${what}, so they were left out`);
    return [];
  };
  const density = densityIn(metadata, units, [0.5, 0xffff], warn);
  const body = jpeg[3] === markers.jfif ? 4 + jpeg.readUInt16BE(4) : 2;
  // A picture with ISO's gain map says so, with the two version numbers that the map's own segment starts with.
  const announcement = gainMap && labelled(Buffer.from(gainMap.bytes), isoGainMapLabel)?.content;
  return withSegments(
    density ? Buffer.concat([jpeg.subarray(0, 2), densitySegment(density), jpeg.subarray(body)]) : jpeg,
    [
      ...ifItFits('EXIF', markers.exif, exifPrefix, exif),
      ...ifItFits('XMP', markers.exif, 'http://ns.adobe.com/xap/1.0/\0', xmp),
      ...(icc ? iccSegments(icc, warn) : []),
      ...ifItFits('a label', markers.icc, '', announcement?.subarray(0, isoGainMapLabel.length + 4)),
      ...ifItFits('IPTC', markers.iptc, '', iptc && iptcResources(iptc)),
      ...comments.flatMap((comment) => ifItFits('a comment', markers.comment, '', comment)),
    ],
  );
}

/** One file of a picture, its gain map, any further views and its video. */
export function jpegFile(views: { bytes: Buffer; metadata: Metadata }[]): Buffer[] {
  const { gainMap, video } = views[0].metadata;
  const [first, ...others] = views.map(({ bytes, metadata: { view } }, i) => ({
    type: i === 0 ? pictureTypes.primary : pictureTypes.undefined,
    ...(views.length > 1 && view),
    bytes,
  }));
  const map = gainMap ? [{ type: pictureTypes.undefined, bytes: Buffer.from(gainMap.bytes) }] : [];
  return [...withList([first, ...map, ...others]), ...(video ? [Buffer.from(video.bytes)] : [])];
}
