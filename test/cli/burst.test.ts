import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { encodeImage, readImage, restoreFile, writeImage, writeVolume } from '../../lib/io/index.js';
import { shootBurst } from '../support/bursts.js';
import { serOf, writeClip } from '../support/clips.js';
import { scratchFolder } from '../support/commands.js';
import { failure } from '../support/files.js';
import { asType, crop, psnr, scene } from '../support/scenes.js';
import { deblur } from './support.js';

const folder = scratchFolder();
const at = (name: string) => join(folder, name);
const shots = await shootBurst(scene(140, 120), { count: 4, travel: [9, 5, 10, 8], jitter: 3 });
const frames = shots.map(({ blurred }) => blurred);
const { sharp, blurred: best } = shots[1];
const paths = ['a.png', '<b>.png', 'c.png', 'd.png'].map(at);
const gainOf = (image) => psnr(image, sharp, 255) - psnr(best, sharp, 255);

beforeAll(async () => {
  for (const [i, path] of paths.entries())
    await writeImage(path, { ...frames[i], metadata: { density: 100 + 50 * i } });
  await writeImage(at('other.png'), asType(scene(best.width, best.height, 1, 9), Uint8Array, 255));
  await writeImage(at('narrow.png'), crop(best, 0, 0, 90, best.height));
});

test("pictures become one, with the reference's metadata, a record and a report", async () => {
  const { status, stdout, stderr } = await deblur(
    'burst',
    ...paths,
    at('other.png'),
    '-o',
    at('sharp.tif'),
    '--json',
    '--report',
    at('report.html'),
  );
  expect(status, stderr).toBe(0);
  expect(stderr).toContain('other.png: it does not show the scene of <b>.png, and was left out');
  const image = await readImage(at('sharp.tif'));
  expect(gainOf(image)).toBeGreaterThan(3);
  expect(image.metadata?.density).toBeCloseTo(150, 0);
  expect(image.metadata?.history?.join()).toMatch(/^\{(?!.*\.png).*"frames":5/);

  const { burst, warnings } = JSON.parse(stdout);
  expect(warnings).toHaveLength(1);
  expect(burst.frames.map(({ name, use }) => `${name} ${use}`)).toEqual([
    'a.png solved',
    '<b>.png solved',
    'c.png solved',
    'd.png solved',
    'other.png left out',
  ]);
  const { kernel, shift } = burst.frames[2];
  expect(kernel.taps).toHaveLength(kernel.width * kernel.height);
  expect(Math.abs(shift.x - shots[2].shift.x + shots[1].shift.x)).toBeLessThan(0.7);

  const report = readFileSync(at('report.html'), 'utf8');
  expect(report).toContain('<th>&lt;b&gt;.png</th><td>the reference</td>');
  expect(report.match(/alt="Its kernel"/g)).toHaveLength(4);
});

test('a part of a video becomes one picture, as from restoreFile', async () => {
  const other = await readImage(at('other.png'));
  writeClip(at('clip.mkv'), [other, other, ...frames, other], '-c:v', 'ffv1');
  const { status, stdout, stderr } = await deblur(
    'burst',
    at('clip.mkv'),
    '--from',
    '0.2',
    '--to',
    '0.6',
    '-o',
    at('clip.png'),
    '-q',
  );
  expect([status, stdout, stderr]).toEqual([0, `${at('clip.png')}\n`, '']);
  expect(gainOf(await readImage(at('clip.png')))).toBeGreaterThan(3);
  const { data, format } = await restoreFile(readFileSync(at('clip.mkv')), { burst: true, from: 0.2, to: 0.6 });
  expect([format, data]).toEqual(['png', readFileSync(at('clip.png'))]);
});

test('a FITS cube and a SER file of 16 bits give a picture of their kind', async () => {
  const deep = frames.map((frame) => asType(frame, Uint16Array, 100));
  const data = Uint16Array.from(deep.flatMap((frame) => [...frame.data]));
  await writeVolume(at('cube.fits'), { ...deep[0], data, slices: 4 });
  writeFileSync(at('deep.ser'), serOf(deep));
  for (const [name, wanted] of [
    ['cube.fits', 'fits'],
    ['deep.ser', 'tiff'],
  ]) {
    const { data: bytes, format } = await restoreFile(at(name), { burst: true, onWarning() {} });
    const image = await readImage(bytes as Buffer);
    expect([format, image.data.constructor, image.height]).toEqual([wanted, Uint16Array, best.height]);
    expect(gainOf(asType(image, Float64Array, 0.01))).toBeGreaterThan(2);
  }
});

test('a burst of one picture is that picture, to the byte', async () => {
  const bytes = await encodeImage(crop(sharp, 0, 0, 30, 30), { format: 'jpeg' });
  expect(await restoreFile([bytes])).toEqual(await restoreFile(bytes));
});

test.each([
  [['a.png', 'narrow.png'], [], 1, /narrow\.png must be \d+ × \d+, as .*a\.png is, but is 90 ×/],
  [['a.png', 'other.png'], [], 1, /a\.png does not show the scene of .*other\.png/],
  [['a.png', 'missing.png'], [], 1, /missing\.png: cannot be read/],
  [['a.png', 'c.png'], ['--reference', '2'], 2, /from 0 to 1, but got 2/],
  [['a.png', 'c.png'], ['--only', '100,0,90,20'], 2, /only must lie inside/],
  [['a.png', 'c.png'], ['--from', '2', '--to', '1'], 2, /to must be later than from/],
])('%j with %j is refused, and nothing is written', async (names, flags, wanted, message) => {
  const { status, stderr } = await deblur('burst', ...names.map(at), ...flags, '-o', at('refused.png'));
  expect([status, existsSync(at('refused.png'))]).toEqual([wanted, false]);
  expect(stderr).toMatch(message);
});

test('no file is replaced unasked, and a video is read only as a burst', async () => {
  expect(await deblur('burst', ...paths, '-o', paths[0])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is an input'),
  });
  await expect(restoreFile(serOf(frames))).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', 'with burst: true'));
  await expect(restoreFile(paths, { psf: 'disk:2' } as never)).rejects.toMatchObject(
    failure('UNKNOWN_OPTION', "'psf'"),
  );
});
