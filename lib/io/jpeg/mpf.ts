// The Multi-Picture Format (CIPA DC-007), which lists the JPEGs that follow the first in a file.
import {
  type Directory,
  emptyTiff,
  fieldOf,
  fieldTypes,
  isBigEndian,
  readDirectory,
  secondDirectory,
  withDirectories,
} from '../directory.js';
import { endOfMetadata, labelled, markers, segment, withSegments } from './segments.js';

const label = 'MPF\0';
const [versionTag, countTag, entriesTag] = [0xb000, 0xb001, 0xb002];
const entryLength = 16;

export const pictureTypes = {
  undefined: 0,
  panorama: 0x020001,
  multiAngle: 0x020003,
  primary: 0x030000,
  gainMap: 0x050000,
};

export interface Listed {
  type: number;
  /** Left out if the file does not hold it where the list says. */
  bytes?: Buffer;
}

/** The pictures that a JPEG lists, itself first. */
export function listedPictures(jpeg: Buffer): Listed[] {
  const found = labelled(jpeg, label);
  const tiff = found?.content.subarray(label.length);
  const entries = tiff && readDirectory(tiff)?.get(entriesTag);
  if (!found || !tiff || !entries || entries instanceof Map) return [];
  const read = (at: number) => (isBigEndian(tiff) ? entries.bytes.readUInt32BE(at) : entries.bytes.readUInt32LE(at));
  // A list may name the same bytes thousands of times, so together its pictures may not outweigh the file.
  let room = jpeg.length;
  return Array.from({ length: entries.bytes.length / entryLength }, (_, i) => {
    const [attributes, length, offset] = [0, 4, 8].map((at) => read(i * entryLength + at));
    const bytes = i === 0 ? jpeg : jpeg.subarray(found.end - tiff.length + offset).subarray(0, length);
    const isThere = bytes[0] === 0xff && bytes[1] === markers.start;
    if (isThere && i > 0) room -= bytes.length;
    return { type: attributes & 0xffffff, ...(isThere && room > 0 && { bytes }) };
  });
}

/** What a picture says of its own viewpoint, as a TIFF structure. In the first picture that follows the list. */
export function attributesOf(jpeg: Buffer): Buffer | undefined {
  const tiff = labelled(jpeg, label)?.content.subarray(label.length);
  const first = tiff && readDirectory(tiff);
  const own = tiff && first?.has(entriesTag) ? secondDirectory(tiff) : first;
  return own?.size ? withDirectories([emptyTiff()], [own]) : undefined;
}

export interface Picture {
  type: number;
  bytes: Buffer;
  attributes?: Uint8Array;
}

const mpfSegment = (directories: Directory[]): Buffer =>
  segment(markers.icc, Buffer.from(label), withDirectories([emptyTiff()], directories));

const directoriesOf = ({ attributes }: Picture): Directory[] =>
  attributes ? [readDirectory(Buffer.from(attributes)) ?? new Map()] : [];

/** A picture that is to follow the first, with its attributes in it. */
const follower = (picture: Picture): Buffer =>
  picture.attributes ? withSegments(picture.bytes, [mpfSegment(directoriesOf(picture))]) : picture.bytes;

/** JPEGs that we wrote, as the parts of one file whose first picture lists them all. */
export function withList([first, ...others]: Picture[]): Buffer[] {
  if (others.length === 0) return [first.bytes];
  const followers = others.map(follower);
  const listing = (entries: number[]): Buffer => {
    const index: Directory = new Map([
      [versionTag, { type: fieldTypes.bytes, bytes: Buffer.from('0100') }],
      [countTag, fieldOf(fieldTypes.long, 1 + others.length)],
      [entriesTag, { ...fieldOf(fieldTypes.long, ...entries), type: fieldTypes.bytes }],
    ]);
    return mpfSegment([index, ...directoriesOf(first)]);
  };
  const firstLength = first.bytes.length + listing(Array(4 * (1 + others.length)).fill(0)).length;
  const isRepresentative = 0x20000000;
  const entries = [isRepresentative + first.type, firstLength, 0, 0];
  // Offsets count from the list's TIFF header, which follows the marker, the length and the label.
  let offset = firstLength - (endOfMetadata(first.bytes) + 4 + label.length);
  for (const [i, { length }] of followers.entries()) {
    entries.push(others[i].type, length, offset, 0);
    offset += length;
  }
  return [withSegments(first.bytes, [listing(entries)]), ...followers];
}
