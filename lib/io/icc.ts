// ICC profiles: whether one tells of linear light, and new ones for files that state their colours in another way.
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
const xyz = (...values: number[]): Buffer =>
  typed('XYZ ', uint32s(...values.map((value) => Math.round(value * one) >>> 0)));

/** The XYZ of red, green and blue, as they are seen under D50. */
type Primaries = number[][];

const srgbPrimaries: Primaries = [
  [0.43607, 0.22249, 0.01392],
  [0.38515, 0.71687, 0.09708],
  [0.14307, 0.06061, 0.7141],
];

/** Of version 2. `lights` are those of evenly spaced levels, and none is a straight line. */
function profileOf(name: string, channels: number, [red, green, blue]: Primaries, lights: number[]): Buffer {
  const levels = Buffer.alloc(2 * lights.length);
  for (const [i, light] of lights.entries()) levels.writeUInt16BE(Math.round(0xffff * light), 2 * i);
  const [white, curve] = [xyz(0.9642, 1, 0.8249), typed('curv', uint32s(lights.length), levels)];
  const entries = Object.entries({
    // Padded, since every entry must start at a multiple of four.
    desc: typed('desc', uint32s(name.length + 1), name, Buffer.alloc(84 - (name.length % 4))),
    cprt: typed('text', 'No copyright\0\0\0\0'),
    wtpt: white,
    ...(channels < 3
      ? { kTRC: curve }
      : { rXYZ: xyz(...red), gXYZ: xyz(...green), bXYZ: xyz(...blue), rTRC: curve, gTRC: curve, bTRC: curve }),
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

export const linearProfile = (channels: number): Buffer =>
  profileOf(channels < 3 ? 'Linear grey' : 'Linear sRGB', channels, srgbPrimaries, []);

/** By their numbers in ITU-T H.273, as are the curves below. */
const wideGamuts: Record<number, { name: string; primaries: Primaries }> = {
  9: {
    name: 'BT.2020',
    primaries: [
      [0.67348, 0.27904, -0.00193],
      [0.16567, 0.67534, 0.02998],
      [0.12505, 0.04561, 0.79685],
    ],
  },
  11: {
    name: 'DCI-P3',
    primaries: [
      [0.48616, 0.22668, -0.0008],
      [0.32385, 0.71033, 0.04324],
      [0.15419, 0.06298, 0.78247],
    ],
  },
  12: {
    name: 'Display P3',
    primaries: [
      [0.51512, 0.24119, -0.00105],
      [0.29198, 0.69224, 0.04188],
      [0.1571, 0.06657, 0.78407],
    ],
  },
};

/** From a level to the cd/m² that ITU-R BT.2100 shows for it, which for HLG is on a screen of 1,000. */
export const hdrCurves: Record<number, { name: string; luminance(level: number): number }> = {
  16: {
    name: 'PQ',
    luminance(level) {
      const root = level ** (1 / 78.84375);
      return 10_000 * (Math.max(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (16384 / 2610);
    },
  },
  18: {
    name: 'HLG',
    luminance: (level) =>
      1000 * (level <= 0.5 ? level ** 2 / 3 : (Math.exp((level - 0.55991073) / 0.17883277) + 0.28466892) / 12) ** 1.2,
  },
};

/** The cd/m² of white paper in an HDR picture. */
const paperWhite = 203;
/** Light above this share of paper's is squeezed under white. A higher knee is brighter, and leaves highlights less room. */
const knee = 0.5;
const tableLength = 512;

function squeezed(light: number): number {
  const over = Math.max(light - knee, 0);
  return light - over + over / (1 + over / (1 - knee));
}

/** For a file that gives its primaries and its curve by number. Nothing if it looks right as sRGB, which is what viewers assume. */
export function codedProfile([primaries, curve]: number[], channels: number): Buffer | undefined {
  const [wide, hdr] = [channels > 2 ? wideGamuts[primaries] : undefined, hdrCurves[curve]];
  if (!wide && !hdr) return undefined;
  const lights = Array.from({ length: tableLength }, (_, i) => {
    const level = i / (tableLength - 1);
    if (hdr) return squeezed(hdr.luminance(level) / paperWhite);
    return level > 0.04045 ? ((level + 0.055) / 1.055) ** 2.4 : level / 12.92;
  });
  return profileOf([wide?.name, hdr?.name].join(' ').trim(), channels, wide?.primaries ?? srgbPrimaries, lights);
}

/** Eight bits of linear light would band in the shadows. So 16 with the linear profile become plain sRGB, and any other picture stays. */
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
