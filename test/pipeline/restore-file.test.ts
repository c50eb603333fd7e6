import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { deblur, deconvolve, psf } from '../../lib/index.js';
import { encodeImage, readImage, restoreFile, writePsf } from '../../lib/io/index.js';
import { version } from '../../package.json';
import { photo } from '../support/commands.js';
import { failure, scratch } from '../support/files.js';
import { asType, blurredScene, lopsidedPsf, scene } from '../support/scenes.js';

const kernel = lopsidedPsf();
const pixelsOf = async (file) => Array.from((await readImage(file)).data);

test.each(['png', 'webp', 'tiff'])(
  'the bytes of a lossless %s come back as one, with what deconvolve makes',
  async (format) => {
    const input = await encodeImage(await readImage(await photo(50, 40, 'png')), { format, lossless: true });
    const result = await restoreFile(input, { psf: kernel, strength: 2 });
    expect([result.format, (await sharp(result.data).metadata()).format]).toEqual([format, format]);
    const expected = await deconvolve(await readImage(input), kernel, { strength: 2 });
    expect(await pixelsOf(result.data)).toEqual(Array.from(expected.data));
  },
);

test('a PNG stays lossless as WebP, unless a quality is given', async () => {
  const input = await photo(50, 40, 'png');
  const as = async (options) => pixelsOf((await restoreFile(input, { psf: kernel, ...options })).data);
  expect(await as({ format: 'webp' })).toEqual(await as({}));
  expect(await as({ format: 'webp', quality: 90 })).not.toEqual(await as({}));
});

test('a blur may be a shape in words or the path of its file, and the arrays are copied at the call', async () => {
  const path = scratch();
  const [input, disk] = [await photo(50, 40, 'png'), psf.disk({ radius: 2 })];
  await writePsf(path('disk.txt'), disk);
  const others = await Promise.all(['disk:2', path('disk.txt')].map((blur) => restoreFile(input, { psf: blur })));
  const result = restoreFile(input, { psf: disk });
  input.fill(0);
  disk.data.fill(0);
  for (const { data } of others) expect(data).toEqual((await result).data);
});

test('the record is JSON, and has the warnings without their folders', async () => {
  const path = scratch();
  const input = await encodeImage(asType(scene(40, 30), Uint16Array, 10_000), { format: 'png' });
  const [heard, progress] = [[], []];
  const { data, format, record } = await restoreFile(input, {
    output: pathToFileURL(path('out.jpg')),
    psf: kernel,
    method: 'tv',
    iterations: 7,
    noise: 30,
    onWarning: (message) => heard.push(message),
    onProgress: (fraction) => progress.push(fraction),
  });
  expect([data, format]).toEqual([undefined, 'jpeg']);
  expect(record).toMatchObject({
    verdict: 'solved',
    blur: { model: 'known' },
    method: 'tv',
    rounds: 7,
    noise: 30,
    version,
  });
  expect(JSON.parse(JSON.stringify(record))).toEqual(record);
  expect(record.warnings).toEqual([expect.stringMatching(/^out\.jpg: JPEG cannot hold 16 bits/)]);
  expect(heard).toEqual([path(record.warnings[0])]);
  expect([progress.toSorted(), progress.at(-1)]).toEqual([progress, 1]);
});

test("a known blur's size is the length of the motion that it is like", async () => {
  const { record } = await restoreFile(await photo(40, 30), { psf: 'motion:9,0', method: 'wiener' });
  expect(record.blur.size).toBeCloseTo(9, 0);
});

describe('a picture that is left alone', () => {
  const { data } = asType(scene(160, 120, 3), Uint8Array, 255);
  const pixels = () => sharp(data, { raw: { width: 160, height: 120, channels: 3 } });

  test('is the same bytes, though it is stored on its side', async () => {
    const input = await pixels().withMetadata({ orientation: 6 }).jpeg({ quality: 95 }).toBuffer();
    const result = await restoreFile(input);
    expect(result.record.verdict).toBe('sharp');
    expect(result.data).toEqual(input);
  });

  test('is converted when that is asked for', async () => {
    const input = await pixels().jpeg({ quality: 95 }).toBuffer();
    const none = { data: Float64Array.of(1), width: 1, height: 1 };
    expect((await restoreFile(input, { psf: none })).data).toEqual(input);
    expect((await restoreFile(input, { psf: none, quality: 40 })).data.length).toBeLessThan(input.length / 2);
    expect(await pixelsOf((await restoreFile(input, { psf: none, format: 'png' })).data)).toEqual(
      await pixelsOf(input),
    );
  });
});

describe('no file is replaced', () => {
  test('without overwrite, and that is known before the work', async () => {
    const path = scratch();
    writeFileSync(path('out.png'), 'mine');
    const options = { output: path('out.png'), psf: kernel };
    await expect(restoreFile(path('missing.png'), options)).rejects.toMatchObject(failure('FILE_EXISTS', 'overwrite'));
    expect(readFileSync(path('out.png'), 'utf8')).toBe('mine');
    await restoreFile(await photo(30, 20), { ...options, overwrite: true });
    expect((await readImage(path('out.png'))).width).toBe(30);
  });

  test('that appears during the work', async () => {
    const path = scratch();
    const options = { output: path('out.png'), psf: kernel, onProgress: () => writeFileSync(path('out.png'), 'mine') };
    await expect(restoreFile(await photo(30, 20), options)).rejects.toMatchObject(failure('FILE_EXISTS'));
    expect([readdirSync(path()), readFileSync(path('out.png'), 'utf8')]).toEqual([['out.png'], 'mine']);
  });
});

test.each([
  [{ psf: 'disk:3', model: 'motion' }, 'UNKNOWN_OPTION', /model/],
  [{ psf: 'disc:3' }, 'INVALID_OPTION', /disk:RADIUS/],
  [{ psf: [] }, 'INVALID_PSF', /psf/],
  [{ psf: ['disk:1', 'disk:2'] }, 'INVALID_PSF', /3 channels, but 2/],
  [{ psf: 'microscope:1.3,0.52,1.515' }, 'INVALID_OPTION', /give voxel/],
  [{ depth: 'float', format: 'png' }, 'INVALID_OPTION', /PNG cannot hold floats/],
  [{ output: 'no/such/folder/out.png' }, 'WRITE_FAILED', /folder does not exist/],
  [{ signal: AbortSignal.abort() }, 'ABORTED', /aborted/],
])('%j is refused', async (options, code, message) => {
  await expect(restoreFile(await photo(30, 20), options)).rejects.toMatchObject(failure(code, message));
});

test('a box that is restored blind, in place, is not taken for a picture that was left alone', async () => {
  const { blurred } = blurredScene(171, 143, psf.motion({ length: 9, angle: 20 }), { noise: 0.003 });
  const input = await encodeImage(asType(blurred, Uint8Array, 255), { format: 'png' });
  const options = { only: { left: 10, top: 10, width: 150, height: 120 } };
  const { image, blur } = await deblur(await readImage(input), options);
  expect(blur.verdict).toBe('solved');
  expect(await pixelsOf((await restoreFile(input, options)).data)).toEqual(Array.from(image.data));
});
