// Files as cameras, phones and scanners write them.
import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { downsample } from '../../lib/index.js';
import { joined } from '../../lib/io/content.js';
import { readDirectory, tags } from '../../lib/io/directory.js';
import { encodeImage, readImage, readPsf, readVolume } from '../../lib/io/index.js';
import { missingPixels } from '../../lib/io/jpeg/scans.js';
import { segmentsOf } from '../../lib/io/jpeg/segments.js';
import { openImage } from '../../lib/io/read.js';
import { heldFrames } from '../../lib/io/stream.js';
import { encodeTiff } from '../../lib/io/tiff/write.js';
import { failure } from '../support/files.js';
import { bmpFile, tiffFile } from '../support/instruments.js';
import { addNoise, asType, psnr, scene } from '../support/scenes.js';

const photo = asType(addNoise(scene(75, 53, 3), 0.03), Uint8Array, 255);
const pixels = () => sharp(photo.data, { raw: photo });
const refused = (file, cause, options) =>
  expect(readImage(file, options)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', cause));
const quiet = { onWarning() {} };
const listening = () => {
  const warnings = [];
  return { warnings, onWarning: (message) => warnings.push(message) };
};
const spliced = (file, at, count, ...bytes) =>
  Buffer.concat([file.subarray(0, at), Buffer.from(bytes), file.subarray(at + count)]);
const segment = (marker, text) => [
  0xff,
  marker,
  (text.length + 2) >> 8,
  (text.length + 2) & 255,
  ...Buffer.from(text, 'latin1'),
];

describe('a JPEG', () => {
  describe.each([
    ['baseline', {}],
    ['at full colour', { chromaSubsampling: '4:4:4', quality: 100 }],
    ['progressive', { progressive: true }],
  ])('%s', async (_, options) => {
    const file = await pixels().jpeg(options).toBuffer();
    const stray = spliced(file, file.indexOf(Buffer.of(0xff, 0xc4)), 0, 1, 2);

    test('is counted to the last byte of every scan', async () => {
      expect(await missingPixels(stray)).toBeUndefined();
      const ends = [...segmentsOf(file)].map(({ end, content }) => end - content.length - 4);
      const scans = [...segmentsOf(file)].flatMap(({ marker }, i) =>
        marker === 0xda ? [ends[i + 1] ?? file.length - 2] : [],
      );
      for (const end of scans) expect(await missingPixels(spliced(file, end - 2, 2))).toMatch(/scan/);
    });

    test('has the same fate whatever else is being read', async () => {
      const holed = (jpeg) => spliced(jpeg, jpeg.length - 400, 398);
      const kinds = [file, stray, holed(file), holed(stray)];
      // The program's own calls of sharp share libvips with ours.
      const others = Array.from({ length: 40 }, (_, i) =>
        sharp(kinds[1 + (i % 2)])
          .raw()
          .toBuffer()
          .catch(() => {}),
      );
      const fates = await Promise.all(
        Array.from({ length: 120 }, (_, i) =>
          readImage(kinds[i % 4], quiet).then(
            () => 'read',
            ({ code }) => code,
          ),
        ),
      );
      await Promise.all(others);
      expect(fates).toEqual(fates.map((_, i) => (i % 4 < 2 ? 'read' : 'INVALID_FILE')));
    });
  });

  test('from a webcam, with no tables of its own, may have a stray byte', async () => {
    let file = await pixels().jpeg({ optimiseCoding: false }).toBuffer();
    for (const { marker, content, end } of [...segmentsOf(file)].reverse())
      if (marker === 0xc4) file = spliced(file, end - content.length - 4, content.length + 4, 7);
    expect((await readImage(file, quiet)).width).toBe(75);
  });
});

describe('a TIFF', () => {
  const page = (own) => Object.assign(new Uint8Array(15), { tags: own });

  test('with a strip of over 50 MB is read', async () => {
    const samples = new Uint16Array(4000 * 2300 * 3).fill(7, -1);
    const file = tiffFile([samples], 4000, 2300, {
      tags: { 259: 8, 262: 2, 277: 3, 278: 2300 },
      pack: (bytes) => deflateSync(bytes, { level: 0 }),
    });
    expect((await readImage(file)).data.at(-1)).toBe(7);
  });

  test('past 4 GiB is a BigTIFF, whose tags and far pages are read', async () => {
    const [data, icc] = [Float32Array.from({ length: 15 }, (_, i) => i), Buffer.from('not a profile')];
    const frames = { data: [data], width: 5, height: 3, slices: 1, channels: 1, times: 1, isColour: true };
    const bytes = await joined(
      await encodeTiff([heldFrames({ ...frames, metadata: { density: 300, icc } })], 'a.tif', () => {}, 0),
    );
    expect(bytes.toString('latin1', 0, 3)).toBe('II+');
    expect(await readImage(bytes, quiet)).toMatchObject({ data, metadata: { density: 300 } });

    // The same file, with a hole of 5 GiB before a copy of it, in which its samples now lie.
    const hole = 5 * 2 ** 30;
    const start = Buffer.from(bytes).fill(0, 16, 76);
    start.writeBigUInt64LE(BigInt(hole + 16), readDirectory(bytes).get(tags.stripOffsets).offset);
    const subarray = (from, to) => (from < hole ? start.subarray(from, to) : bytes.subarray(from - hole, to - hole));
    const { image } = await openImage(
      { name: 'a.tif', bytes: start, whole: { length: hole + bytes.length, subarray } },
      {},
    );
    expect(image).toMatchObject({ data, metadata: { icc } });
  });

  test('that starts with a preview never gives that', async () => {
    for (const options of [{}, { page: 0 }]) {
      await refused(tiffFile([page({ 254: 1, 50706: 1 })], 5, 3), /raw file.*raw converter/, options);
      await refused(tiffFile([page({ 254: 1, 330: 8 })], 5, 3), 'only a preview', options);
    }
    const file = tiffFile([page({ 254: 1 }), page({}).fill(9)], 5, 3);
    expect((await readImage(file)).data[0]).toBe(9);
    expect((await readImage(file, { page: 1 })).data[0]).toBe(9);
  });

  test('of 12 packed bits, or with ZSTD, is read', async () => {
    const packed = Uint8Array.of(0xab, 0xc1, 0x23, 0xff, 0xf0, 0x00, 0x10, 0x02, 0x00, 0x30);
    expect((await readImage(tiffFile([packed], 3, 2, { tags: { 258: 12 } }))).data).toEqual(
      Uint16Array.of(0xabc, 0x123, 0xfff, 1, 2, 3),
    );
    // A frame of one block that is stored as it is.
    const pack = (bytes) => Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, bytes.length, 8 * bytes.length + 1, 0, 0, ...bytes);
    expect([
      ...(await readImage(tiffFile([Uint8Array.of(1, 2, 3, 4)], 2, 2, { tags: { 259: 50_000 }, pack }))).data,
    ]).toEqual([1, 2, 3, 4]);
  });

  test('that would be misread is refused by its cause', async () => {
    await refused(tiffFile([page({ 259: 34_925 })], 5, 3), 'LZMA');
    await refused(tiffFile([new Float32Array(15)], 5, 3, { tags: { 262: 0 } }), 'MinIsWhite');
    const bands = (kind) =>
      tiffFile([Uint8Array.of(1, 2, 3, 0, 5, 6, 7, 8)], 2, 1, { tags: { 262: 2, 277: 4, 338: kind } });
    expect((await readImage(bands(0))).metadata.extraBands).toBe(1);
    expect([...(await readVolume(bands(0))).data]).toEqual([1, 2, 3, 0, 5, 6, 7, 8]);
    expect((await readImage(bands(2))).channels).toBe(4);
  });
});

test.each([
  [16, 'PQ'],
  [18, 'HLG'],
])('an AVIF with the curve %i is refused as %s', async (curve, name) => {
  const file = await pixels().resize(16).avif({ effort: 0 }).toBuffer();
  const at = file.indexOf('ipco') + 4;
  const marked = spliced(file, at, 0, 0, 0, 0, 19, ...Buffer.from('colrnclx'), 0, 9, 0, curve, 0, 9, 128);
  for (const box of ['meta', 'iprp', 'ipco'])
    marked.writeUInt32BE(file.readUInt32BE(file.indexOf(box) - 4) + 19, file.indexOf(box) - 4);
  await refused(marked, name);
});

test('an AVIF that gives Display P3 by its number is shown in the colours that it was made from', async () => {
  const file = await pixels().withIccProfile('p3').avif({ lossless: true, effort: 0 }).toBuffer();
  file.set([...Buffer.from('nclx'), 0, 12, 0, 13, 0, 0, 128], file.indexOf('colrrICC') + 4);
  const shown = await sharp(await encodeImage(await readImage(file), { format: 'png' }))
    .raw()
    .toBuffer();
  expect(psnr({ ...photo, data: shown }, photo, 255)).toBeGreaterThan(45);
});

describe('density', () => {
  const back = async (metadata, format, options = {}) =>
    (await readImage(await encodeImage({ ...photo, metadata }, { format, ...options }))).metadata;

  test.each(['png', 'jpeg', 'tiff'])('in a %s may differ by axis, or have no unit', async (format) => {
    for (const metadata of [{ density: 204, verticalDensity: 98 }, { unitlessDensity: { x: 8, y: 7 } }])
      expect({ ...(await back(metadata, format)), compression: undefined }).toEqual(metadata);
  });

  test('is read from the tags, and follows a turn and a downsampling', async () => {
    const stated = { 274: 6, 282: { ratio: [200, 1] }, 283: { ratio: [100, 1] }, 296: 3 };
    const image = await readImage(tiffFile([new Uint8Array(24)], 6, 4, { tags: stated }));
    expect(image).toMatchObject({ width: 4, metadata: { density: 254, verticalDensity: 508 } });
    expect((await downsample(image, { factor: 2 })).metadata).toEqual({ density: 127, verticalDensity: 254 });
  });

  test('of nanometre pixels is kept where it fits, and is otherwise left out with a warning', async () => {
    const { warnings, onWarning } = listening();
    for (const format of ['tiff', 'png'])
      expect((await back({ density: 2.54e7 }, format)).density / 2.54e7).toBeCloseTo(1, 6);
    expect((await back({ density: 2.54e7 }, 'jpeg', { onWarning })).density).toBeUndefined();
    expect(warnings).toEqual([expect.stringContaining('density')]);
  });
});

describe('captions', async () => {
  const packet = (properties, children = '') =>
    `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmp:Rating="5" xmp:Label="Café" ${properties}>${children}</rdf:Description></rdf:RDF></x:xmpmeta>`;
  const record = '\x1c\x02\x78\0\x07Harbour';
  const resources = `Photoshop 3.0\x008BIM\x03\xed\0\0\0\0\0\x01x\x008BIM\x04\x04\0\0\0\0\0\x0c${record}`;
  const withXmp = (xml, pipeline = pixels()) => pipeline.withXmp(xml).jpeg().toBuffer();
  const image = await readImage(spliced(await withXmp(packet('')), 2, 0, ...segment(0xed, resources)));

  test.each(['jpeg', 'png', 'tiff', 'webp'])('are kept in a %s, or their loss is said', async (format) => {
    const { warnings, onWarning } = listening();
    const file = await encodeImage(image, { format, onWarning });
    expect(String((await sharp(file).metadata()).xmp)).toBe(packet(''));
    const again = await sharp(await encodeImage(await readImage(file), { format: 'jpeg' })).metadata();
    expect(String(again.xmp)).toBe(packet(''));
    if (format === 'webp') expect(warnings).toEqual([expect.stringContaining('IPTC')]);
    else expect(again.iptc.toString('latin1')).toContain(`8BIM\x04\x04\0\0\0\0\0\x0c${record}`);
  });

  test('do not turn an upright picture again', async () => {
    const file = await withXmp(packet('xmlns:tiff="http://ns.adobe.com/tiff/1.0/" tiff:Orientation="6"'));
    expect(String((await readImage(file)).metadata.xmp)).toContain('tiff:Orientation="1"');
  });

  test('do not point at a gain map, whose loss is said', async () => {
    const names =
      'xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:Version="1.0" xmlns:C="http://ns.google.com/photos/1.0/container/"';
    const file = spliced(
      await withXmp(packet(names, '<C:Directory>GainMap</C:Directory>')),
      2,
      0,
      ...segment(0xe2, 'MPF\0'),
    );
    const { warnings, onWarning } = listening();
    const { xmp } = (await readImage(file, { onWarning })).metadata;
    expect(warnings).toEqual([expect.stringContaining('gain map')]);
    expect(String(xmp)).toMatch(/Rating="5" xmp:Label="Café"/);
    expect(String(xmp)).not.toMatch(/hdrgm|GainMap/);
  });
});

describe('a BMP', () => {
  const greys = Array.from({ length: 1024 }, (_, i) => (i % 4 < 3 ? i >> 2 : 0));

  test.each([
    ['of 24 bits', bmpFile(1, 2, 24, [3, 2, 1, 0, 6, 5, 4, 0]), [4, 5, 6, 1, 2, 3]],
    ['of 32 bits with no alpha, from the top down', bmpFile(1, -2, 32, [3, 2, 1, 0, 6, 5, 4, 0]), [1, 2, 3, 4, 5, 6]],
    ['with a grey palette', bmpFile(3, 1, 8, [9, 200, 7, 0], greys), [9, 200, 7]],
    ['with two colours', bmpFile(2, 1, 1, [0x40, 0, 0, 0], [3, 2, 1, 0, 6, 5, 4, 0]), [1, 2, 3, 4, 5, 6]],
    ['of runs', bmpFile(3, 1, 8, [2, 9, 1, 7, 0, 1], greys, 1), [9, 9, 7]],
  ])('%s is read', async (_, file, samples) => {
    expect(await readImage(file)).toMatchObject({ data: Uint8Array.from(samples), metadata: { density: 300 } });
  });

  test.each([1, -1])('of many rows keeps their order, with a height of sign %i', async (sign) => {
    const rows = Uint8Array.from({ length: 400 * 250 }, (_, i) => i / 400);
    const { data } = await readImage(bmpFile(400, sign * 250, 8, rows, greys));
    expect(Buffer.from(data).equals(sign < 0 ? rows : rows.reverse())).toBe(true);
  });
});

test.each([
  ['P5 2 1 255\n\x0a\xff', Uint8Array.of(10, 255)],
  ['P5\r\n# a camera\r\n2 1\r\n4095\r\n\x0f\xff\0\x20', Uint16Array.of(4095, 32)],
  ['P6\n1 1\n255\n #\x03', Uint8Array.of(32, 35, 3)],
  ['P2\n2 1\n15\n 0  15', Uint8Array.of(0, 255)],
  ['P3 1 1 1023 1 2 1000\n', Uint16Array.of(1, 2, 1000)],
  ['P4 3 2\n\xa0\x40', Uint8Array.of(0, 255, 0, 255, 0, 255)],
  ['P1 3 1 101', Uint8Array.of(0, 255, 0)],
])('the Netpbm file %j is read', async (text, data) => {
  expect((await readImage(Buffer.from(text, 'latin1'))).data).toEqual(data);
});

test('the event loop turns while a large table is read', async () => {
  let [turns, isDone] = [0, false];
  const count = () => isDone || setImmediate(count, turns++);
  count();
  const { width } = await readPsf(Buffer.from(`${'0.125 '.repeat(700)}\n`.repeat(700)));
  isDone = true;
  expect([width, turns > 5]).toEqual([700, true]);
});
