// What a photograph's file says beside its pixels is kept and stays true, and nothing that shows the old picture is.
import { crc32, deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { downsample } from '../../lib/index.js';
import { encode } from '../../lib/io/encode.js';
import { encodeImage, readImage } from '../../lib/io/index.js';
import { openImage } from '../../lib/io/read.js';
import { failure } from '../support/files.js';
import { tiffFile } from '../support/instruments.js';
import {
  joined,
  jpegOf,
  latin1,
  longs,
  mp4File,
  mpoFile,
  picturesIn,
  withSegment,
  withXmp,
  xmpPacket,
} from '../support/photos.js';
import { addNoise, asType, maxDifference, psnr, scene } from '../support/scenes.js';

const drawn = (width, height, channels, seed = 1) =>
  asType(addNoise(scene(width, height, channels, seed), 0.02), Uint8Array, 255);
const photo = drawn(96, 64, 3);
const pixels = () => sharp(photo.data, { raw: photo });
const jpeg = await jpegOf(photo);
const preview = await jpegOf(drawn(32, 24, 3, 2));
/** Some of the preview's pixels. */
const trace = preview.subarray(-60, -20);

/** Reads a file and writes it again. */
async function again(file, format, options = {}, change = async (image) => image) {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  const image = await change(await readImage(file, { onWarning }));
  const bytes = await encodeImage(image, { format, onWarning, ...options });
  return { bytes, warnings, image, header: await sharp(bytes).metadata() };
}
const halved = (image) => downsample(image, { factor: 2 });
const saying = (...parts) => parts.map((part) => expect.stringContaining(part));

describe('compression', () => {
  const tables = (file) => file.subarray(file.indexOf('\xff\xdb', 0, 'latin1')).subarray(4, 69);

  test.each([
    [8, '4:2:0'],
    [49, '4:4:4'],
    [75, '4:2:0'],
    [96, '4:2:0'],
    [100, '4:4:4'],
  ])('a JPEG of quality %i and %s is written so', async (quality, chromaSubsampling) => {
    const file = await jpegOf(photo, { quality, chromaSubsampling, progressive: quality === 75 });
    const { bytes, header } = await again(file, 'jpeg');
    expect([tables(bytes), header.chromaSubsampling]).toEqual([tables(file), chromaSubsampling]);
  });

  test.each([2, 3, 4, 5])('one with the foreign table %i keeps about its size', async (quantisationTable) => {
    const file = await jpegOf(drawn(256, 192, 3), { quality: 80, quantisationTable });
    const ratio = (await again(file, 'jpeg')).bytes.length / file.length;
    expect(Math.abs(Math.log(ratio))).toBeLessThan(Math.log(1.2));
  });

  test('a quality that is given wins', async () => {
    const { bytes, header } = await again(jpeg, 'jpeg', { quality: 92 });
    expect([tables(bytes), header.chromaSubsampling]).toEqual([tables(await jpegOf(photo, { quality: 92 })), '4:4:4']);
  });

  test.each(['webp', 'avif'])('a lossless %s stays so, and a lossy one does not become so', async (format) => {
    const source = drawn(24, 16, 4);
    source.data[3] = 0;
    const file = await sharp(source.data, { raw: source }).toFormat(format, { lossless: true, exact: true }).toBuffer();
    const errorOf = async ({ bytes }) => maxDifference((await readImage(bytes)).data, source.data);
    expect(await errorOf(await again(file, format))).toBe(0);
    expect(await errorOf({ bytes: await encodeImage(source, { format, lossless: true }) })).toBe(0);
    const lossy = await again(file, format, { quality: 80 });
    expect(await errorOf(lossy)).toBeGreaterThan(0);
    expect((await openImage({ name: 'a', bytes: lossy.bytes }, {})).isLossless).toBe(false);
  });
});

describe('a PNG', async () => {
  const plain = await pixels().png().toBuffer();
  const chunk = (type, ...parts) => {
    const body = joined(type, ...parts);
    return joined(longs(body.length - 4), body, longs(crc32(body)));
  };
  const pngWith = (early, late = []) =>
    joined(plain.subarray(0, 33), ...early, plain.subarray(33, -12), ...late, plain.subarray(-12));
  const wide = chunk('cHRM', longs(31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000));
  const usual = chunk('cHRM', longs(31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000));
  const gamma = chunk('gAMA', longs(45455));
  const texts = [
    chunk('tEXt', 'Copyright\0\xa9 An example'),
    chunk('zTXt', 'Source\0\0', deflateSync('A scan')),
    chunk('iTXt', 'Title\0\0\0ja\0\0', Buffer.from('港')),
  ];

  test('keeps its colour and its text, also that after its pixels', async () => {
    const chunks = [wide, gamma, chunk('cICP', '\x0c\x0d\0\x01'), ...texts];
    const { bytes, warnings } = await again(pngWith(chunks.slice(0, 4), chunks.slice(4)), 'png');
    expect([chunks.filter((one) => !bytes.includes(one)), warnings]).toEqual([[], []]);
  });

  test('as a JPEG says what is lost, which is nothing of sRGB', async () => {
    expect((await again(pngWith([wide, texts[0]]), 'jpeg')).warnings).toEqual([
      expect.stringMatching(/JPEG cannot hold .*colour space or .*text/),
    ]);
    expect((await again(pngWith([chunk('cICP', '\x09\x10\0\x01')]), 'jpeg')).warnings).toEqual(saying('colour space'));
    expect((await again(pngWith([usual, gamma]), 'jpeg')).warnings).toEqual([]);
  });

  test('with EXIF and XMP after its pixels is read as with them before', async () => {
    const exif = tiffFile([new Uint8Array(1)], 1, 1, { tags: { 271: 'Pinhole Works', 274: 6 } });
    const blocks = [chunk('eXIf', exif), chunk('iTXt', 'XML:com.adobe.xmp\0\0\0\0\0', xmpPacket(''))];
    const late = await readImage(pngWith([], blocks));
    expect(late).toEqual(await readImage(pngWith(blocks)));
    expect([late.width, String(late.metadata.exif), String(late.metadata.xmp)]).toEqual([
      64,
      ...saying('Pinhole', 'Rating'),
    ]);
  });

  test('does not keep a thumbnail in the EXIF that ImageMagick spells as text', async () => {
    const exif = joined(
      'Exif\0\0',
      tiffFile([new Uint8Array(1)], 1, 1, { tags: { 271: 'Pinhole Works', 37500: preview } }),
    );
    const spelled = chunk('tEXt', `Raw profile type exif\0\nexif\n${exif.length}\n${exif.toString('hex')}\n`);
    const { bytes, header } = await again(pngWith([], [spelled]), 'png');
    expect(String(header.exif)).toContain('Pinhole');
    expect([bytes.includes(trace), bytes.includes(trace.toString('hex'))]).toEqual([false, false]);
  });

  test.each([
    [[chunk('gAMA', longs(100_000))], true],
    [[chunk('cICP', '\x01\x08\0\x01')], true],
    [[chunk('gAMA', longs(100_000)), chunk('sRGB', '\0')], undefined],
    [[gamma], undefined],
  ])('says whether it is linear: %#', async (chunks, linear) => {
    expect((await readImage(pngWith(chunks))).metadata.linear).toBe(linear);
  });
});

test('comments keep their bytes in a JPEG, are text in a PNG, and are missed elsewhere', async () => {
  const comment = latin1('\x8d\x60 in Shift JIS');
  const file = withSegment(withSegment(jpeg, 0xfe, comment), 0xfe, 'First');
  expect((await again(file, 'jpeg')).bytes.includes(joined('\xff\xfe\0\x07First\xff\xfe\0\x11', comment))).toBe(true);
  expect((await again(file, 'png')).header.comments).toContainEqual({ keyword: 'Comment', text: 'First' });
  expect((await again(file, 'webp')).warnings).toEqual(saying('WebP cannot hold the comment'));
});

describe('EXIF', () => {
  const tagged = (IFD2) =>
    pixels()
      .withExif({ IFD0: { Make: 'Pinhole Works' }, IFD2 })
      .withDensity(300)
      .jpeg()
      .toBuffer();
  const noDensity = tiffFile([new Uint8Array(1)], 1, 1, { tags: { 271: 'Pinhole Works' } });

  test.each(['webp', 'avif'])('states the density of a %s, and makes none up', async (format) => {
    for (const stated of [{ density: 300 }, { density: 204, verticalDensity: 98 }, {}]) {
      for (const exif of [undefined, noDensity]) {
        const file = await encodeImage({ ...drawn(16, 16, 3), metadata: { ...stated, exif } }, { format });
        const { density, verticalDensity } = (await readImage(file)).metadata;
        expect({ density, verticalDensity }).toEqual(stated);
      }
    }
    // libvips reads the same, once it is in a JPEG.
    const { exif } = (await again(await tagged({}), format, {}, halved)).header;
    expect((await sharp(withSegment(jpeg, 0xe1, exif)).metadata()).density).toBe(150);
  });

  test('follows a downsampling in its density', async () => {
    expect((await again(await tagged({}), 'jpeg', {}, halved)).header.density).toBe(150);
  });

  test('gives the focal length on film, also after a downsampling', async () => {
    const focalLength = async (file) => (await readImage(file)).metadata.focalLength;
    expect(await focalLength(await tagged({ FocalLength: '4/1', FocalLengthIn35mmFilm: '28' }))).toBe(28);
    expect(await focalLength(await tagged({ FocalLength: '4/1', FocalLengthIn35mmFilm: '0' }))).toBeUndefined();
    // 96 pixels at 40 to the centimetre are 24 mm, which is two thirds of film's 36.
    const file = await tagged({ FocalLength: '50/1', FocalPlaneXResolution: '40/1', FocalPlaneResolutionUnit: '3' });
    expect(await focalLength(file)).toBeCloseTo(75, 6);
    for (const format of ['jpeg', 'tiff'])
      expect(await focalLength((await again(file, format, {}, halved)).bytes)).toBeCloseTo(75, 6);
  });
});

describe.each(['jpeg', 'png', 'webp', 'tiff'])('no preview reaches a %s', (format) => {
  const page = (bytes, tags) => Object.assign(Uint8Array.from(bytes), { tags });
  const exifOf = (tags, ...more) => tiffFile([page([0], { 271: 'Pinhole Works', ...tags }), ...more], 1, 1);
  const strip = Buffer.from(drawn(8, 8, 3).data);

  test.each([
    ['a thumbnail', exifOf({}, page(preview)), trace],
    ['a thumbnail of bare pixels', exifOf({}, page(strip)), strip],
    ['a thumbnail that was only unlinked', joined(exifOf({}), preview), trace],
    [
      "a maker's preview with its first byte changed",
      exifOf({ 37500: joined('note\x02', preview.subarray(1)) }),
      trace,
    ],
    ["a maker's preview that is cut off", joined(exifOf({}), preview.subarray(0, -10)), trace],
  ])('from EXIF with %s', async (_, exif, telling) => {
    const { bytes, header, image } = await again(withSegment(jpeg, 0xe1, 'Exif\0\0', exif), format);
    const direct = await encodeImage({ ...photo, metadata: { exif } }, { format });
    expect([image.metadata.exif, bytes, direct].map((one) => one.includes(telling))).toEqual([false, false, false]);
    expect(String(header.exif ?? bytes)).toContain('Pinhole Works');
  });

  test('from XMP, Photoshop, the MPF list or the end of the file', async () => {
    const coded = preview.toString('base64');
    const packet = xmpPacket(
      `xmlns:g="http://ns.adobe.com/xap/1.0/g/img/" xmlns:GImage="http://ns.google.com/photos/1.0/image/" GImage:Data="${coded}"`,
      `<xmp:Thumbnails><rdf:Alt><rdf:li g:image="${coded}"/></rdf:Alt></xmp:Thumbnails>`,
    );
    const resource = (id, content) =>
      joined('8BIM', id, '\0\0', longs(content.length), content, '\0'.repeat(content.length % 2));
    const resources = joined(
      'Photoshop 3.0\0',
      resource('\x04\x0c', preview),
      resource('\x04\x04', '\x1c\x02\x78\0\x07Harbour'),
    );
    const file = joined(
      mpoFile([0x030000, withXmp(withSegment(jpeg, 0xed, resources), packet)], [0x010001, preview]),
      preview,
    );
    const { bytes } = await again(file, format);
    const direct = await encodeImage(
      { ...photo, metadata: { xmp: latin1(packet), iptc: resources } },
      { format, onWarning() {} },
    );
    for (const written of [bytes, direct]) {
      const { xmp, iptc } = (await readImage(written)).metadata;
      expect([written.includes(trace), written.includes(trace.toString('hex'))]).toEqual([false, false]);
      expect(String(xmp)).toMatch(/^(?!.*(Thumbnails|GImage|\/9j\/)).*Rating="5"/s);
      if (format !== 'webp') expect(String(iptc)).toMatch(/^.{0,40}Harbour$/s);
    }
  });
});

describe('a gain map', async () => {
  const ultraHdr = await sharp(jpeg).withGainMap().jpeg().toBuffer();
  const mapOf = async (file) => (await sharp(file).metadata()).gainMap?.image;

  test('is found by libultrahdr after the picture has changed its length', async () => {
    const { bytes, warnings } = await again(ultraHdr, 'jpeg', { quality: 30 });
    expect(await mapOf(ultraHdr)).toBeDefined();
    expect([await mapOf(bytes), warnings]).toEqual([await mapOf(ultraHdr), []]);
    expect(picturesIn(bytes).map(([, one]) => one.subarray(-2).toString('hex'))).toEqual(['ffd9', 'ffd9']);
    expect(picturesIn(bytes)[0][1].includes('urn:iso:std:iso:ts:21496:-1\0\0\0\0\0')).toBe(true);
  });

  const gains = drawn(48, 32, 1, 3);
  const hdrgm = 'xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:Version="1.0"';
  const map = withXmp(
    await sharp(gains.data, { raw: gains }).toColourspace('b-w').jpeg({ quality: 100 }).toBuffer(),
    xmpPacket(`${hdrgm} hdrgm:GainMapMax="2" hdrgm:HDRCapacityMax="2"`),
  );
  const item = (role, length) =>
    `<rdf:li rdf:parseType="Resource"><C:Item I:Semantic="${role}" I:Length="${length}"/></rdf:li>`;
  const google = 'http://ns.google.com/photos/1.0';
  const video = mp4File();
  const packet = xmpPacket(
    `${hdrgm} xmlns:C="${google}/container/" xmlns:I="${google}/container/item/" xmlns:G="${google}/camera/" G:MotionPhoto="1"`,
    `<C:Directory><rdf:Seq>${item('Primary', 0)}${item('GainMap', map.length)}${item('Original', preview.length)}${item('MotionPhoto', video.length)}</rdf:Seq></C:Directory>`,
  );
  const fromPhone = (picture) => joined(mpoFile([0x030000, withXmp(picture, packet)], [0, map]), preview, video);

  test.each([1, 5, 6])(
    'turns with the orientation %i, and the container finds it and the video',
    async (orientation) => {
      const { bytes, warnings } = await again(
        fromPhone(await pixels().withMetadata({ orientation }).jpeg().toBuffer()),
        'jpeg',
      );
      const [[, first], [, written]] = picturesIn(bytes);
      const items = [...String(first).matchAll(/Semantic="(\w+)" I:Length="(\d+)"/g)].map(([, role, length]) => [
        role,
        Number(length),
      ]);
      expect(items).toEqual([
        ['Primary', 0],
        ['GainMap', written.length],
        ['MotionPhoto', video.length],
      ]);
      expect([bytes.equals(joined(first, written, video)), warnings]).toEqual([true, []]);
      expect([String(first), String(written)]).toEqual(saying('G:MotionPhoto="1"', 'GainMapMax="2"'));

      const [width, height] = orientation > 4 ? [32, 48] : [48, 32];
      const source = { 1: (x, y) => 48 * y + x, 5: (x, y) => 48 * x + y, 6: (x, y) => 48 * (31 - x) + y }[orientation];
      const data = Uint8Array.from(gains.data, (_, i) => gains.data[source(i % width, Math.floor(i / width))]);
      const found = await readImage(written);
      expect(found).toMatchObject({ width, height, channels: 1 });
      expect(psnr(found, { data, width, height, channels: 1 }, 255)).toBeGreaterThan(38);
    },
  );

  test('and the video are missed in another format, or at another size, and nothing points at them', async () => {
    for (const { bytes, header, warnings } of [
      await again(fromPhone(jpeg), 'png'),
      await again(fromPhone(jpeg), 'jpeg', {}, halved),
    ]) {
      expect(warnings).toEqual([expect.stringMatching(/gain map.*motion video/)]);
      expect(bytes.toString('latin1')).not.toMatch(/hdrgm|MotionPhoto|Directory|ftyp|MPF/);
      expect(String(header.xmp)).toContain('Rating');
    }
  });

  test('that an editor left on a cropped picture is dropped', async () => {
    const { bytes, warnings } = await again(mpoFile([0x030000, await jpegOf(drawn(64, 64, 3))], [0, map]), 'jpeg');
    expect([bytes.includes('hdrgm'), warnings]).toEqual([false, saying('does not fit')]);
  });
});

describe('a motion video', () => {
  // Its own frames may be JPEGs.
  const video = mp4File(jpeg);

  test('lies where the older XMP says', async () => {
    const packet = xmpPacket(`xmlns:G="http://ns.google.com/photos/1.0/camera/" G:MicroVideoOffset="${video.length}"`);
    const { bytes, header } = await again(joined(withXmp(jpeg, packet), video), 'jpeg', { quality: 30 });
    expect(bytes.subarray(-/MicroVideoOffset="(\d+)"/.exec(header.xmp)[1])).toEqual(video);
  });

  test("keeps Samsung's trailer, in which a picture is blanked", async () => {
    const trailer = (picture) =>
      joined('\0\0\x01\0DualShot_1', picture, '\0\0\x30\x0aMotionPhoto_Data', video, 'SEFH index SEFT');
    const { bytes } = await again(joined(jpeg, trailer(preview)), 'jpeg', { quality: 30 });
    const expected = joined('\xff\xd9', trailer(Buffer.alloc(preview.length)));
    expect(bytes.subarray(-expected.length)).toEqual(expected);
  });
});

describe('an MPO', async () => {
  const right = await jpegOf(drawn(96, 64, 3, 5));

  test.each([0x020002, 0])('of the type %i gives both its pictures, and is written with both', async (type) => {
    const bytes = mpoFile([type, jpeg], [0x010001, preview], [type, right]);
    const { image, others } = await openImage({ name: 'a.mpo', bytes }, {});
    const file = joined(...(await encode(image, { format: 'jpeg' }, 'b.mpo', await others())));
    const pictures = picturesIn(file);
    expect(pictures.map(([type]) => type)).toEqual([type, type]);
    expect(joined(...pictures.map(([, one]) => one))).toEqual(file);
    expect(file.includes(Buffer.of(77, 0, 0, 0, 0xe8, 3, 0, 0))).toBe(true);
    for (const [page, truth] of [jpeg, right].entries()) {
      expect(psnr(await readImage(pictures[page][1], { onWarning() {} }), await readImage(truth), 255)).toBeGreaterThan(
        35,
      );
      expect((await readImage(bytes, { page })).data).toEqual((await readImage(truth)).data);
    }
    await expect(readImage(bytes, { page: 2 })).rejects.toMatchObject(failure('INVALID_OPTION', 'from 0 to 1'));
  });

  test('that lists one picture many times gives no more than its bytes hold', async () => {
    const bytes = mpoFile([0x020002, jpeg], [0x020002, right], ...Array(500).fill([0x020002, Buffer.of()]));
    // The entries start 60 bytes into the file.
    bytes.fill(Buffer.from(bytes.subarray(76, 92)), 92, 92 + 16 * 500);
    const { others } = await openImage({ name: 'a.mpo', bytes }, { onWarning() {} });
    expect((await others()).length).toBeLessThan(bytes.length / right.length);
  });

  test('says when a picture is left out, or missing', async () => {
    const file = mpoFile([0x020002, jpeg], [0x020002, right]);
    expect((await again(file, 'jpeg')).warnings).toEqual(saying('others were left out'));
    expect((await again(file.subarray(0, -right.length), 'jpeg')).warnings).toEqual(saying('missing'));
  });
});
