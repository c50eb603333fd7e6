import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { emptyTiff, fieldOf, tags, withDirectories } from '../../lib/io/directory.js';
import { encodeImage, readImage, writeImage } from '../../lib/io/index.js';
import { pngChunk } from '../../lib/io/png.js';
import { failure, scratch } from '../support/files.js';
import { asType, maxDifference, psnr, randomImage, scene } from '../support/scenes.js';

const photo = asType(scene(47, 31, 3), Uint8Array, 255);
const fromPhoto = () => sharp(photo.data, { raw: { width: 47, height: 31, channels: 3 } });

function listening() {
  const warnings = [];
  return { warnings, onWarning: (message) => warnings.push(message) };
}

/** A TIFF of one row, in a form that sharp does not write. */
function rowTiff(samples, { format, channels = 1, width = samples.length / channels, height = 1 }) {
  const fields = [
    [tags.width, width],
    [tags.height, height],
    [tags.bitsPerSample, 8 * samples.BYTES_PER_ELEMENT],
    [tags.photometric, 1],
    [tags.stripOffsets, 8],
    [tags.samplesPerPixel, channels],
    [tags.stripByteCounts, samples.byteLength],
    [tags.sampleFormat, format],
  ];
  const directory = new Map(fields.map(([tag, value]) => [tag, fieldOf(value > 0xffff ? 4 : 3, value)]));
  return withDirectories([emptyTiff(), Buffer.from(samples.buffer)], [directory]);
}

describe('depth and channels', () => {
  const cases = [
    ['png', Uint8Array, 255, 'uchar'],
    ['png', Uint16Array, 65535, 'ushort'],
    ['tiff', Uint8Array, 255, 'uchar'],
    ['tiff', Uint16Array, 65535, 'ushort'],
    ['tiff', Float32Array, -1234.5, 'float'],
  ];
  for (const [format, Type, scale, depth] of cases) {
    test.each([1, 2, 3, 4])(`${format} keeps %i channels of ${Type.name} exactly`, async (channels) => {
      const image = asType(randomImage(13, 7, channels), Type, scale);
      const { warnings, onWarning } = listening();
      const file = await encodeImage(image, { format, onWarning });
      expect(await sharp(file).metadata()).toMatchObject({ format, depth, channels, width: 13, height: 7 });
      const back = await readImage(file, { onWarning });
      expect(back).toMatchObject({ width: 13, height: 7, channels });
      expect(back.data).toBeInstanceOf(Type);
      expect(maxDifference(back.data, image.data)).toBe(0);
      expect(warnings).toEqual([]);
    });
  }

  test('a float TIFF of several strips keeps its rows in order', async () => {
    const image = asType(randomImage(701, 801), Float32Array);
    const back = await readImage(await encodeImage(image, { format: 'tiff' }));
    expect(maxDifference(back.data, image.data)).toBe(0);
  });

  test.each([
    ['16-bit signed', rowTiff(Int16Array.of(-1, 1), { format: 2 }), Float32Array.of(-1, 1)],
    ['64-bit', rowTiff(Float64Array.of(0.5, 0.1), { format: 3 }), Float64Array.of(0.5, 0.1)],
    ['16-bit float', rowTiff(Uint16Array.of(0x3800, 0x3400), { format: 3 }), Float32Array.of(0.5, 0.25)],
    ['32-bit', rowTiff(Uint32Array.of(1, 2 ** 31 + 1), { format: 1 }), Float64Array.of(1, 2 ** 31 + 1)],
  ])('floats hold what no other array can: %s', async (_, file, data) => {
    expect((await readImage(file)).data).toEqual(data);
  });

  test('6 channels are no picture', async () => {
    const file = rowTiff(new Uint8Array(12), { format: 1, channels: 6 });
    await expect(readImage(file)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', '6 channels'));
  });

  test('16 bits in a JPEG are scaled, and that is said', async () => {
    const { warnings, onWarning } = listening();
    const file = await encodeImage(asType(photo, Uint16Array, 257), { format: 'jpeg', onWarning });
    expect(psnr(await readImage(file), photo, 255)).toBeGreaterThan(36);
    expect(warnings).toEqual([expect.stringContaining('JPEG cannot hold 16 bits')]);
  });

  test('floats in a PNG run from 0 to white, and clipping is counted', async () => {
    const { warnings, onWarning } = listening();
    const image = { data: Float32Array.of(-1, 0, 50, 200, 210), width: 5, height: 1 };
    const { data } = await readImage(await encodeImage(image, { format: 'png', white: 200, onWarning }));
    expect([...data]).toEqual([0, 0, 16384, 65535, 65535]);
    expect(warnings).toEqual([expect.stringMatching(/cannot hold floats.*2 samples/)]);
    await expect(encodeImage(image, { format: 'png' })).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', 'white'));
  });

  test('white is also the level of full alpha', async () => {
    const image = { data: Uint16Array.of(4095, 4095, 0, 2048), width: 2, height: 1 };
    const { data } = await readImage(await encodeImage(image, { format: 'webp', white: 4095, onWarning() {} }));
    expect([data[3], data[7]]).toEqual([255, 128]);
  });

  test('alpha in a JPEG is laid on white, and that is said', async () => {
    const { warnings, onWarning } = listening();
    const file = await encodeImage({ data: new Uint8Array(64), width: 4, height: 4 }, { format: 'jpeg', onWarning });
    expect(Math.min(...(await readImage(file)).data)).toBe(255);
    expect(warnings).toEqual([expect.stringContaining('alpha')]);
  });

  test('CMYK becomes RGB, and that is said', async () => {
    const { warnings, onWarning } = listening();
    const image = await readImage(
      await fromPhoto().withIccProfile('cmyk').toColourspace('cmyk').jpeg({ quality: 100 }).toBuffer(),
      { onWarning },
    );
    expect(image.channels).toBe(3);
    expect(image.metadata.icc).toBeUndefined();
    expect(psnr(image, photo, 255)).toBeGreaterThan(22);
    expect(warnings).toEqual([expect.stringContaining('CMYK')]);
  });

  test('quality is 95 unless given', async () => {
    const at = (quality) => encodeImage(photo, { format: 'jpeg', quality });
    expect(await at(undefined)).toEqual(await at(95));
    expect((await at(40)).length).toBeLessThan((await at(95)).length);
  });
});

describe('metadata', () => {
  const tagged = (orientation = 1) =>
    fromPhoto()
      .withMetadata({ orientation, density: 300 })
      .withIccProfile('p3')
      .withExifMerge({ IFD0: { Make: 'Pinhole Works' }, IFD2: { LensModel: 'Bottle end' } });

  test.each(['png', 'jpeg', 'tiff', 'webp', 'avif'])('%s keeps the profile and EXIF', async (format) => {
    const source = await tagged().png().toBuffer();
    const image = await readImage(source);
    const back = await readImage(await encodeImage(image, { format }));
    expect(back.metadata.icc).toEqual((await sharp(source).metadata()).icc);
    expect(back.metadata.exif.toString('latin1')).toMatch(/Pinhole Works.*Bottle end|Bottle end.*Pinhole Works/s);
    if (format === 'png' || format === 'tiff') expect(maxDifference(back.data, image.data)).toBe(0);
    if (format !== 'webp' && format !== 'avif') expect(back.metadata.density).toBe(300);
  });

  test('a profile does not change the samples that are read', async () => {
    const { icc } = await sharp(await tagged().png().toBuffer()).metadata();
    const back = await readImage(await encodeImage({ ...photo, metadata: { icc } }, { format: 'png' }));
    expect(maxDifference(back.data, photo.data)).toBe(0);
  });

  test('a PNG’s own gamma is kept in a PNG, and its loss elsewhere is said', async () => {
    const plain = await encodeImage(photo, { format: 'png' });
    const linear = pngChunk('gAMA', Buffer.from('000186a0', 'hex'));
    const image = await readImage(Buffer.concat([plain.subarray(0, 33), linear, plain.subarray(33)]));
    const { warnings, onWarning } = listening();
    expect((await encodeImage(image, { format: 'png', onWarning })).includes(linear)).toBe(true);
    await encodeImage(image, { format: 'tiff', onWarning });
    expect(warnings).toEqual([expect.stringContaining('TIFF cannot hold the gamma')]);
  });

  test('a profile too long for one JPEG segment is split', async () => {
    const { icc: short } = await sharp(await tagged().png().toBuffer()).metadata();
    const icc = Buffer.concat([short, asType(randomImage(400, 400), Uint8Array, 255).data]);
    const file = await encodeImage({ ...photo, metadata: { icc } }, { format: 'jpeg' });
    expect((await sharp(file).metadata()).icc.equals(icc)).toBe(true);
  });

  // Where the stored top-left pixel belongs, as shares of the upright width and height.
  const corners = { 2: [1, 0], 3: [1, 1], 4: [0, 1], 5: [0, 0], 6: [1, 0], 7: [1, 1], 8: [0, 1] };
  test.each([2, 3, 4, 5, 6, 7, 8])('orientation %i is applied once', async (orientation) => {
    const stored = await readImage(await tagged().png().toBuffer());
    const image = await readImage(await tagged(orientation).png().toBuffer());
    expect([image.width, image.height]).toEqual(orientation > 4 ? [31, 47] : [47, 31]);
    const [x, y] = corners[orientation];
    const at = 3 * (y * (image.height - 1) * image.width + x * (image.width - 1));
    expect([...image.data.subarray(at, at + 3)]).toEqual([...stored.data.subarray(0, 3)]);
    for (const format of ['jpeg', 'png', 'tiff']) {
      const header = await sharp(await encodeImage(image, { format })).metadata();
      expect(header).toMatchObject({ orientation: 1, width: image.width });
    }
  });
});

describe('files that are refused', () => {
  test('several pages need a choice', async () => {
    const pages = await Promise.all(
      [10, 200].map((r) =>
        sharp({ create: { width: 4, height: 3, channels: 3, background: { r, g: 0, b: 0 } } })
          .png()
          .toBuffer(),
      ),
    );
    const file = await sharp(pages, { join: { animated: true } })
      .tiff({ compression: 'deflate' })
      .toBuffer();
    await expect(readImage(file)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', '2 pages'));
    await expect(readImage(file, { page: 2 })).rejects.toMatchObject(failure('INVALID_OPTION', 'from 0 to 1'));
    expect((await readImage(file, { page: 1 })).data[0]).toBe(200);
  });

  test.each(['jpeg', 'png', 'tiff', 'webp'])('a truncated %s gets one line that names it', async (format) => {
    const path = scratch()('cut');
    const whole = await encodeImage(photo, { format });
    for (const length of [0, 20, whole.length >> 1, Math.floor(0.9 * whole.length)]) {
      writeFileSync(path, whole.subarray(0, length));
      await expect(readImage(path)).rejects.toMatchObject(failure('INVALID_FILE', /^[^\n]*cut: the file is [^\n]*$/));
    }
  });

  test('a JPEG that ends properly but lacks pixels is refused', async () => {
    const whole = await encodeImage(photo, { format: 'jpeg' });
    const holed = Buffer.concat([whole.subarray(0, -400), whole.subarray(-2)]);
    await expect(readImage(holed)).rejects.toMatchObject(failure('INVALID_FILE', 'truncated or damaged'));
  });

  test('a stray byte in a JPEG is passed over, and that is said', async () => {
    const whole = await encodeImage(photo, { format: 'jpeg' });
    const table = whole.indexOf(Buffer.of(0xff, 0xc4));
    const { warnings, onWarning } = listening();
    const image = await readImage(Buffer.concat([whole.subarray(0, table), Buffer.of(1, 2), whole.subarray(table)]), {
      onWarning,
    });
    expect(image.data).toEqual((await readImage(whole)).data);
    expect(warnings).toEqual([expect.stringContaining('fault')]);
  });

  test.each([60_000, 2_000_000_000])('a small file that declares %i pixels a side is past the limit', async (side) => {
    const png = await encodeImage(photo, { format: 'png' });
    const header = Buffer.from(png.subarray(16, 29));
    header.writeUInt32BE(side, 0);
    header.writeUInt32BE(side, 4);
    const jpeg = await encodeImage(photo, { format: 'jpeg' });
    jpeg.fill(0xf0, jpeg.indexOf(Buffer.of(0xff, 0xc0)) + 5, jpeg.indexOf(Buffer.of(0xff, 0xc0)) + 9);
    const tiff = rowTiff(new Uint8Array(16), { format: 1, width: side, height: side });
    for (const file of [Buffer.concat([png.subarray(0, 8), pngChunk('IHDR', header), png.subarray(33)]), jpeg, tiff]) {
      await expect(readImage(file)).rejects.toMatchObject(failure('LIMIT_EXCEEDED', 'pixels'));
    }
  });

  test('a JPEG too short for the size that it declares is refused undecoded', async () => {
    const jpeg = await fromPhoto().jpeg({ progressive: true }).toBuffer();
    const frame = jpeg.indexOf(Buffer.of(0xff, 0xc2));
    jpeg.fill(0x3e, frame + 5, frame + 9);
    await expect(readImage(jpeg)).rejects.toMatchObject(failure('INVALID_FILE', 'cannot hold 15934 × 15934'));
    const flat = sharp({ create: { width: 2000, height: 2000, channels: 3, background: 'black' } });
    expect((await readImage(await flat.toColourspace('b-w').jpeg({ mozjpeg: true }).toBuffer())).width).toBe(2000);
  });

  test('what is no picture is named', async () => {
    const path = scratch();
    writeFileSync(path('a.png'), '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>');
    await expect(readImage(path('a.png'))).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', 'a.png: not a JPEG'));
    await expect(readImage(path('b.png'))).rejects.toMatchObject(failure('READ_FAILED', 'no such file'));
    await expect(readImage(path())).rejects.toMatchObject(failure('READ_FAILED', 'folder'));
    await expect(readImage(42)).rejects.toMatchObject(failure('INVALID_ARGUMENT', '42'));
  });
});

describe('writing', () => {
  test('the extension chooses the format, in any case, and URLs are paths', async () => {
    const path = scratch();
    await writeImage(pathToFileURL(path('a [1].JPG')), photo);
    expect((await sharp(readFileSync(path('a [1].JPG'))).metadata()).format).toBe('jpeg');
    await expect(writeImage(path('a.bmp'), photo)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', '.png'));
    await expect(writeImage(path('a.png'), photo, { qualty: 9 })).rejects.toMatchObject(failure('UNKNOWN_OPTION'));
    await expect(writeImage(path('no', 'a.png'), photo)).rejects.toMatchObject(failure('WRITE_FAILED', 'folder'));
  });

  test('a failed or aborted write leaves the old file and nothing else', async () => {
    const path = scratch();
    writeFileSync(path('a.webp'), 'old');
    const wide = { data: new Uint8Array(20_000), width: 20_000, height: 1 };
    await expect(writeImage(path('a.webp'), wide)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', '16383'));
    const controller = new AbortController();
    const writing = writeImage(path('a.webp'), photo, { signal: controller.signal });
    controller.abort();
    await expect(writing).rejects.toMatchObject({ name: 'AbortError' });
    expect(readdirSync(path())).toEqual(['a.webp']);
    expect(readFileSync(path('a.webp'), 'utf8')).toBe('old');
  });

  test.skipIf(process.platform === 'win32')('a file is replaced whole, keeping its mode and links to it', async () => {
    const path = scratch();
    writeFileSync(path('a.png'), 'old');
    chmodSync(path('a.png'), 0o640);
    symlinkSync(path('a.png'), path('link.png'));
    const { ino } = statSync(path('a.png'));
    await writeImage(path('link.png'), photo);
    expect(lstatSync(path('link.png')).isSymbolicLink()).toBe(true);
    expect(statSync(path('a.png')).mode & 0o777).toBe(0o640);
    expect(statSync(path('a.png')).ino).not.toBe(ino);
    expect(maxDifference((await readImage(path('a.png'))).data, photo.data)).toBe(0);
  });

  test('buffers that change after the call do no harm', async () => {
    const data = photo.data.slice();
    const encoding = encodeImage({ ...photo, data }, { format: 'png' });
    data.fill(0);
    const file = await encoding;
    const reading = readImage(file);
    file.fill(0);
    expect(maxDifference((await reading).data, photo.data)).toBe(0);
  });
});

test("a PNG's sCAL comes back as its density", async () => {
  const png = await sharp({ create: { width: 3, height: 2, channels: 3, background: 'grey' } })
    .png()
    .toBuffer();
  const scale = pngChunk('sCAL', Buffer.from('\u00012.5e-7\u00005e-7'));
  const image = await readImage(Buffer.concat([png.subarray(0, 33), scale, png.subarray(33)]));
  const { metadata } = await readImage(await encodeImage(image, { format: 'png' }));
  expect([metadata.density, metadata.verticalDensity]).toEqual([0.0254 / 2.5e-7, 0.0254 / 5e-7].map(Math.round));
});
