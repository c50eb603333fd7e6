import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DeblurError } from '../../lib/index.js';
import { emptyTiff, fieldOf, readDirectory, tags, withDirectories } from '../../lib/io/directory.js';
import { exifOfTiff, sizedExif, uprightExif } from '../../lib/io/exif.js';
import { encodeImage, readImage, readPsf } from '../../lib/io/index.js';
import { chunksOf, pngChunk } from '../../lib/io/png.js';
import { formatField } from '../../lib/io/psf/field.js';
import { formatRows } from '../../lib/io/psf/table.js';
import { joined, jpegOf, mp4File, mpoFile, withSegment, withXmp, xmpPacket } from '../support/photos.js';
import { asType, scene } from '../support/scenes.js';

const runs = (numRuns) => ({ seed: 2024, numRuns });
const quiet = { onWarning() {} };

const kernels = (tap, leastWidth = 1) =>
  fc
    .tuple(fc.integer({ min: leastWidth, max: 6 }), fc.integer({ min: 1, max: 6 }))
    .chain(([width, height]) =>
      fc
        .array(tap, { minLength: width * height, maxLength: width * height })
        .map((taps) => ({ data: Float64Array.from(taps, (value) => value + 0), width, height, channels: 1 })),
    );
const anyTap = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.nat(3),
  fc.nat(9999).map((n) => n / 1000),
);

/** A file with a few bytes changed and perhaps its end cut off. */
const damage = (file) =>
  fc
    .tuple(
      fc.array(fc.tuple(fc.nat(file.length - 1), fc.nat(255)), { maxLength: 4 }),
      fc.option(fc.nat(file.length), { freq: 2 }),
    )
    .map(([changes, length]) => {
      const copy = Buffer.from(file);
      for (const [at, value] of changes) copy[at] = value;
      return copy.subarray(0, length ?? file.length);
    });

async function resultOrRefusal(promise, check) {
  const outcome = await promise.catch((error) => error);
  if (!(outcome instanceof Error)) {
    check(outcome);
    return;
  }
  expect(outcome).toBeInstanceOf(DeblurError);
  expect(outcome.message).toMatch(/^The buffer: [^\n]+$/);
}

function wholePsf(psf) {
  for (const { data, width, height } of psf.psfs ?? [psf]) {
    expect(data.length).toBe(width * height);
    expect(data.length > 0 && data.every(Number.isFinite)).toBe(true);
  }
}

test('a table reads the same however it is saved', async () => {
  const style = fc.record({
    marks: fc.constantFrom(
      [' ', '.'],
      ['   ', '.'],
      ['\t', '.'],
      [',', '.'],
      [', ', '.'],
      [';', '.'],
      [';', ','],
      ['\t', ','],
      [' ', ','],
    ),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r', '\n\n', ' \r\n', ' # row\n'),
    heading: fc.constantFrom('', '# 3 3\n', 'Point spread function\n', '% 1 2\n\n'),
    saved: fc.constantFrom(['', 'utf8'], ['\ufeff', 'utf8'], ['\ufeff', 'utf16le']),
  });
  const property = fc.asyncProperty(
    kernels(anyTap, 2),
    style,
    async (kernel, { marks, lineEnd, heading, saved: [bom, encoding] }) => {
      const rows = (await formatRows(kernel, marks[0])).map((row) => row.replaceAll('.', marks[1]));
      expect(await readPsf(Buffer.from(bom + heading + rows.join(lineEnd), encoding))).toEqual(kernel);
    },
  );
  await fc.assert(property, runs(400));
});

test('any text gives a whole PSF or a one-line refusal', async () => {
  const unit = fc.constantFrom(...'0123456789 \t\n\n,,;.-e"[]{}#%x', '0.5', '1,234', 'nan', '\r\n');
  const files = fc.oneof(fc.string({ unit, maxLength: 30 }).map(Buffer.from), fc.uint8Array());
  await fc.assert(
    fc.asyncProperty(files, (file) => resultOrRefusal(readPsf(file, quiet), wholePsf)),
    runs(3000),
  );
});

test('a field reads back as it was written', async () => {
  const property = fc.asyncProperty(
    fc.array(kernels(anyTap), { minLength: 6, maxLength: 6 }),
    fc.constantFrom(1, 2, 3, 6),
    async (psfs, columns) => {
      const rows = 6 / columns;
      expect(await readPsf(Buffer.from(await formatField(psfs, columns, rows)))).toEqual({ psfs, columns, rows });
    },
  );
  await fc.assert(property, runs(50));
});

test('a damaged field file gives a whole field or a one-line refusal', async () => {
  const kernel = { data: Float64Array.of(1, 2, 3, 4), width: 2, height: 2 };
  const text = await formatField([kernel, kernel], 2, 1);
  const edited = fc
    .tuple(fc.constantFrom('version', 'columns', 'rows', 'psfs'), fc.jsonValue())
    .map(([key, value]) => Buffer.from(JSON.stringify({ ...JSON.parse(text), [key]: value })));
  const files = fc.oneof(damage(Buffer.from(text)), edited);
  await fc.assert(
    fc.asyncProperty(files, (file) => resultOrRefusal(readPsf(file, quiet), wholePsf)),
    runs(600),
  );
});

const contents = (directory) =>
  [...directory]
    .sort(([a], [b]) => a - b)
    .map(([tag, field]) => [tag, field instanceof Map ? contents(field) : [field.type, field.bytes]]);

test('a tag directory reads back as it was written', () => {
  const field = fc
    .tuple(fc.constantFrom(1, 2, 3, 4, 7), fc.array(fc.nat(255), { minLength: 1 }))
    .map(([type, values]) => fieldOf(type, ...values));
  const directory = fc.array(fc.tuple(fc.nat(30_000), field)).map((entries) => new Map(entries));
  const property = fc.property(directory, directory, (top, child) => {
    top.set(tags.exif, child);
    expect(contents(readDirectory(withDirectories([emptyTiff()], [top])))).toEqual(contents(top));
  });
  fc.assert(property, runs(100));
});

test('a big-endian directory is read, and turned upright in its own order', () => {
  const exif = Buffer.from('4d4d002a00000008 0001 011200030000000100060000 00000000'.replaceAll(' ', ''), 'hex');
  expect(readDirectory(exif).get(tags.orientation).bytes).toEqual(Buffer.of(6, 0));
  expect(uprightExif(exif).toString('hex')).toContain('0112000300000001' + '0001');
});

test('damaged EXIF is handled without a throw, and keeps its length', () => {
  const details = new Map([
    [tags.exifWidth, fieldOf(3, 9)],
    [tags.exifHeight, fieldOf(4, 9)],
  ]);
  const exif = withDirectories(
    [emptyTiff()],
    [
      new Map([
        [tags.orientation, fieldOf(3, 6)],
        [271, fieldOf(2, 65, 66, 67, 68, 0)],
        [tags.exif, details],
      ]),
    ],
  );
  const property = fc.property(damage(exif), (block) => {
    expect(uprightExif(block).length).toBe(block.length + 6);
    expect(sizedExif(block, 70_000, 5).length).toBe(block.length);
    expect(exifOfTiff(block)?.length ?? 0).toBeLessThan(3 * exif.length);
  });
  fc.assert(property, runs(2000));
});

test('only the whole chunks of a damaged PNG are taken', () => {
  const png = Buffer.concat([
    Buffer.alloc(8),
    ...['IHDR', 'gAMA', 'IDAT'].map((type) => pngChunk(type, Buffer.alloc(4))),
  ]);
  expect(chunksOf(png, 'gAMA')).toEqual([pngChunk('gAMA', Buffer.alloc(4))]);
  fc.assert(
    fc.property(damage(png), (file) => chunksOf(file, 'IHDR', 'gAMA').every((chunk) => png.includes(chunk))),
    runs(500),
  );
});

test.each(['png', 'jpeg', 'tiff'])('a damaged %s gives a whole picture or a one-line refusal', async (format) => {
  const file = await encodeImage(asType(scene(9, 7, 3), Uint8Array, 255), { format });
  const whole = ({ data, width, height, channels }) => expect(data.length).toBe(width * height * channels);
  await fc.assert(
    fc.asyncProperty(damage(file), (bytes) => resultOrRefusal(readImage(bytes, quiet), whole)),
    runs(60),
  );
});

test("a phone's damaged JPEG is read and written again, or refused in one line", async () => {
  const jpeg = await jpegOf(asType(scene(8, 8, 3), Uint8Array, 255));
  const packet = xmpPacket('xmlns:g="http://ns.adobe.com/hdr-gain-map/1.0/" g:Version="1"');
  const exif = withDirectories(
    [emptyTiff()],
    [new Map([[tags.orientation, fieldOf(3, 6)]]), new Map([[513, fieldOf(4, 44)]])],
  );
  const first = withSegment(withXmp(jpeg, packet), 0xe1, 'Exif\0\0', exif, jpeg);
  const file = joined(mpoFile([0x020002, first], [0, withXmp(jpeg, packet)], [0x020002, jpeg]), mp4File());
  const again = async (bytes) => encodeImage(await readImage(bytes, quiet), { format: 'jpeg', ...quiet });
  const whole = (bytes) => expect(bytes.toString('hex', 0, 2)).toBe('ffd8');
  whole(await again(file));
  await fc.assert(
    fc.asyncProperty(damage(file), (bytes) => resultOrRefusal(again(bytes), whole)),
    runs(100),
  );
});
