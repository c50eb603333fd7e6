// No plane is lost, scrambled or left blurred.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, test, vi } from 'vitest';
import { convolve, deconvolve, downsample, psf, sharpen } from '../../lib/index.js';
import { loadSource } from '../../lib/io/files.js';
import { encodeFrames } from '../../lib/io/frames.js';
import { encodeImage, readImage, readVolume } from '../../lib/io/index.js';
import { openAllSeries } from '../../lib/io/open.js';
import { volumeOf } from '../../lib/io/series.js';
import { heldFrames } from '../../lib/io/stream.js';
import { failure, scratch } from '../support/files.js';
import { fitsUnit, littleEndian, npyFile, omeImage, omeXml, stkFile, tiffFile } from '../support/instruments.js';
import { asType, scene } from '../support/scenes.js';

const quiet = { onWarning() {} };
/** Pages of 5 × 3 that are each filled with their number. */
const numbered = (count, from = 0) => Array.from({ length: count }, (_, page) => new Uint16Array(15).fill(from + page));
const described = (pages, description, tags = {}) => tiffFile(pages, 5, 3, { tags: { 270: description, ...tags } });
const behindOne = (count) => [Uint16Array.from(numbered(count).flatMap((page) => [...page]))];

/** Each image of a file, with all its time points. */
async function framesOf(source, options = quiet) {
  const all = await openAllSeries(await loadSource(source), undefined, options);
  const read = (series) => Promise.all(Array.from({ length: series.times }, (_, time) => volumeOf(series, time)));
  return Promise.all(all.map(async (series) => ({ ...series, data: (await read(series)).map(({ data }) => data) })));
}

/** For each image, the number in each plane: through the channels, then the slices, then time. */
const numbersOf = (parts) =>
  parts.map(({ data, channels }) => data.flatMap((one) => [...one].filter((_, i) => i % (15 * channels) < channels)));

const rewritten = async (parts, format = 'tiff') =>
  Buffer.concat(await encodeFrames([parts].flat().map(heldFrames), { format }, 'a', () => {}));

/** Also once it has been written and read again. */
async function expectPlanes(source, numbers, axes = {}) {
  const parts = await framesOf(source);
  expect([numbersOf(parts), parts[0]]).toMatchObject([numbers, axes]);
  const file = await rewritten(parts);
  const again = await framesOf(file);
  expect([numbersOf(again), again[0]]).toMatchObject([numbers, axes]);
  return file;
}

describe('planes behind one directory', () => {
  const stacks = {
    ImageJ: (count) => described(behindOne(count), 'ImageJ=1.54\nimages=4\nslices=4\n', { 279: 30 }),
    tifffile: (count) => described(behindOne(count), '{"truncated": true, "shape": [4, 3, 5]}', { 279: 30 }),
    MetaMorph: (count) => stkFile(behindOne(count)[0], 5, 3, 4, 0.25),
  };

  test.each(Object.keys(stacks))('are all read, as %s stores them', async (writer) => {
    const file = await expectPlanes(stacks[writer](4), [[0, 1, 2, 3]], { slices: 4 });
    expect((await sharp(file).metadata()).pages).toBe(4);
    expect((await readImage(stacks[writer](4), { page: 2 })).data[0]).toBe(2);
    await expect(readImage(stacks[writer](4))).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', '4 pages'));
  });

  test.each(Object.keys(stacks))('are refused when %s declares more, and never made of other bytes', async (writer) => {
    for (const read of [readVolume, readImage])
      await expect(read(stacks[writer](3))).rejects.toMatchObject(failure('INVALID_FILE', '3 of its 4 planes'));
    expect((await readImage(stacks[writer](3), { page: 0 })).width).toBe(5);
  });

  test("MetaMorph's are calibrated, and are time points if the stage stood still", async () => {
    const [planes] = behindOne(4);
    expect((await readVolume(stkFile(planes, 5, 3, 4, -0.25))).metadata.voxelSize).toEqual({
      x: 0.16,
      y: 0.16,
      z: 0.25,
    });
    await expectPlanes(stkFile(planes, 5, 3, 4, 0), [[0, 1, 2, 3]], { slices: 1, times: 4 });
  });
});

describe('Micro-Manager', () => {
  const axes = 'ImageJ=1.53\nimages=12\nchannels=2\nslices=3\nframes=2\n';

  test.each([
    ['zct', [0, 3, 1, 4, 2, 5, 6, 9, 7, 10, 8, 11]],
    ['tcz', [0, 2, 4, 6, 8, 10, 1, 3, 5, 7, 9, 11]],
  ])('has its order=%s followed', async (order, numbers) => {
    const file = await expectPlanes(described(numbered(12), `${axes}order=${order}\n`), [numbers]);
    expect(file.toString('latin1')).toContain(`order=${order}`);
    // ImageJ reads the planes one after another, and looks at no directory but the first.
    expect(file.subarray(8, 368)).toEqual(littleEndian(behindOne(12)[0]));
  });

  test("has both descriptions read: OME's axes, and ImageJ's calibration", async () => {
    const descriptions = [omeXml(omeImage({ SizeZ: 3, SizeC: 2 })), 'ImageJ=1.53\nimages=6\nunit=um\nspacing=2\n'];
    for (const second of [descriptions, descriptions.toReversed()]) {
      const file = described(numbered(6), { twice: second }, { 282: { ratio: [4, 1] }, 283: { ratio: [4, 1] } });
      const metadata = { voxelSize: { x: 0.25, y: 0.25, z: 2 } };
      await expectPlanes(file, [[0, 3, 1, 4, 2, 5]], { slices: 3, channels: 2, metadata });
    }
  });
});

describe('several stacks in a TIFF', () => {
  const positions = described(
    numbered(5),
    omeXml(
      omeImage({ SizeZ: 2 }, '<TiffData IFD="3" PlaneCount="2"/>', 'left'),
      omeImage({ SizeC: 3 }, '<TiffData IFD="0" PlaneCount="3"/>', 'right'),
    ),
  );

  test("OME's positions each keep their axes and their name", async () => {
    const file = await expectPlanes(positions, [
      [3, 4],
      [0, 1, 2],
    ]);
    expect(file.toString('latin1')).toMatch(/Name="left".*SizeZ="2".*Name="right".*SizeC="3"/);
    expect(numbersOf(await framesOf(await rewritten(await framesOf(positions), 'fits')))).toEqual([
      [3, 4],
      [0, 1, 2],
    ]);
    await expect(rewritten(await framesOf(positions), 'npy')).rejects.toMatchObject(
      failure('UNSUPPORTED_FORMAT', '2 separate'),
    );
  });

  test('one position is chosen, and is written without the others', async () => {
    const onWarning = vi.fn();
    expect((await readVolume(positions, { onWarning })).slices).toBe(2);
    const right = await readVolume(positions, { onWarning, position: 1 });
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('2 positions')]]);
    const xml = (await rewritten([{ ...right, data: [right.data], times: 1 }])).toString('latin1');
    expect(xml.match(/Name="\w+"/g)).toEqual(['Name="right"']);
  });

  test('an array of more axes than three has the first ones as time', async () => {
    const file = described(numbered(16), '{"shape": [2, 2, 2, 2, 3, 5]}');
    await expectPlanes(file, [[...Array(16).keys()]], { times: 4, slices: 2, channels: 2 });
  });

  test('arrays that tifffile wrote one after another stay apart', async () => {
    const pages = numbered(5);
    pages[0].tags = { 270: '{"shape": [2, 3, 5]}' };
    pages[2].tags = { 270: '{"shape": [3, 3, 5]}' };
    await expectPlanes(tiffFile(pages, 5, 3), [
      [0, 1],
      [2, 3, 4],
    ]);
  });

  test.each(['ImageJ=1.53\nimages=3\nslices=3\n', omeXml(omeImage({ SizeZ: 3 }))])(
    'pages that a description leaves out are one more',
    async (description) => {
      const pages = numbered(5);
      pages[0].tags = { 270: description };
      await expectPlanes(tiffFile(pages, 5, 3), [
        [0, 1, 2],
        [3, 4],
      ]);
    },
  );

  test.each([
    ['ImageJ=1.53\nimages=4\nchannels=2\nslices=3\n', '4 of its 6'],
    ['{"shape": [2, 3, 3, 5]}', '4 of its 6'],
    [omeXml(omeImage({ SizeZ: 3 }), omeImage({ SizeZ: 3 })), '4 of its 6'],
    [omeXml(omeImage({ SizeZ: 4 }, '<TiffData IFD="1" PlaneCount="4"/>')), '3 of its 4'],
  ])('fewer planes than are declared are refused: %#', async (description, message) => {
    await expect(readVolume(described(numbered(4), description))).rejects.toMatchObject(
      failure('INVALID_FILE', message),
    );
  });

  test('reduced copies are neither read as planes nor written', async () => {
    const copy = () => Object.assign(new Uint16Array(15).fill(0x4242), { tags: { 254: 1 } });
    const file = await expectPlanes(tiffFile([copy(), ...numbered(2), copy()], 5, 3), [[0, 1]]);
    expect(file.includes('BBBB')).toBe(false);
    const one = await encodeImage(await readImage(tiffFile([...numbered(1, 7), copy()], 5, 3)), { format: 'tiff' });
    expect(await sharp(one).metadata()).toMatchObject({ pages: 1 });
  });
});

describe('an OME set', () => {
  const run = (name, first) =>
    `<TiffData ${first} IFD="0" PlaneCount="2"><UUID FileName="${name}.tif">urn:uuid:${name}</UUID></TiffData>`;
  const split = omeImage({ SizeZ: 4 }, run('a', 'FirstZ="0"') + run('b', 'FirstZ="2"'));
  const signed = (name, ...content) => omeXml(...content).replace('<OME ', `<OME UUID="urn:uuid:${name}" `);
  function folder(xmlOf) {
    const path = scratch();
    for (const [i, name] of ['a', 'b'].entries())
      writeFileSync(path(`${name}.tif`), described(numbered(2, 2 * i), xmlOf(name)));
    return path;
  }

  test('is joined from either file, and written as one that names no other', async () => {
    const path = folder((name) => signed(name, split));
    for (const name of ['a.tif', 'b.tif'])
      expect((await expectPlanes(path(name), [[0, 1, 2, 3]])).toString('latin1')).not.toMatch(/uuid|FileName/i);
    expect((await framesOf(path('a.tif')))[0].otherFiles).toEqual([path('b.tif')]);
  });

  test('may keep its XML in a companion file', async () => {
    const path = folder((name) => signed(name, '<BinaryOnly MetadataFile="all.companion.ome" UUID="urn:uuid:all"/>'));
    writeFileSync(path('all.companion.ome'), `\ufeff${signed('all', split)}`);
    await expectPlanes(path('b.tif'), [[0, 1, 2, 3]]);
  });

  test.each([true, false])(
    'of a position a file gives each its own. The files state their UUID: %s',
    async (isSigned) => {
      const images = ['a', 'b'].map((name) => omeImage({ SizeZ: 2 }, run(name, ''), `at_${name}`));
      const path = folder((name) => (isSigned ? signed(name, ...images) : omeXml(...images)));
      const file = await expectPlanes(path('b.tif'), [[2, 3]]);
      expect(file.toString('latin1').match(/at_\w/g)).toEqual(['at_b']);
    },
  );

  test('reaches no file of another set or folder, and follows no link', async () => {
    const path = folder((name) => signed(name, split));
    const refusal = failure('UNSUPPORTED_FORMAT', /part of an OME set.*'b\.tif'/);
    const first = (image) => described(numbered(2), signed('a', image));
    await expect(readVolume(first(split))).rejects.toMatchObject(refusal);
    writeFileSync(path('guess.tif'), first(split.replace('urn:uuid:b', 'urn:uuid:c')));
    await expect(readVolume(path('guess.tif'))).rejects.toMatchObject(refusal);
    mkdirSync(path('inner'));
    writeFileSync(path('inner', 'a.tif'), first(split.replace('b.tif', '../b.tif')));
    await expect(readVolume(path('inner', 'a.tif'))).rejects.toMatchObject(refusal);
    symlinkSync(path('b.tif'), path('inner', 'b.tif'));
    await expect(readVolume(path('inner', 'a.tif'))).rejects.toMatchObject(refusal);
  });
});

describe("a camera's chips in FITS", () => {
  const extension = (name, value) =>
    fitsUnit(
      new Int16Array(15).fill(value),
      [5, 3],
      { PCOUNT: 0, GCOUNT: 1, EXTNAME: `'${name}'` },
      { XTENSION: "'IMAGE   '" },
    );
  const primary = fitsUnit(new Uint8Array(), [], { EXTEND: 'T' });

  test('a preview is not written', async () => {
    const image = await readImage(Buffer.concat([primary, ...['SCI', 'Thumbnail', 'DQ'].map(extension)]), quiet);
    expect(String(await encodeImage(image, { format: 'fits' })).match(/'(SCI|Thumbnail|DQ)'/g)).toEqual([
      "'SCI'",
      "'DQ'",
    ]);
  });

  test.each([
    [['ERR', 'SCI', 'DQ', 'SCI', 'DQ'], [1, 3], 0],
    [['CHIP1', 'CHIP2', 'WEIGHT'], [0, 1], 1],
  ])('of %j the light is read, and the rest is written as it was', async (names, light, warnings) => {
    const onWarning = vi.fn();
    const parts = await framesOf(Buffer.concat([primary, ...names.map(extension)]), { onWarning });
    expect([numbersOf(parts).flat(), onWarning.mock.calls.length]).toEqual([light, warnings]);
    const file = await rewritten(
      parts.map((part) => ({ ...part, data: [part.data[0].map((value) => value + 100)] })),
      'fits',
    );
    expect(file.length).toBe(2880 * (1 + 2 * names.length));
    for (const [page, name] of names.entries()) {
      const { data, metadata } = await readImage(file, { page });
      expect(data[0]).toBe(light.includes(page) ? page + 100 : page);
      expect(metadata.fits.cards.join()).toContain(`'${name}'`);
    }
  });
});

describe('a last band', () => {
  const bands = asType(scene(24, 20, 4), Float32Array, 900);
  const withLast = (value) => ({ ...bands, data: bands.data.map((sample, i) => (i % 4 === 3 ? value(i) : sample)) });
  const npy = ({ data }) => npyFile(littleEndian(data), '<f4', [20, 24, 4]);
  const tiff = ({ data }, tags) => tiffFile([data], 24, 20, { tags: { 262: 2, 277: 4, 338: 2, ...tags } });
  const byTifffile = { 270: '{"shape": [20, 24, 4]}' };
  const last = ({ data }) => data.filter((_, i) => i % 4 === 3);

  test.each([
    ['an array', npy(bands), 1],
    ['an array from 0 to 1', npy(withLast((i) => Math.min(1, i / 1900))), 1],
    ['an array with a cut-out', npy(withLast((i) => Number(i > 300))), undefined],
    ["tifffile's RGBA that is never opaque", tiff(bands, byTifffile), 1],
    [
      "tifffile's RGBA that fades",
      tiff(
        withLast((i) => Math.min(1, i / 1900)),
        byTifffile,
      ),
      undefined,
    ],
    ['a TIFF that does not call it alpha', tiff(bands, { 338: 0 }), 1],
    ['a TIFF of two greys', tiffFile([bands.data], 48, 20, { tags: { 277: 2 } }), 1],
  ])('is told from alpha in %s', async (_, file, extraBands) => {
    const image = await readImage(file);
    expect(image.metadata.extraBands).toBe(extraBands);
    expect(await readImage(await encodeImage(image, { format: 'tiff' }))).toEqual(image);
  });

  const blur = psf.gaussian({ sigma: 1 });
  test.each([
    ['deconvolve', (image) => deconvolve(image, blur, { method: 'wiener', snr: 100 })],
    ['convolve', (image) => convolve(image, blur)],
    ['sharpen', (image) => sharpen(image, { sigma: 0.5 })],
    ['downsample', (image) => downsample(image, { factor: 2 })],
  ])('goes through %s as it would alone', async (_, filter) => {
    const alone = await filter({ data: last(bands), width: 24, height: 20 });
    expect(last(await filter(await readImage(npy(bands))))).toEqual(alone.data);
  });

  test('is not written as alpha', async () => {
    await expect(encodeImage(await readImage(npy(bands)), { format: 'png', white: 900 })).rejects.toMatchObject(
      failure('UNSUPPORTED_FORMAT', 'last band'),
    );
  });

  test('four slices that tifffile called RGBA are a stack, and keep their layout as a picture', async () => {
    const strips = { 262: 2, 277: 4, 284: 2, 338: 2, 273: [8, 38, 68, 98], 279: [30, 30, 30, 30] };
    const file = described(behindOne(4), '{"shape": [4, 3, 5]}', strips);
    await expectPlanes(file, [[0, 1, 2, 3]], { slices: 4, channels: 1 });
    const image = await readImage(file);
    expect([[...image.data.subarray(0, 4)], image.metadata]).toEqual([[0, 1, 2, 3], { extraBands: 1, planar: true }]);
    expect(await readImage(await encodeImage(image, { format: 'tiff' }))).toEqual(image);
  });
});
