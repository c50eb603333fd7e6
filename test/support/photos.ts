// Files as cameras and phones write them, put together byte by byte from their specifications.
import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { bigEndian, tiffFile } from './instruments.js';

export const latin1 = (text) => Buffer.from(text, 'latin1');
export const longs = (...values) => bigEndian(Uint32Array.from(values));
const shorts = (...values) => bigEndian(Uint16Array.from(values));
export const joined = (...parts) =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? latin1(part) : part)));

export const jpegOf = (image, options = {}) => sharp(image.data, { raw: image }).jpeg(options).toBuffer();

/** With a segment put first. */
export function withSegment(jpeg, marker, ...parts) {
  const content = joined(...parts);
  return joined(jpeg.subarray(0, 2), shorts(0xff00 + marker, content.length + 2), content, jpeg.subarray(2));
}

export const xmpPacket = (properties, children = '') =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmp:Rating="5" ${properties}>${children}</rdf:Description></rdf:RDF></x:xmpmeta>`;

export const withXmp = (jpeg, packet) => withSegment(jpeg, 0xe1, 'http://ns.adobe.com/xap/1.0/\0', packet);

/** JPEGs as one file with a big-endian MPF list. Each is `[type, bytes]`, and the first states a baseline of 77 mm. */
export function mpoFile([type, first], ...others) {
  const count = 1 + others.length;
  const [entriesAt, attributesAt] = [50, 50 + 16 * count];
  const firstLength = first.length + 8 + attributesAt + 26;
  // The TIFF header lies 10 bytes into the file.
  let offset = firstLength - 10;
  const entries = others.map(([type, { length }]) => {
    offset += length;
    return longs(type, length, offset - length, 0);
  });
  const field = (tag, type, count, value) => joined(shorts(tag, type), longs(count), value);
  const index = joined(
    'MM\0*',
    longs(8),
    shorts(3),
    field(0xb000, 7, 4, '0100'),
    field(0xb001, 4, 1, longs(count)),
    field(0xb002, 7, 16 * count, longs(entriesAt)),
    longs(attributesAt, type, firstLength, 0, 0),
    ...entries,
    shorts(1),
    field(0xb206, 5, 1, longs(attributesAt + 18)),
    longs(0, 77, 1000),
  );
  return joined(withSegment(first, 0xe2, 'MPF\0', index), ...others.map(([, bytes]) => bytes));
}

/** The pictures that a file's MPF list leads to, as `[type, bytes]`. */
export function picturesIn(file) {
  const start = file.indexOf('MPF\0') + 4;
  const read = (at, size = 4) => file[file[start] === 0x4d ? 'readUIntBE' : 'readUIntLE'](start + at, size);
  const field = [0, 1, 2].map((i) => read(4) + 2 + 12 * i).find((at) => read(at, 2) === 0xb002);
  return Array.from({ length: read(field + 4) / 16 }, (_, i) => {
    const [type, length, offset] = [0, 4, 8].map((at) => read(read(field + 8) + 16 * i + at));
    return [type & 0xffffff, file.subarray(offset && start + offset).subarray(0, length)];
  });
}

const box = (type, content) => joined(longs(8 + content.length), type, content);
export const mp4File = (frames = 'frames') =>
  joined(box('ftyp', 'mp42\0\0\0\0isommp42'), box('mdat', frames), box('moov', 'index'));

/** One of those that heic/make.py draws. */
export const heicFile = (name) => readFileSync(`test/support/heic/${name}.heic`);

/** A HEIC that is a grid of copies of the tile, as phones cut their pictures. */
export function tiledHeic(columns, rows) {
  const tile = heicFile('tile');
  const whole = (type) => tile.subarray(tile.indexOf(type) - 4).subarray(0, tile.readUInt32BE(tile.indexOf(type) - 4));
  const full = (type, version, ...parts) => box(type, joined(longs(version << 24), ...parts));
  const ids = Array.from({ length: columns * rows }, (_, i) => i + 2);
  const grid = joined(Buffer.of(0, 0, rows - 1, columns - 1), shorts(64 * columns, 64 * rows));
  const contents = [grid, ...ids.map(() => whole('mdat').subarray(8))];
  const offsetOf = (i) => joined(...contents.slice(0, i)).length;
  const meta = (start) =>
    full(
      'meta',
      0,
      whole('hdlr'),
      full('pitm', 0, shorts(1)),
      full(
        'iloc',
        0,
        shorts(0x4400, contents.length),
        ...contents.map(({ length }, i) => joined(shorts(i + 1, 0, 1), longs(start + offsetOf(i), length))),
      ),
      full(
        'iinf',
        0,
        shorts(contents.length),
        ...contents.map((_, i) =>
          box('infe', joined(longs(0x02000000 + Number(i > 0)), shorts(i + 1, 0), i ? 'hvc1\0' : 'grid\0')),
        ),
      ),
      full('iref', 0, box('dimg', shorts(1, ids.length, ...ids))),
      box(
        'iprp',
        joined(
          box('ipco', joined(whole('hvcC'), whole('ispe'), full('ispe', 0, longs(64 * columns, 64 * rows)))),
          full(
            'ipma',
            0,
            longs(contents.length),
            shorts(1),
            '\x01\x03',
            ...ids.map((id) => joined(shorts(id), '\x02\x81\x02')),
          ),
        ),
      ),
    );
  return joined(whole('ftyp'), meta(whole('ftyp').length + meta(0).length + 8), box('mdat', joined(...contents)));
}

/** A DNG of a grey scene, whose light at (x, y) runs from 0 to 1. Its red and blue photosites are half as sensitive as its green. */
export function dngFile(width, height, light, tags = {}) {
  const [black, white] = [256, 16_383];
  const mosaic = Uint16Array.from({ length: width * height }, (_, i) => {
    const [x, y] = [i % width, Math.floor(i / width)];
    return Math.round(black + (white - black) * light(x, y) * ((x + y) % 2 ? 1 : 0.5));
  });
  const dng = {
    254: 0,
    262: 32_803,
    271: 'Pinhole Works',
    272: 'Shoe box\0\0\0\0',
    277: 1,
    33421: [2, 2],
    33422: Buffer.of(0, 1, 1, 2),
    50706: Buffer.of(1, 4, 0, 0),
    50714: black,
    50717: white,
    50728: { ratio: [1, 2, 1, 1, 1, 2] },
  };
  return tiffFile([mosaic], width, height, { tags: { ...dng, ...tags } });
}
