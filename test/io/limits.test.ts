// A file's own counts are held against its length and the limits, and a valid file past a limit is told which.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { limits } from '../../lib/index.js';
import { readImage, readVolume } from '../../lib/io/index.js';
import { failure, scratch } from '../support/files.js';
import { fitsUnit, omeImage, omeXml, tiffFile } from '../support/instruments.js';

const page = (description) => tiffFile([new Uint16Array(15)], 5, 3, { tags: { 270: description } });

test.each([
  omeXml(omeImage({ SizeZ: 1e9 })),
  omeXml(omeImage({ SizeZ: 1e5, SizeT: 1e5 }, '<TiffData IFD="0" PlaneCount="10000000000"/>')),
  'ImageJ=1.54\nimages=10000000000\n',
  '{"shape": [1000000000, 3, 5]}',
])('one page that declares a billion is refused, as a stack and as a picture: %#', async (description) => {
  for (const read of [readVolume, readImage])
    await expect(read(page(description))).rejects.toMatchObject(failure('INVALID_FILE', /1 of its 10{9,10} planes/));
});

test('pages that all point at one strip cannot multiply it', async () => {
  const file = tiffFile(Array(500).fill(new Uint16Array(1)), 10_000, 10_000, { tags: { 259: 8, 273: 8 } });
  await expect(readVolume(file)).rejects.toMatchObject(failure('INVALID_FILE', 'too short for 100000000000 bytes'));
});

test('a FITS array with a side of 0 is no picture, whatever its other sides', async () => {
  const groups = fitsUnit(new Uint8Array(8), [0, 2, 1e15], { PCOUNT: 8 });
  await expect(readVolume(groups)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', 'no picture'));
});

test('XML and directories that would fill the heap are refused by their limit', async () => {
  await expect(readImage(page(omeXml('<a/>'.repeat(2 ** 20))))).rejects.toMatchObject(
    failure('LIMIT_EXCEEDED', 'OME-XML'),
  );
  const chain = Buffer.alloc(8 + 6 * (2 ** 19 + 1));
  chain.write('II*\0\x08');
  for (let at = 8; at + 6 < chain.length; at += 6) chain.writeUInt32LE(at + 6, at + 2);
  await expect(readImage(chain)).rejects.toMatchObject(failure('LIMIT_EXCEEDED', 'pages'));
});

/** gzip's members follow one another, so that the test never holds the samples. */
function zippedSky(megabytes) {
  const megabyte = gzipSync(Buffer.alloc(1e6));
  return Buffer.concat([
    gzipSync(fitsUnit(new Float32Array(), [1000, 250 * megabytes])),
    ...Array(megabytes).fill(megabyte),
  ]);
}

test('a zipped FITS file past the limit on pixels names it, and only one that is cut short is damaged', async () => {
  const defaults = limits();
  onTestFinished(() => void limits(defaults));
  expect((await readImage(zippedSky(3))).height).toBe(750);
  await expect(readImage(zippedSky(3).subarray(0, -20))).rejects.toMatchObject(failure('INVALID_FILE', 'unzipped'));
  limits({ pixels: 1000 });
  await expect(readImage(zippedSky(3))).rejects.toMatchObject(failure('LIMIT_EXCEEDED', /unzips to.*limit of 1000/));
});

test('a zipped FITS file past the limit on memory is refused without passing it', () => {
  const path = scratch()('sky.fits.gz');
  writeFileSync(path, zippedSky(400));
  const script = `
    require('./dist/index.js').limits({ memory: 2e8 });
    require('./dist/io/index.js').readImage(process.argv[1]).catch(({ code }) => console.log(code, process.resourceUsage().maxRSS));`;
  const [code, kilobytes] = String(execFileSync(process.execPath, ['-e', script, path])).split(' ');
  expect(code).toBe('OUT_OF_MEMORY');
  expect(1024 * Number(kilobytes)).toBeLessThan(2e8);
});
