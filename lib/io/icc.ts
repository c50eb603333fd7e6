// ICC profiles, as far as they tell of linear light.
import { allocate } from '../core/allocate.js';
import type { CheckedImage } from '../core/image.js';
import { inSlices } from './slices.js';

const headerLength = 128;
const tagLength = 12;
/** Of the profile's fixed-point numbers. */
const one = 0x10000;

/** Whether the profile's tone curve is a straight line. Green's, or grey's, speaks for all. */
export function isLinearProfile(profile: Uint8Array): boolean {
  const icc = Buffer.from(profile);
  if (icc.length < headerLength + 4) return false;
  const table = icc.subarray(headerLength + 4).subarray(0, tagLength * icc.readUInt32BE(headerLength));
  const entry = Math.max(table.indexOf('gTRC'), table.indexOf('kTRC'));
  if (entry < 0 || entry + tagLength > table.length) return false;
  // Padded, so that a curve that is cut short reads as zeros.
  const curve = Buffer.concat([icc.subarray(table.readUInt32BE(entry + 4)), Buffer.alloc(16)]);
  const [type, count] = [curve.toString('latin1', 0, 4), curve.readUInt32BE(8)];
  if (type === 'para') return curve.readUInt32BE(12) === one;
  if (type !== 'curv' || 12 + 2 * count > curve.length) return false;
  if (count < 2) return count === 0 || curve.readUInt16BE(12) === 256;
  const middle = count >> 1;
  return Math.abs(curve.readUInt16BE(12 + 2 * middle) / 0xffff - middle / (count - 1)) < 0.01;
}

export function uint32s(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [i, value] of values.entries()) bytes.writeUInt32BE(Math.round(value), 4 * i);
  return bytes;
}

const bytesOf = (...parts: (string | Buffer)[]): Buffer => Buffer.concat(parts.map((part) => Buffer.from(part)));
const typed = (type: string, ...content: (string | Buffer)[]): Buffer => bytesOf(type, uint32s(0), ...content);
const xyz = (...values: number[]): Buffer => typed('XYZ ', uint32s(...values.map((value) => value * one)));

/** A version 2 profile for linear light: grey, or with sRGB's primaries as they are seen under D50. */
export function linearProfile(channels: number): Buffer {
  const [white, straight] = [xyz(0.9642, 1, 0.8249), typed('curv', uint32s(0))];
  const name = channels < 3 ? 'Linear grey\0' : 'Linear sRGB\0';
  const entries = Object.entries({
    desc: typed('desc', uint32s(name.length), name, Buffer.alloc(80)),
    cprt: typed('text', 'No copyright\0\0\0\0'),
    wtpt: white,
    ...(channels < 3
      ? { kTRC: straight }
      : {
          rXYZ: xyz(0.43607, 0.22249, 0.01392),
          gXYZ: xyz(0.38515, 0.71687, 0.09708),
          bXYZ: xyz(0.14307, 0.06061, 0.7141),
          rTRC: straight,
          gTRC: straight,
          bTRC: straight,
        }),
  });
  let length = headerLength + 4 + tagLength * entries.length;
  const table = entries.map(([tag, content]) => {
    length += content.length;
    return bytesOf(tag, uint32s(length - content.length, content.length));
  });
  // The length, the version, the class and the two spaces, a date, the signature and the illuminant.
  const header = bytesOf(
    uint32s(length, 0, 0x02100000),
    `mntr${channels < 3 ? 'GRAY' : 'RGB '}XYZ `,
    uint32s(2000 * one + 1, one, 0),
    'acsp',
    Buffer.alloc(28),
    white.subarray(8),
  );
  return bytesOf(
    Buffer.concat([header], headerLength),
    uint32s(entries.length),
    ...table,
    ...entries.map(([, content]) => content),
  );
}

/** Eight bits of linear light would band in the shadows. So 16 with the profile above become plain sRGB, and any other picture stays. */
export async function withToneCurve(image: CheckedImage, white = 0xffff): Promise<CheckedImage> {
  const { data, channels, metadata: { icc, linear: _, ...metadata } = {} } = image;
  if (data.BYTES_PER_ELEMENT !== 2 || channels % 2 === 0 || !icc || !linearProfile(channels).equals(icc)) return image;
  const curve = Uint16Array.from({ length: 0x10000 }, (_, level) => {
    const light = Math.min(level / white, 1);
    return Math.min(
      0xffff,
      Math.round(white * (light > 0.0031308 ? 1.055 * light ** (1 / 2.4) - 0.055 : 12.92 * light)),
    );
  });
  const toned = allocate(Uint16Array, data.length);
  await inSlices(data.length, (from, to) => {
    for (let i = from; i < to; i++) toned[i] = curve[data[i]];
  });
  return { ...image, data: toned, metadata };
}
