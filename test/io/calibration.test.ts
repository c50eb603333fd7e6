// What the files of instruments say is kept, and stays true.
import sharp from 'sharp';
import { describe, expect, test, vi } from 'vitest';
import { downsample, sharpen } from '../../lib/index.js';
import { integersOf, readDirectory, textOf } from '../../lib/io/directory.js';
import { encodeImage, readImage, readVolume } from '../../lib/io/index.js';
import { encodeVolume } from '../../lib/io/volume.js';
import { bigEndian, fitsUnit, littleEndian, omeImage, omeXml, tiffFile } from '../support/instruments.js';

const quiet = { onWarning() {} };
const asTiff = (image) => encodeImage(image, { format: 'tiff', ...quiet });
const stackAs = async (volume, format, options = quiet) =>
  Buffer.concat(await encodeVolume(volume, format, 'a', options));
const blank = (count) => Array.from({ length: count }, () => new Uint16Array(15));
const samplesOf = async (file) => [...(await sharp(file).toColourspace('b-w').raw().toBuffer())];

test.each([
  ['PGM', Buffer.from('P2 3 1 4095 0 819 4095')],
  ['packed TIFF', tiffFile([Uint8Array.of(0, 0x03, 0x33, 0xff, 0xf0)], 3, 1, { tags: { 258: 12 } })],
])('a %s of 12 bits is as bright in a PNG or a WebP, and keeps its counts in a TIFF', async (_, file) => {
  const [image, onWarning] = [await readImage(file), vi.fn()];
  expect([...(await readImage(await encodeImage(image, { format: 'png', onWarning }))).data]).toEqual([
    0, 13_107, 65_535,
  ]);
  expect(onWarning).not.toHaveBeenCalled();
  expect(await samplesOf(await encodeImage(image, { format: 'webp', lossless: true, ...quiet }))).toEqual([0, 51, 255]);
  const tiff = await asTiff(image);
  expect([[...(await readImage(tiff)).data], integersOf(readDirectory(tiff).get(281))]).toEqual([
    [0, 819, 4095],
    [4095],
  ]);
});

describe('ImageJ', () => {
  const stack = (lines, tags = {}, isBig = false) =>
    tiffFile(blank(4), 5, 3, {
      isBig,
      tags: {
        270: `ImageJ=1.54\nimages=4\n${lines}`,
        282: { ratio: [1, 80] },
        283: { ratio: [1, 80] },
        296: 1,
        ...tags,
      },
    });
  const again = async (file, options) => readDirectory(await stackAs(await readVolume(file, options), 'tiff'));

  test.each([
    'unit=nm\nspacing=250\nxorigin=2.5\ncf=0\nc0=-32768.0\nc1=1.0\nvunit=HU\nmin=3.0\nmax=900.0\n',
    'unit=arcsec\nspacing=3\n',
    'unit=nm\nzunit=mm\nspacing=0.002\n',
  ])('keeps its calibration, in its own units: %j', async (lines) => {
    const fields = await again(stack(`slices=4\n${lines}`));
    expect(textOf(fields.get(270)).split('\n')).toEqual(expect.arrayContaining(lines.split('\n')));
    const [pixels, length] = integersOf(fields.get(282));
    expect(length / pixels).toBe(80);
  });

  test('means a spacing of 1 by none, so one that is not known is written otherwise', async () => {
    const volume = await readVolume(stack('slices=4\nunit=micron\n'));
    expect(volume.metadata.voxelSize).toEqual({ x: 80, y: 80, z: 1 });
    const metadata = { voxelSize: { x: 2, y: 2 } };
    expect((await readVolume(await stackAs({ ...volume, metadata }, 'tiff'))).metadata.voxelSize).toEqual({
      x: 2,
      y: 2,
    });
  });

  test("keeps its channels' colours, ranges and labels, from either byte order", async () => {
    const luts = [0, 1].map((channel) => Buffer.alloc(768, 7 + channel));
    const labels = [...'abcd'].map((letter) => Uint16Array.of(letter.charCodeAt(0)));
    const ranges = Float64Array.of(0, 100, 5, 900);
    const itemsOf = (inOrder) => {
      const list = [0x494a494a, 0x6c61626c, 4, 0x72616e67, 1, 0x6c757473, 2];
      return [inOrder(Uint32Array.from(list)), ...labels.map(inOrder), inOrder(ranges), ...luts];
    };
    for (const inOrder of [bigEndian, littleEndian]) {
      const items = itemsOf(inOrder);
      const tags = { 50838: items.map(({ length }) => length), 50839: Buffer.concat(items) };
      const file = stack('channels=2\nslices=2\norder=zct\nmode=color\n', tags, inOrder === bigEndian);
      const fields = await again(file);
      expect(fields.get(50839).bytes).toEqual(Buffer.concat(itemsOf(littleEndian)));
      expect(integersOf(fields.get(50838))).toEqual(tags[50838]);
      expect(textOf(fields.get(270)).match(/mode=\w+/g)).toEqual(['mode=color']);
      expect((await again(file, { channel: 1 })).has(50839)).toBe(false);
    }
  });

  const green = Array.from({ length: 768 }, (_, i) => (i >> 8 === 1 ? 257 * (i % 256) : 0));
  const picture = (tags) => tiffFile([Uint8Array.of(3, 200)], 2, 1, { tags: { 270: 'ImageJ=1.54\n', ...tags } });

  test.each([{ 262: 3, 320: green }, { 262: 0 }])('keeps a lookup table beside the samples: %#', async (tags) => {
    const image = await readImage(picture(tags));
    expect([...image.data]).toEqual([3, 200]);
    const fields = readDirectory(await asTiff(image));
    for (const [tag, value] of Object.entries(tags))
      expect(integersOf(fields.get(Number(tag)))).toEqual([value].flat());
  });

  test("applies a photograph's palette, whose numbers are no light", async () => {
    const palette = Array.from({ length: 768 }, (_, i) => 257 * ((i * i * 37) % 251));
    expect((await readImage(picture({ 262: 3, 320: palette }))).channels).toBe(3);
  });
});

test('one plane of OME keeps its XML, without a preview', async () => {
  const xml = omeXml(
    omeImage({}, '<Channel ID="Channel:0" Name="DAPI"/><TiffData/>').replace(
      '</Image>',
      '<Thumbnail href="x"/></Image>',
    ),
  );
  const written = textOf(
    readDirectory(await asTiff(await readImage(tiffFile(blank(1), 5, 3, { tags: { 270: xml } })))).get(270),
  );
  expect([written.includes('DAPI'), written.includes('Thumbnail')]).toEqual([true, false]);
});

/** One soft spot, whose middle is at these numbers of a column and a row. */
const spot = [41.3, 22.8];
const field = Float32Array.from({ length: 80 * 60 }, (_, i) =>
  Math.exp(-(((i % 80) - spot[0]) ** 2 + (Math.floor(i / 80) - spot[1]) ** 2) / 50),
);

function spotIn({ data, width }) {
  const moment = (weight) => data.reduce((sum, value, i) => sum + value * weight(i), 0);
  return [(i) => i % width, (i) => Math.floor(i / width)].map((place) => moment(place) / moment(() => 1));
}

describe('a map', () => {
  const keys = (rasterType) => [1, 1, 0, 2, 1025, 0, 1, rasterType, 3072, 0, 1, 32_633];
  const tied = { 33550: { doubles: [0.5, 0.25, 0] }, 33922: { doubles: [3, 4, 0, 5e5, 4e6, 0] } };
  const turned = { 34264: { doubles: [0.4, 0.3, 0, 5e5, 0.3, -0.4, 0, 4e6, 0, 0, 0, 0, 0, 0, 0, 1] } };

  test.each([Uint8Array, Float32Array])(
    'of %o keeps its tags, but for statistics, and a PNG says that it cannot',
    async (Type) => {
      const tags = { ...tied, 34735: keys(1), 34736: { doubles: [6_378_137] }, 34737: 'WGS 84|', 42113: '7' };
      const items = ['<Item name="SCALE">2</Item>', '<Item name="STATISTICS_MEAN" sample="0">3</Item>'];
      const file = tiffFile([new Type(15)], 5, 3, { tags: { ...tags, 42112: items.join('') } });
      const [image, onWarning] = [await readImage(file), vi.fn()];
      expect(image.metadata.missing).toBe(7);
      const [before, after] = [file, await asTiff(image)].map(readDirectory);
      for (const tag of Object.keys(tags).map(Number)) expect(after.get(tag).bytes).toEqual(before.get(tag).bytes);
      expect(textOf(after.get(42112))).toBe(items[0]);
      await encodeImage(image, { format: 'png', onWarning });
      expect(onWarning).toHaveBeenCalledWith(expect.stringContaining('the place on the map'));
    },
  );

  test.each([tied, turned].flatMap((tags) => [1, 2].map((rasterType) => [rasterType, tags])))(
    'keeps each place when it is made smaller: %#',
    async (rasterType, tags) => {
      const placeIn = (image) => {
        const { pixelScale: scale, tiepoints: tie, transformation: m } = image.metadata.geoTiff;
        const [i, j] = spotIn(image).map((index) => index + (rasterType === 1 ? 0.5 : 0));
        return m
          ? [m[0] * i + m[1] * j + m[3], m[4] * i + m[5] * j + m[7]]
          : [tie[3] + (i - tie[0]) * scale[0], tie[4] - (j - tie[1]) * scale[1]];
      };
      const image = await readImage(tiffFile([field], 80, 60, { tags: { ...tags, 34735: keys(rasterType) } }));
      const small = await readImage(await asTiff(await downsample(image, { factor: 2.5 })));
      expect(placeIn(small)).toEqual(placeIn(image).map((value) => expect.closeTo(value, 2)));
    },
  );
});

test.each([
  [Float32Array, -9999],
  [Float32Array, Number.NaN],
  [Uint16Array, 0],
])('in %o, a no-data value of %d stays that, and does not spread into the data', async (Type, missing) => {
  const drawn = (width, height, edge) =>
    Type.from({ length: 3 * width * height }, (_, i) =>
      i % 3 === 1 && Math.floor(i / 3) % width < edge ? missing : 500,
    );
  const image = { data: drawn(40, 20, 12), width: 40, height: 20, metadata: { missing } };
  expect((await downsample(image, { factor: 2 })).data.map(Math.round)).toEqual(drawn(20, 10, 6));
  expect((await sharpen(image, { sigma: 0.5 })).data.map(Math.round)).toEqual(image.data);
});

describe('a sky', () => {
  const axes = { CTYPE1: "'RA---TAN'", CTYPE2: "'DEC--TAN'" };
  const matrix = { CRPIX1: 10, CRPIX2: '5.5D1', CD1_1: 0.8, CD1_2: 0.6, CD2_1: -0.6, CD2_2: 0.8 };

  /** In the plane of projection, by the standard's own equations. */
  function placeIn(image) {
    const value = (key, otherwise = 0) =>
      Number.parseFloat(
        image.metadata.fits.cards
          .find((card) => card.startsWith(key.padEnd(8)))
          ?.slice(10)
          .replace('D', 'e') ?? otherwise,
      );
    const [u, v] = spotIn(image).map((index, axis) => index + 1 - value(`CRPIX${axis + 1}`));
    const [x, y] = [u + value('A_2_0') * u * u, v + value('B_1_2') * u * v * v];
    if (value('CD1_1')) return [1, 2].map((axis) => value(`CD${axis}_1`) * x + value(`CD${axis}_2`) * y);
    return [value('CDELT1', 1) * x, value('CDELT2', 1) * y];
  }

  test.each([
    { CRPIX1: 40.5, CRPIX2: 30.5, CDELT1: -0.5, CDELT2: 0.5 },
    {},
    matrix,
    { ...matrix, A_2_0: 0.01, B_1_2: 0.0002 },
  ])('keeps each star in its place when it is made smaller: %#', async (cards) => {
    const [image, onWarning] = [await readImage(fitsUnit(field, [80, 60], { ...axes, ...cards })), vi.fn()];
    const small = await readImage(
      await encodeImage(await downsample(image, { factor: 2.5 }), { format: 'fits', onWarning }),
    );
    expect(placeIn(small)).toEqual(placeIn(image).map((value) => expect.closeTo(value, 1)));
    expect(onWarning).not.toHaveBeenCalled();
  });

  const rows = Uint8Array.of(10, 20, 30);

  test.each(['png', 'tiff'])('has its first row at the bottom of a %s, unless it says otherwise', async (format) => {
    const exported = async (file) => samplesOf(await encodeImage(await readImage(file), { format, ...quiet }));
    expect(await exported(fitsUnit(rows, [1, 3]))).toEqual([30, 20, 10]);
    expect(await exported(fitsUnit(rows, [1, 3], { ROWORDER: "'TOP-DOWN'" }))).toEqual([10, 20, 30]);
    expect(await exported(await encodeImage({ data: rows, width: 1, height: 3 }, { format: 'fits' }))).toEqual([
      10, 20, 30,
    ]);
  });

  test('has each slice of a cube turned over in a TIFF, which says that the header is lost', async () => {
    const [cube, onWarning] = [await readVolume(fitsUnit(Uint8Array.of(1, 2, 3, 4), [1, 2, 2])), vi.fn()];
    expect([...(await readVolume(await stackAs(cube, 'tiff', { onWarning }))).data]).toEqual([2, 1, 4, 3]);
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('the FITS header')]]);
    expect([...(await readVolume(await stackAs(cube, 'npy'))).data]).toEqual([1, 2, 3, 4]);
  });
});

describe('a history', () => {
  const record = { name: 'é <&>\nEND', padding: ' '.repeat(150) };
  const image = {
    data: new Uint8Array(15),
    width: 5,
    height: 3,
    metadata: { history: ['first', JSON.stringify(record)] },
  };

  test('is in the cards of FITS', async () => {
    const { cards } = (await readImage(await encodeImage(image, { format: 'fits' }))).metadata.fits;
    const lines = cards.filter((card) => card.startsWith('HISTORY ')).map((card) => card.slice(8));
    expect([lines[0].trim(), JSON.parse(lines.slice(1, -1).join(''))]).toEqual(['first', record]);
  });

  test("is in a TIFF, and once in OME's XML however often that is written", async () => {
    const once = await readImage(
      await asTiff({ ...image, metadata: { ...image.metadata, ome: omeXml(omeImage({})) } }),
    );
    const { history, ome } = (await readImage(await asTiff(once))).metadata;
    expect([history[0], JSON.parse(history[1])]).toEqual(['first', record]);
    expect(ome.match(/<CommentAnnotation|<AnnotationRef|<Value>first|&lt;&amp;/g)).toHaveLength(4);
  });
});

test.each(['tiff', 'fits', 'npy'])('an infinite sample is missing, and stays as it was in %s', async (format) => {
  const data = Float32Array.of(1, Infinity, -Infinity);
  const file = await encodeImage({ data, width: 3, height: 1, metadata: { sampleType: 'int16' } }, { format });
  expect(await readImage(file)).toMatchObject({ data, metadata: { missing: Number.NaN } });
});
