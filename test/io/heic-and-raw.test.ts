import sharp from 'sharp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { limits } from '../../lib/index.js';
import { resultFormatOf } from '../../lib/io/formats.js';
import { encodeImage, readImage, readVolume } from '../../lib/io/index.js';
import { openImage } from '../../lib/io/read.js';
import { failure } from '../support/files.js';
import { dngFile, heicFile, joined, mp4File, tiledHeic } from '../support/photos.js';
import { psnr } from '../support/scenes.js';

/** The mean distance from a truth that runs from 0 to 1, away from the edge. */
function errorOf({ data, width, height, channels }, truth) {
  const white = 256 ** data.BYTES_PER_ELEMENT - 1;
  let sum = 0;
  for (let y = 6; y < height - 6; y++)
    for (let x = 6; x < width - 6; x++)
      for (let c = 0; c < channels; c++) sum += Math.abs(data[(y * width + x) * channels + c] / white - truth(x, y, c));
  return sum / ((width - 12) * (height - 12) * channels);
}

const refused = (file, code, cause) => expect(readImage(file)).rejects.toMatchObject(failure(code, cause));

describe('a HEIC', () => {
  const ramps = (width, height) => (x, y, c) => [x / (width - 1), y / (height - 1), 0.25, 1 - x / (width - 1) / 2][c];

  test('is turned once, keeps its EXIF, XMP and profile, and is to be written as JPEG', async () => {
    const { image, ...rest } = await openImage({ name: 'a.heic', bytes: heicFile('turned') }, {});
    expect(rest).toEqual({ format: 'jpeg', isAsStored: false, isLossless: false });
    expect(image).toMatchObject({ width: 64, height: 96, channels: 3, metadata: { focalLength: 28 } });
    expect(errorOf(image, (x, y, c) => ramps(96, 64)(y, 63 - x, c))).toBeLessThan(0.01);
    const { orientation, exif, icc, xmp } = await sharp(await encodeImage(image, { format: 'jpeg' })).metadata();
    const source = await sharp(heicFile('turned')).metadata();
    expect([orientation, String(exif), icc, xmp]).toEqual([
      1,
      expect.stringContaining('Pinhole'),
      source.icc,
      source.xmp,
    ]);
  });

  test('of 10 bits with alpha comes in 16', async () => {
    const image = await readImage(heicFile('deep'));
    expect([image.data.constructor, image.channels]).toEqual([Uint16Array, 4]);
    expect(errorOf(image, ramps(96, 64))).toBeLessThan(0.01);
  });

  test('with premultiplied alpha comes straight', async () => {
    expect(errorOf(await readImage(heicFile('premultiplied')), ramps(96, 64))).toBeLessThan(0.01);
  });

  test('of 72 tiles opens, and is refused when some are cut off', async () => {
    const file = tiledHeic(9, 8);
    expect(errorOf(await readImage(file), (x, y, c) => ramps(64, 64)(x % 64, y % 64, c))).toBeLessThan(0.01);
    for (const length of [40, file.length - 500]) await refused(file.subarray(0, length), 'INVALID_FILE', 'truncated');
  });

  test('that gives Display P3 by its number is shown as with that profile', async () => {
    const file = heicFile('hlg');
    // The stream then disagrees with the file, which is no damage.
    file.set([0, 12, 0, 13], file.indexOf('nclx') + 4);
    const image = await readImage(file);
    const { icc } = await sharp(
      await sharp(image.data, { raw: { ...image, channels: 3 } })
        .withIccProfile('p3')
        .png()
        .toBuffer(),
    ).metadata();
    const shown = async (metadata) => ({
      ...image,
      data: await sharp(await encodeImage({ ...image, metadata }, { format: 'png' }))
        .raw()
        .toBuffer(),
    });
    expect(psnr(await shown(image.metadata), await shown({ icc }), 255)).toBeGreaterThan(45);
  });

  test('in HLG is refused by name', () => refused(heicFile('hlg'), 'UNSUPPORTED_FORMAT', 'HLG'));
});

describe('a raw file', async () => {
  const light = (x, y) => 0.01 + x / 200 + y / 800;
  const dng = dngFile(64, 48, light);
  const image = await readImage(dng);

  test('is developed to the light of its scene, less the black level and at the white balance', async () => {
    expect(image).toMatchObject({ width: 64, height: 48, channels: 3, metadata: { linear: true } });
    expect(image.data).toBeInstanceOf(Uint16Array);
    expect(errorOf(image, light)).toBeLessThan(0.001);
    expect((await readVolume(dng)).data).toEqual(image.data);
  });

  test('keeps its scale when nothing in it is near white', async () => {
    expect(errorOf(await readImage(dngFile(32, 32, () => 0.8)), () => 0.8)).toBeLessThan(0.001);
  });

  function sonyFile(light) {
    const file = dngFile(64, 48, light, { 258: 14, 271: 'SONY', 272: 'ILCE-7M3' });
    // The tag of DNG's version becomes one that means nothing.
    file.writeUInt16LE(50_000, file.lastIndexOf(Buffer.of(0x12, 0xc6)));
    return file;
  }

  test("in a maker's own format is known by its camera and its mosaic", async () => {
    const { image, format } = await openImage({ name: 'a.arw', bytes: sonyFile(light) }, {});
    expect([format, image.height, image.channels, image.metadata.linear]).toEqual(['tiff', 48, 3, true]);
  });

  test('with samples past its 14 bits is refused', () =>
    refused(
      sonyFile(() => 3),
      'INVALID_FILE',
      'corrupted',
    ));

  test('is turned upright', async () => {
    const turned = await readImage(dngFile(64, 48, light, { 274: 6 }));
    expect(errorOf(turned, (x, y) => light(y, 47 - x))).toBeLessThan(0.001);
    expect((await sharp(await encodeImage(turned, { format: 'tiff' })).metadata()).orientation ?? 1).toBe(1);
  });

  test.each(['tiff', 'png'])('stays linear in a %s, with its EXIF', async (format) => {
    const onWarning = (message) => expect.fail(message);
    const back = await readImage(await encodeImage(image, { format, onWarning }), { onWarning });
    expect(back).toMatchObject({ data: image.data, metadata: { linear: true } });
    expect(String(back.metadata.exif)).toContain('Shoe box');
  });

  test('has the tones in a JPEG that Little CMS gives it by its profile', async () => {
    const jpeg = await readImage(await encodeImage(image, { format: 'jpeg', onWarning() {} }));
    const eight = { ...image, data: Uint8Array.from(image.data, (level) => Math.round(level / 257)) };
    const managed = await sharp(await encodeImage(eight, { format: 'png' }))
      .raw()
      .toBuffer();
    expect(errorOf(jpeg, (x, y, c) => managed[3 * (64 * y + x) + c] / 255)).toBeLessThan(0.005);
    expect(errorOf(jpeg, (x, y) => 1.055 * light(x, y) ** (1 / 2.4) - 0.055)).toBeLessThan(0.003);
    expect([jpeg.metadata.icc, jpeg.metadata.linear]).toEqual([undefined, undefined]);
  });

  test('that is cut short is refused', async () => {
    // Its samples are said to start further on than leaves room for them.
    await refused(dngFile(64, 48, light, { 273: 3000 }), 'INVALID_FILE', 'truncated');
  });
});

test.each(['srgb', 'p3'])('the profile %s is not linear', async (profile) => {
  const picture = sharp({ create: { width: 4, height: 4, channels: 3, background: 'red' } });
  expect((await readImage(await picture.withIccProfile(profile).jpeg().toBuffer())).metadata.linear).toBeUndefined();
});

test('both are held against the limit, and can be aborted', async () => {
  const files = [heicFile('turned'), dngFile(64, 48, () => 0.5)];
  for (const file of files)
    await expect(readImage(file, { signal: AbortSignal.timeout(1) })).rejects.toMatchObject({ code: 'ABORTED' });
  const before = limits();
  onTestFinished(() => void limits(before));
  limits({ pixels: 1000 });
  for (const file of files) await refused(file, 'LIMIT_EXCEEDED', 'pixels');
});

test.each([
  ['MP4', mp4File()],
  ['QuickTime', joined('\0\0\0\x14ftypqt  \0\0\0\0qt  \0\0\0\x08wide')],
  ['AVI', joined('RIFF\0\x10\0\0AVI LIST')],
  ['WebM', joined('\x1a\x45\xdf\xa3\x9fB\x86\x81\x01')],
  ['SER', joined('LUCAM-RECORDER\0\0\0\0')],
])('a video in %s is named as one', (_, file) => refused(file, 'UNSUPPORTED_FORMAT', 'it is a video'));

test('a name tells the format of its result', () => {
  const names = ['a.HEIC', 'a.mpo', 'a.NEF', 'a.gif', 'a.fits.gz', 'a.webp', 'a.txt'];
  expect(names.map(resultFormatOf)).toEqual(['jpeg', 'jpeg', 'tiff', 'png', 'fits', 'webp', undefined]);
});
