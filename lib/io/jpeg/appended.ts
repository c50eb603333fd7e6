// What cameras and phones put after a JPEG's picture: more views, a gain map, a video, and previews, which are dropped.
import sharp from 'sharp';
import type { Metadata } from '../../core/image.js';
import { emptyTiff, fieldOf, fieldTypes, tags, withDirectories } from '../directory.js';
import { exifPrefix } from '../exif.js';
import { boxesOf } from '../heif.js';
import type { Warn } from '../options.js';
import { wipeJpegs } from '../previews.js';
import { type Appended, xmpFor } from '../xmp.js';
import { type Listed, listedPictures, pictureTypes } from './mpf.js';
import {
  firstPicture,
  hasLabel,
  isFrame,
  labelled,
  leadingSegments,
  markers,
  segment,
  withSegments,
} from './segments.js';

export const isoGainMapLabel = 'urn:iso:std:iso:ts:21496:-1\0';

const gainMapMarks = /hdr-?gain-?map|ts:21496/i;

const says = (jpeg: Buffer, pattern: RegExp): boolean =>
  leadingSegments(jpeg, ({ marker, content }) => marker > markers.jfif && pattern.test(content.toString('latin1')))
    .length > 0;

function sizeOf(jpeg: Buffer): number[] {
  const [frame] = leadingSegments(jpeg, ({ marker, content }) => isFrame(marker) && content.length > 4);
  return frame ? [frame.content.readUInt16BE(3), frame.content.readUInt16BE(1)] : [];
}

/** Adobe's, Apple's and ISO's gain maps have no type in the list, nor have depth maps, nor the views that some programs write. */
function roleOf({ type, bytes }: Listed, firstSize: number[]): 'view' | 'gainMap' | 'preview' | 'other' {
  if (type >= pictureTypes.panorama && type <= pictureTypes.multiAngle) return bytes ? 'view' : 'other';
  if (type !== pictureTypes.undefined && type !== pictureTypes.gainMap && type !== pictureTypes.primary)
    return 'preview';
  if (!bytes) return 'other';
  if (type === pictureTypes.gainMap || says(bytes, gainMapMarks)) return 'gainMap';
  return String(sizeOf(bytes)) === String(firstSize) && !says(bytes, /AuxiliaryImageType/) ? 'view' : 'other';
}

function withRole(jpeg: Buffer, role: ReturnType<typeof roleOf>): Listed[] {
  const size = sizeOf(jpeg);
  return listedPictures(jpeg).filter((picture, i) => i > 0 && roleOf(picture, size) === role);
}

/** The full pictures of a file, itself first: an MPO has more than one. */
export const viewsOf = (jpeg: Buffer): Required<Listed>[] => [
  { type: listedPictures(jpeg)[0]?.type ?? pictureTypes.primary, bytes: jpeg },
  ...(withRole(jpeg, 'view') as Required<Listed>[]),
];

/** A gain map lies as its picture is stored, so it is turned with it. Its own segments say how it is applied. */
async function turned(map: Buffer, orientation: number, mostPixels: number): Promise<Buffer> {
  const exif = withDirectories([emptyTiff()], [new Map([[tags.orientation, fieldOf(fieldTypes.short, orientation)]])]);
  const isOwn = ({ marker }: { marker: number }): boolean => marker === markers.exif || marker === markers.icc;
  const own = leadingSegments(map, (one) => isOwn(one) && !hasLabel(one, 'Exif'));
  // It stands first and last, so that it wins over any that the map has.
  const turn = segment(markers.exif, exifPrefix, exif);
  const marked = withSegments(Buffer.concat([map.subarray(0, 2), turn, map.subarray(2)]), [turn]);
  const pixels = sharp(marked, { autoOrient: true, ignoreIcc: true, limitInputPixels: mostPixels });
  const jpeg = pixels.toColourspace((await pixels.metadata()).space).jpeg({ quality: 95, chromaSubsampling: '4:4:4' });
  return withSegments(
    await jpeg.toBuffer(),
    own.map(({ marker, content }) => segment(marker, content)),
  );
}

/** A map is rounded to whole pixels. One whose shape is further off than this was made before the picture was cropped. */
const mostMisfit = 0.02;

async function gainMapOf(jpeg: Buffer, orientation: number, warn: Warn): Promise<Buffer | undefined> {
  const map = withRole(jpeg, 'gainMap')[0]?.bytes;
  if (!map) {
    if (labelled(jpeg, 'MPF\0') && says(jpeg, gainMapMarks)) warn('the HDR gain map that it names is missing');
    return undefined;
  }
  const [[width, height], [across, down]] = [sizeOf(jpeg), sizeOf(map)];
  const fits = Math.abs((across * height) / (down * width) - 1) <= mostMisfit + 1 / Math.min(across, down);
  const upright =
    fits && (orientation > 1 ? await turned(map, orientation, width * height).catch(() => {}) : Buffer.from(map));
  if (!upright) warn('its HDR gain map is damaged or does not fit the picture, and is not kept');
  return upright || undefined;
}

/** Where an MP4 starts, at `from` or after: its first box names it, and another holds its index. */
function videoStart(bytes: Buffer, from = 0): number | undefined {
  const at = bytes.indexOf('ftyp', from + 4) - 4;
  return at >= 0 && bytes.readUInt32BE(at) < 256 && bytes.includes('moov', at) ? at : undefined;
}

/**
 * Makers count their offsets back from the end of the file, so all from the video to there is kept. Samsung's
 * index at the end also reaches before it.
 */
function videoOf(jpeg: Buffer): Buffer | undefined {
  const ends = listedPictures(jpeg).map(({ bytes }, i) =>
    i > 0 && bytes ? bytes.byteOffset - jpeg.byteOffset + bytes.length : 0,
  );
  if (!jpeg.includes('ftyp')) return undefined;
  const firstEnd = firstPicture(jpeg).length;
  const start = videoStart(jpeg, Math.max(firstEnd, ...ends)) ?? videoStart(jpeg, firstEnd);
  if (start === undefined) return undefined;
  const isSamsung = jpeg.toString('latin1', jpeg.length - 4) === 'SEFT';
  const from = isSamsung ? Math.max(firstEnd, ...ends.filter((end) => end <= start)) : start;
  const tail = Buffer.from(jpeg.subarray(from));
  let end = start - from;
  for (const box of boxesOf(tail.subarray(end)))
    if (start - from + box.end <= tail.length) end = start - from + box.end;
  wipeJpegs(tail.subarray(0, start - from));
  wipeJpegs(tail.subarray(end));
  return tail;
}

/** The gain map and the video of a picture that has been turned upright, and is then of this size. */
export async function attachmentsOf(
  jpeg: Buffer,
  orientation: number,
  { width, height }: { width: number; height: number },
  warn: Warn,
): Promise<Metadata> {
  const [gainMap, video] = [await gainMapOf(jpeg, orientation, warn), videoOf(jpeg)];
  if (withRole(jpeg, 'other').length > 0)
    warn('it lists another picture, such as a depth map, or one that is missing, which is not kept');
  if (labelled(jpeg, 'http://ns.adobe.com/xmp/extension/')) warn('its extended XMP is not kept');
  return { gainMap: gainMap && { bytes: gainMap, width, height }, video: video && { bytes: video, width, height } };
}

/** The XMP of some metadata, with no preview, and true of a file that holds the metadata's gain map and video. */
export function xmpOf({ xmp, gainMap, video }: Metadata): Buffer | undefined {
  const start = video && videoStart(Buffer.from(video.bytes.buffer, video.bytes.byteOffset, video.bytes.length));
  const lengths: Appended = { GainMap: gainMap?.bytes.length, MotionPhoto: video && video.bytes.length - (start ?? 0) };
  return xmp && xmpFor(xmp, lengths, Boolean(start));
}
