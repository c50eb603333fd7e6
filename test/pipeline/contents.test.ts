// Each picture of a file must come back as `deconvolve` restores it alone, and in its place.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { deconvolve, psf } from '../../lib/index.js';
import { readImage, readVolume, restoreFile, writePsf } from '../../lib/io/index.js';
import { deblur } from '../cli/support.js';
import { photo } from '../support/commands.js';
import { failure, scratch } from '../support/files.js';
import { fitsUnit, omeImage, omeXml, tiffFile } from '../support/instruments.js';
import { dngFile, heicFile, mpoFile, picturesIn } from '../support/photos.js';
import { asType, maxDifference, scene } from '../support/scenes.js';

const soft = psf.gaussian({ sigma: 1 });
const quick = { psf: soft, method: 'wiener', snr: 100 };
const restored = async (image) => (await deconvolve(image, soft, { method: 'wiener', snr: 100 })).data;
const planes = [1, 2, 3, 4].map((seed) => asType(scene(24, 20, 1, seed), Float32Array, 1000));

const chips = Buffer.concat([
  fitsUnit(new Uint8Array(), [], { EXTEND: 'T' }),
  ...['SCI', 'ERR', 'SCI'].map((name, i) =>
    fitsUnit(planes[i].data, [24, 20], { PCOUNT: 0, GCOUNT: 1, EXTNAME: `'${name}'` }, { XTENSION: "'IMAGE'" }),
  ),
]);

test('every SCI extension is restored, and the errors between them are not', async () => {
  const { data, record } = await restoreFile(chips, quick);
  const expected = [await restored(planes[0]), planes[1].data, await restored(planes[2])];
  for (const [page, samples] of expected.entries()) expect((await readImage(data, { page })).data).toEqual(samples);
  expect(record.parts).toHaveLength(2);
  await expect(restoreFile(chips, { ...quick, format: 'npy' })).rejects.toMatchObject(
    failure('UNSUPPORTED_FORMAT', '2 separate pictures'),
  );
});

test('downsample does every extension too', async () => {
  const path = scratch();
  writeFileSync(path('in.fits'), chips);
  await deblur('downsample', path('in.fits'), '--factor', '2', '-o', path('out.fits'));
  for (const page of [0, 2]) expect((await readImage(path('out.fits'), { page })).width).toBe(12);
});

test('every position of an OME-TIFF is restored, and keeps its record', async () => {
  const sizes = { Type: 'float', SizeX: 24, SizeY: 20, SizeZ: 2 };
  const xml = omeXml(
    ...[0, 2].map((page) => omeImage(sizes, `<TiffData IFD="${page}" PlaneCount="2"/>`, `at ${page}`)),
  );
  const input = tiffFile(
    planes.map(({ data }) => data),
    24,
    20,
    { tags: { 270: xml } },
  );
  const { data, record } = await restoreFile(input, quick);
  for (const position of [0, 1]) {
    const [before, after] = await Promise.all([input, data].map((file) => readVolume(file, { position })));
    expect(after.data).toEqual(await restored(before));
  }
  const { history } = (await readVolume(data, { position: 0 })).metadata;
  expect(JSON.parse(history.at(-1))).toMatchObject(record.parts[0]);
  await expect(restoreFile(input)).rejects.toMatchObject({ details: { remedy: 'psf' } });
});

test("an MPO's second picture is restored", async () => {
  const views = await Promise.all([1, 2].map((seed) => photo(48, 40, 'jpeg', seed)));
  const { data } = await restoreFile(mpoFile([0x020002, views[0]], [0x020002, views[1]]), { ...quick, quality: 100 });
  const [before, after] = await Promise.all([views[1], picturesIn(data)[1][1]].map((file) => readImage(file)));
  expect(maxDifference(after.data, await restored(before))).toBeLessThan(6);
  expect(maxDifference(after.data, before.data)).toBeGreaterThan(20);
});

test('a HEIC becomes a JPEG and a raw file a TIFF, even when they are left alone', async () => {
  const path = scratch();
  mkdirSync(path('in'));
  writeFileSync(path('in/a.HEIC'), heicFile('tile'));
  writeFileSync(path('in/a.jpg'), await photo(21, 20));
  writeFileSync(
    path('in/b.dng'),
    dngFile(64, 48, (x) => x / 80),
  );
  writeFileSync(path('none.txt'), '1');
  await deblur(path('in'), '--out-dir', path('out'), '--psf', path('none.txt'));
  const found = readdirSync(path('out')).map(async (name) => [name, await sharp(path('out', name)).metadata()]);
  expect(Object.fromEntries(await Promise.all(found))).toMatchObject({
    'a.jpg': { format: 'jpeg', width: 21 },
    'a-2.jpg': { format: 'jpeg' },
    'b.tif': { format: 'tiff', depth: 'ushort', channels: 3 },
  });
});

test('HISTORY has the command and the record, and names no folder and no other picture', async () => {
  const path = scratch();
  mkdirSync(path('private'));
  const inputs = ['m51.fits', 'secret.fits'].map((name) => path('private', name));
  for (const input of inputs) writeFileSync(input, fitsUnit(planes[0].data, [24, 20]));
  const bead = psf.gaussian({ sigma: 1.5 });
  await writePsf(path('private/bead.txt'), {
    ...bead,
    data: bead.data.map((_, i, taps) => taps[(i + (taps.length >> 1)) % taps.length]),
  });
  const flags = ['--psf', path('private/bead.txt'), '--no-linear-light', '--only', '1,2,20,16', '--json'];
  const { stdout } = await deblur(...inputs, '--out-dir', path('private/out'), ...flags);
  const cards = readFileSync(path('private/out/m51.fits'), 'latin1').match(/HISTORY .{72}/g);
  const [command, ...rest] = cards.map((card) => card.slice(8));
  expect(command.trim().split(' --').sort()).toEqual([
    'deblur m51.fits',
    'no-linear-light',
    'only 1,2,20,16',
    'psf bead.txt',
  ]);
  const record = JSON.parse(/^\{.*\}/.exec(rest.join(''))[0]);
  expect(JSON.parse(stdout.split('\n')[0])).toMatchObject(record);
  expect(record.warnings[0]).toMatch(/^bead\.txt: /);
  expect(cards.join('')).not.toMatch(/private|secret/);
});

test('pages that make no stack are refused with the way to read one', async () => {
  const pages = { raw: { width: 16, height: 32, channels: 1, pageHeight: 16 } };
  const fax = await sharp(Buffer.alloc(512), pages)
    .toColourspace('b-w')
    .tiff({ bitdepth: 1, compression: 'none' })
    .toBuffer();
  await expect(restoreFile(fax)).rejects.toMatchObject({ details: { remedy: 'page' } });
  expect((await restoreFile(fax, { ...quick, page: 1 })).format).toBe('tiff');
});
