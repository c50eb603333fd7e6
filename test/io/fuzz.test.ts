// Every parser of ours, on damaged copies of the tests' own files. FUZZ_RUNS and FUZZ_SEED ask for a longer run.
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import sharp from 'sharp';
import { afterAll, expect, test } from 'vitest';
import { DeblurError, limits } from '../../lib/index.js';
import { joined } from '../../lib/io/content.js';
import { encodeImage, readImage, readPsf, readVolume } from '../../lib/io/index.js';
import { heldFrames } from '../../lib/io/stream.js';
import { encodeTiff } from '../../lib/io/tiff/write.js';
import { encodeVolume } from '../../lib/io/volume.js';
import { loadJob } from '../../lib/queue/format.js';
import jobs from '../released/fixtures/job-v1.json';
import {
  bmpFile,
  fitsUnit,
  littleEndian,
  npyFile,
  omeImage,
  omeXml,
  stkFile,
  tiffFile,
} from '../support/instruments.js';
import { asType, scene } from '../support/scenes.js';

const numRuns = Number(process.env.FUZZ_RUNS ?? 60);
const settings = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns, endOnFailure: true };
const quiet = { onWarning() {} };

// The caps. Past that on memory a call fails with OUT_OF_MEMORY, which no file of this size may need. One that hangs meets the
// test's own time limit.
const defaults = limits();
limits({ pixels: 2 ** 22, memory: process.memoryUsage.rss() + 2 ** 30 });
afterAll(() => void limits(defaults));

const picture = asType(scene(19, 17, 3), Uint8Array, 255);
const tagged = await sharp(picture.data, { raw: picture })
  .withExif({ IFD0: { Artist: 'A' }, IFD3: { GPSLatitudeRef: 'N' } })
  .withMetadata({ orientation: 6 })
  .jpeg({ progressive: true })
  .toBuffer();
const xmp = Buffer.from('<x xmlns:g="http://ns.adobe.com/hdr-gain-map/1.0/" g:Version="1" tiff:Orientation="6"/>');
const captioned = {
  ...picture,
  metadata: {
    exif: (await sharp(tagged).metadata()).exif,
    xmp,
    iptc: Buffer.from('\x1c\x02\x78\0\x01a'),
    density: 300,
    verticalDensity: 72,
    gamma: 1,
  },
};
const counts = Int16Array.from({ length: 60 }, (_, i) => i);
const pages = [0, 15, 30, 45].map((at) => counts.slice(at, at + 15));
const stack = {
  data: Float32Array.from(counts),
  width: 5,
  height: 3,
  slices: 2,
  channels: 2,
  metadata: { voxelSize: { x: 1, y: 1, z: 2 } },
};
const ascii = (text) => Buffer.from(text, 'latin1');

const pictures = {
  'a JPEG with captions': await encodeImage(captioned, { format: 'jpeg', ...quiet }),
  'a progressive JPEG that is turned': tagged,
  'a PNG': await encodeImage(captioned, { format: 'png' }),
  'a TIFF': await encodeImage(captioned, { format: 'tiff', ...quiet }),
  'a TIFF of JPEG tiles': await sharp(picture.data, { raw: picture })
    .tiff({ tile: true, tileWidth: 16, tileHeight: 16 })
    .toBuffer(),
  'a packed TIFF': tiffFile([new Uint8Array(24)], 5, 3, { tags: { 258: 12, 274: 3 } }),
  'an AVIF': await sharp(picture.data, { raw: picture }).avif({ effort: 0 }).toBuffer(),
  'a BMP': bmpFile(2, 2, 24, Array(16).fill(9)),
  'a BMP of runs': bmpFile(3, 1, 8, [2, 1, 1, 0, 0, 1], [1, 1, 1, 0, 9, 8, 7, 0], 1),
  'a PGM': ascii('P5 # a\n2 2 4095\n\x01\x02\x03\x04\x05\x06\x07\x08'),
  'a plain PPM': ascii('P3 2 1 255 1 2 3 4 5 6\n'),
};
const fits = Buffer.concat([
  fitsUnit(counts, [5, 3, 4], { BSCALE: 2, BLANK: 7 }),
  fitsUnit(counts, [10, 6], { PCOUNT: 0 }, { XTENSION: "'IMAGE'" }),
]);
const stacks = {
  "ImageJ's stack": tiffFile(pages, 5, 3, {
    isBig: true,
    tags: { 270: 'ImageJ=1\nimages=4\nchannels=2\nslices=2\nunit=nm\nspacing=3\n', 282: { ratio: [8, 1] } },
  }),
  'a deflated stack': tiffFile(pages, 5, 3, {
    tags: { 259: 8, 317: 2, 270: '{"shape": [2, 2, 3, 5]}' },
    pack: deflateSync,
  }),
  'a stack in LZW tiles': await sharp(picture.data, { raw: { width: 19, height: 48, channels: 1, pageHeight: 16 } })
    .tiff({ compression: 'lzw', tile: true, tileWidth: 16, tileHeight: 16 })
    .toBuffer(),
  'a ZSTD page': tiffFile([new Uint8Array(15)], 5, 3, {
    tags: { 259: 50_000 },
    pack: (bytes) => Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, 15, 121, 0, 0, ...bytes),
  }),
  "OME's stack": Buffer.concat(await encodeVolume(stack, 'tiff', 'a.ome.tif', quiet)),
  'a BigTIFF': await joined(
    await encodeTiff([heldFrames({ ...stack, data: [stack.data], times: 1 })], 'a.tif', () => {}, 0),
  ),
  "MetaMorph's stack": stkFile(counts, 5, 3, 4, 0.5),
  "a map with ImageJ's colours": tiffFile([counts], 5, 3, {
    tags: {
      270: 'ImageJ=1\nimages=4\nslices=4\n',
      279: 30,
      33550: { doubles: [1, 2, 0] },
      34735: [1, 1, 0, 0],
      50838: [20, 2, 16],
      50839: ascii('IJIJinfo\0\0\0\x01rang\0\0\0\x01\0a0123456789abcdef'),
    },
  }),
  FITS: fits,
  'zipped FITS': gzipSync(fits),
  NumPy: npyFile(littleEndian(counts), '<i2', [4, 3, 5], true),
};
const tables = {
  'a table': ascii('A title\r\n;0;1;2\r\n0;0,5;1,25e-1;3\r\n1;"4";5;6 # six\r\n'),
  'an array': ascii('k = np.array([[0.5, 1],\n [2, 3e-2]])\n'),
  'a field': ascii(
    '{"format": "deblur-psf-field", "version": 1, "columns": 2, "rows": 1, "psfs": [[[1, 2]], [[3], [4]]]}',
  ),
};

const words = [
  '0',
  '-1',
  '99999',
  '4294967296',
  '1e999',
  '""',
  '[',
  ']',
  ',',
  '\n',
  '\xff\xff\xff\xff',
  '\0\0\0\0',
  '\xff\xff\xff\x7f',
  '\x01',
  '\x10\0',
];

/** Bytes or words are written over it or put into it, and its end may be cut off. Padding is left alone. */
function damaged(file) {
  const places = [...file.keys()].filter((i) => file[i] !== file[i - 3] || file[i] !== file[i + 3]);
  const content = fc.oneof(fc.uint8Array({ minLength: 1, maxLength: 1 }), fc.constantFrom(...words).map(ascii));
  const edit = fc.tuple(fc.noBias(fc.nat(places.length - 1)), fc.noBias(content), fc.noBias(fc.nat(9)));
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) =>
    edits.reduce((bytes, [index, added, kind]) => {
      const at = places[index];
      return Buffer.concat([
        bytes.subarray(0, at),
        added,
        kind === 0 ? ascii('') : bytes.subarray(kind === 1 ? at : at + added.length),
      ]);
    }, file),
  );
}

async function resultOrRefusal(call) {
  try {
    await call();
  } catch (error) {
    expect(error).toBeInstanceOf(DeblurError);
    expect(error.code, error.message).not.toMatch(/INTERNAL|OUT_OF_MEMORY/);
  }
}

const uses = [
  [
    pictures,
    async (file) => {
      const image = await readImage(file, quiet);
      expect(image.data.length).toBe(image.width * image.height * image.channels);
      // What was read of its metadata is parsed again on the way out.
      const corner = { ...image, data: image.data.subarray(0, image.channels), width: 1, height: 1 };
      for (const format of ['tiff', 'jpeg', 'png']) await encodeImage(corner, { format, ...quiet });
    },
  ],
  [
    stacks,
    async (file) => {
      const volume = await readVolume(file, { time: 0, ...quiet });
      expect(volume.data.length).toBe(volume.width * volume.height * volume.slices * volume.channels);
      for (const format of ['tiff', 'fits']) await encodeVolume(volume, format, 'a', quiet);
    },
  ],
  [
    tables,
    async (file) => {
      const read = await readPsf(file, quiet);
      for (const { data, width, height } of read.psfs ?? [read]) expect(data.length).toBe(width * height);
    },
  ],
  [
    Object.fromEntries(
      ['byPath', 'byBytes', 'withField'].map((name) => [`the job ${name}`, Buffer.from(JSON.stringify(jobs[name]))]),
    ),
    // BullMQ parses the JSON.
    (file) =>
      Promise.resolve(String(file))
        .then(JSON.parse)
        .then(loadJob, () => {}),
  ],
];

for (const [files, use] of uses) {
  test.each(Object.keys(files))(
    '%s, damaged, gives a result or a DeblurError',
    { timeout: 30_000 + 50 * numRuns },
    async (name) => {
      await use(files[name]);
      await fc.assert(
        fc.asyncProperty(damaged(files[name]), (file) => resultOrRefusal(() => use(file))),
        settings,
      );
    },
  );
}

/** Each makes a file of a text, in which every number is tried as each of `extremes`. */
const texts = {
  "OME's XML": [
    omeXml(
      omeImage({ SizeZ: 2 }, '<TiffData FirstZ="0" FirstC="0" FirstT="0" IFD="0" PlaneCount="2"/>'),
      omeImage(
        { SizeC: 2, PhysicalSizeX: 1, PhysicalSizeY: 1 },
        '<Channel SamplesPerPixel="1"/><TiffData IFD="2" PlaneCount="2"/>',
      ),
    ),
    (text) => tiffFile(pages, 5, 3, { tags: { 270: text } }),
  ],
  "ImageJ's description": [
    'ImageJ=1\nimages=4\nchannels=2\nslices=2\nframes=1\nunit=nm\nspacing=3\n',
    (text) => tiffFile([counts], 5, 3, { tags: { 270: text, 279: 30 } }),
  ],
  "tifffile's shape": ['{"shape": [1, 2, 2, 3, 5]}', (text) => tiffFile(pages, 5, 3, { tags: { 270: text } })],
  "NumPy's shape": ['1, 4, 3, 5, 1', (text) => npyFile(littleEndian(counts), '<i2', [text], true)],
  'a FITS header': [
    '0 1 5 3 2 2',
    (text) => {
      const [PCOUNT, GCOUNT, ...sides] = text.split(' ');
      return fitsUnit(counts, sides, { PCOUNT, GCOUNT });
    },
  ],
  "a PGM's header": ['5 3 999', (text) => ascii(`P5 ${text}\n${'\x01'.repeat(30)}`)],
};
const extremes = ['0', '1', '3', '-1', '0.5', '65536', '1000000000', '4294967296', '9007199254740993', '1e999', ''];

test.each(Object.keys(texts))('%s, with any count in any place, gives a result or a DeblurError', async (name) => {
  const [text, fileOf] = texts[name];
  const use = async (file) => {
    const volume = await readVolume(file, { time: 0, ...quiet });
    expect(volume.data.length).toBeLessThan(file.length);
    await encodeVolume(volume, 'tiff', 'a', quiet);
  };
  await use(fileOf(text));
  const parts = text.split(/(\d+)/);
  const places = [...parts.keys()].filter((i) => i % 2 === 1);
  const check = async (edits) => {
    const file = fileOf(edits.reduce((all, [place, value]) => all.with(place, value), parts).join(''));
    await resultOrRefusal(() => use(file));
    await resultOrRefusal(() => readImage(file, quiet));
  };
  for (const place of places) for (const value of extremes) await check([[place, value]]);
  const edit = fc.tuple(fc.constantFrom(...places), fc.constantFrom(...extremes));
  await fc.assert(fc.asyncProperty(fc.array(edit, { minLength: 2, maxLength: 4 }), check), settings);
});

test('a job with any value in any place gives a job or a DeblurError', async () => {
  const { byBytes, byPath, withField } = jobs;
  const replaced = (value, [step, ...path], other) => {
    const keys = typeof value === 'object' ? Object.keys(value) : [];
    if (step === undefined || keys.length === 0) return other;
    const key = keys[step % keys.length];
    return Object.assign(structuredClone(value), { [key]: replaced(value[key], path, other) });
  };
  const property = fc.asyncProperty(
    fc.constantFrom(byBytes, byPath, withField),
    fc.array(fc.nat(), { maxLength: 5 }),
    fc.jsonValue(),
    (job, path, other) => resultOrRefusal(() => loadJob(replaced(job, path, other))),
  );
  await fc.assert(property, { ...settings, numRuns: 5 * numRuns });
});
