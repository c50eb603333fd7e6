import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { ZSTDDecoder } from 'zstddec';
import { encodeImage, readImage, readVolume, restoreFile, writeImage, writeVolume } from '../../lib/io/index.js';
import { failure, scratch } from '../support/files.js';
import { omeImage, omeXml, tiffFile } from '../support/instruments.js';
import { conePsf, drawVolume } from '../support/stacks.js';
import { filesIn, jsonAt, sampleAt, unpackZarr } from '../support/zarr.js';

const quick = { psf: conePsf([3, 3, 3]), iterations: 1, onWarning() {} };
const samplesFrom = (first: number) => Array.from({ length: 180 }, (_, i) => sampleAt(first + i));

describe('what Python wrote', () => {
  test.each(['0.4', '0.5'])('as OME-Zarr %s has its time points, channels and voxels', async (version) => {
    const stack = await readVolume(unpackZarr(version, scratch()('a.zarr')), { time: 1, channel: 1 });
    expect(stack).toMatchObject({ width: 10, height: 6, slices: 3, data: Uint16Array.from(samplesFrom(3 * 180)) });
    expect(stack.metadata.voxelSize).toEqual({ x: 0.1, y: 0.1, z: 0.25 });
  });

  test('has its voxel size also where a script wrote the numbers as text', async () => {
    const path = unpackZarr('0.4', scratch()('a.zarr'));
    const quoted = (key, value) => (key === 'scale' ? value.map(String) : value);
    writeFileSync(`${path}/.zattrs`, JSON.stringify(jsonAt(path, '.zattrs'), quoted));
    expect((await readVolume(path, { time: 0 })).metadata.voxelSize).toEqual({ x: 0.1, y: 0.1, z: 0.25 });
  });

  test.each(['sharded', 'blosc', 'transposed', 'fortran', 'bare'])('as the array %s is a stack', async (name) => {
    const { data, slices } = await readVolume(unpackZarr(name, scratch()('a.zarr')));
    expect([slices, [...data]]).toEqual([3, samplesFrom(0)]);
  });

  test.each(['0.4', '0.5'])('keeps its units, channels, levels and labels in %s', async (version) => {
    const path = scratch();
    const onWarning = vi.fn();
    await restoreFile(unpackZarr(version, path('a.zarr')), { ...quick, output: path('b.zarr'), onWarning });
    const [before, after] = ['a.zarr', 'b.zarr'].map((name) =>
      version === '0.4' ? jsonAt(path(name), '.zattrs') : jsonAt(path(name), 'zarr.json').attributes.ome,
    );
    const [{ name, axes, datasets }] = before.multiscales;
    expect(after).toMatchObject({ omero: before.omero, multiscales: [{ name, axes, datasets: [{}, {}] }] });
    expect(after.multiscales[0].datasets[0].coordinateTransformations).toEqual(datasets[0].coordinateTransformations);
    expect(filesIn(path('b.zarr/labels'))).toEqual(filesIn(path('a.zarr/labels')));
    expect(onWarning).not.toHaveBeenCalled();
  });

  test("goes into an OME-TIFF with its channels' names and its interval, and its labels are missed", async () => {
    const { data, record } = await restoreFile(unpackZarr('0.5', scratch()('a.zarr')), { ...quick, format: 'tiff' });
    expect((await readVolume(data, { time: 0 })).metadata.ome).toMatch(
      /Name="embryo".*TimeIncrement="90".*Name="DAPI" Color="65535".*Name="GFP" Color="16711935"/,
    );
    expect(record.warnings).toEqual([expect.stringContaining('labels and tables were left out')]);
  });

  test('as a plate stays one, in either version, and its wells are restored alike', async () => {
    const path = scratch();
    const output = path('b.zarr');
    const options = { ...quick, iterations: undefined, output, zarrVersion: '0.5' };
    const { record } = await restoreFile(unpackZarr('plate', path('a.zarr')), options);
    const { version: _, ...plate } = jsonAt(path('a.zarr/.zattrs')).plate;
    expect(jsonAt(output, 'zarr.json').attributes).toEqual({ ome: { version: '0.5', plate } });
    expect(jsonAt(output, 'B/zarr.json').node_type).toBe('group');
    expect(jsonAt(output, 'B/2/zarr.json').attributes.ome.well).toEqual({ images: [{ path: '0' }] });
    expect(record.parts).toEqual([record.parts[0], record.parts[0]]);
    const lightOf = async (well) => (await readVolume(`${output}/${well}/0`)).data.reduce((a, b) => a + b, 0);
    expect((await lightOf('B/2')) / (await lightOf('A/1'))).toBeCloseTo(2, 0);
  });
});

describe('what we write', () => {
  test('has chunks as the specification lays them out, and a pyramid of means', async () => {
    const path = scratch()('a.ome.zarr');
    const plane = (x, y, z) => 4 * x + 8 * y + 1000 * z;
    const stack = drawVolume([301, 5, 2], plane);
    const voxelSize = { x: 0.1, y: 0.1, z: 0.3 };
    await writeVolume(path, { ...stack, data: Uint16Array.from(stack.data), metadata: { voxelSize } });
    const { version, multiscales } = jsonAt(path, 'zarr.json').attributes.ome;
    expect([version, multiscales[0].axes.map(({ name }) => name).join('')]).toEqual(['0.5', 'tczyx']);
    expect(multiscales[0].datasets[1].coordinateTransformations).toEqual([
      { type: 'scale', scale: [1, 1, 0.3, 0.2, 0.2] },
      { type: 'translation', translation: [0, 0, 0, 0.05, 0.05] },
    ]);
    expect(jsonAt(path, '1/zarr.json')).toMatchObject({ shape: [1, 1, 2, 3, 151], data_type: 'uint16' });

    const decoder = new ZSTDDecoder();
    await decoder.init();
    const chunkAt = (key, length) => [
      ...new Uint16Array(decoder.decode(readFileSync(`${path}/${key}`), 2 * length).buffer),
    ];
    const second = drawVolume([256, 5, 2], (x, y, z) => (x < 45 ? plane(256 + x, y, z) : 0));
    expect(chunkAt('0/c/0/0/0/0/1', 2560)).toEqual([...second.data]);
    const means = drawVolume([151, 3, 2], (x, y, z) => plane(Math.min(2 * x + 0.5, 300), Math.min(2 * y + 0.5, 4), z));
    expect(chunkAt('1/c/0/0/0/0/0', 906)).toEqual([...means.data]);
  });

  test.each(['0.4', '0.5'])('in %s comes back, in any type', async (zarrVersion) => {
    const path = scratch()('a.zarr');
    const shape = { width: 5, height: 3, slices: 6, channels: 2 };
    for (const [Type, sampleType] of [[Uint8Array], [Float32Array, 'int16'], [Float64Array, 'int64'], [Float64Array]]) {
      const stack = { ...shape, data: Type.from(samplesFrom(0)), metadata: sampleType ? { sampleType } : {} };
      await writeVolume(path, stack, { zarrVersion });
      expect(await readVolume(path)).toMatchObject(stack);
    }
    const picture = { width: 10, height: 6, channels: 3, data: Uint8Array.from(samplesFrom(0)) };
    await writeImage(path, picture, { zarrVersion });
    expect(await readImage(path)).toMatchObject(picture);
  });

  const planes = Array.from({ length: 8 }, (_, i) => Uint16Array.from(samplesFrom(15 * i).slice(0, 15)));
  const attributesOf = async (description, tags = {}) => {
    const output = scratch()('a.ome.zarr');
    await restoreFile(tiffFile(planes, 5, 3, { tags: { 270: description, ...tags } }), { ...quick, output });
    return { output, ...jsonAt(output, 'zarr.json').attributes.ome };
  };

  test('of an OME-TIFF has its name, its interval, its channels and its XML', async () => {
    const sizes = { SizeZ: 2, SizeC: 2, SizeT: 2, TimeIncrement: 500, TimeIncrementUnit: 'ms' };
    const voxel = { PhysicalSizeX: 0.1, PhysicalSizeY: 0.1, PhysicalSizeZ: 0.3 };
    const channels = '<Channel Name="Kern ä" Color="-16711681" EmissionWavelength="520"/><Channel Fluor="GFP"/>';
    const xml = omeXml(omeImage({ ...sizes, ...voxel }, `${channels}<TiffData/>`, 'cell 7'));
    const { output, multiscales, omero } = await attributesOf(xml);
    expect(multiscales[0]).toMatchObject({
      name: 'cell 7',
      axes: [{ unit: 'second' }, {}, ...Array(3).fill({ unit: 'micrometer' })],
      datasets: [{ coordinateTransformations: [{ scale: [0.5, 1, 0.3, 0.1, 0.1] }] }],
    });
    expect(omero.channels).toMatchObject([
      { label: 'Kern ä', color: 'FF00FF' },
      { label: 'GFP', color: '00FF00' },
    ]);
    const both = await Promise.all([0, 1].map((time) => readVolume(output, { time, channel: 1 })));
    const samples = both.flatMap(({ data }) => [...data]);
    expect(omero.channels[1].window).toEqual({
      min: 0,
      max: 65535,
      start: Math.min(...samples),
      end: Math.max(...samples),
    });
    expect(both[0].metadata.ome).toMatch(/EmissionWavelength="520".*<MetadataOnly/);
  });

  test.each([
    [{ 305: 'tifffile.py' }, []],
    [{ 305: 'tifffile.py', 315: 'the artist' }, [expect.stringContaining('EXIF')]],
  ])('misses EXIF only if that says more than which program wrote the TIFF (%#)', async (tags, warnings) => {
    const file = tiffFile(Array(5).fill(Float32Array.from(samplesFrom(0))), 18, 10, { tags });
    const { record } = await restoreFile(file, { ...quick, output: scratch()('a.zarr') });
    expect(record.warnings).toEqual(warnings);
  });

  test("of ImageJ's hyperstack has its interval", async () => {
    const { multiscales } = await attributesOf('ImageJ=1.53\nimages=8\nslices=4\nframes=2\nfinterval=2\ntunit=min\n');
    expect(multiscales[0].datasets[0].coordinateTransformations[0].scale[0]).toBe(120);
  });

  test('replaces only a Zarr, when asked to, and is never bytes', async () => {
    const path = scratch();
    const input = unpackZarr('bare', path('a.zarr'));
    const options = { ...quick, output: unpackZarr('0.4', path('b.zarr')) };
    await expect(restoreFile(input, options)).rejects.toMatchObject(failure('FILE_EXISTS'));
    await restoreFile(input, { ...options, overwrite: true });
    expect(existsSync(path('b.zarr/labels'))).toBe(false);
    mkdirSync(path('c.zarr'));
    writeFileSync(path('c.zarr/notes.txt'), 'mine');
    const stack = await readVolume(input);
    await expect(writeVolume(path('c.zarr'), stack)).rejects.toMatchObject(failure('WRITE_FAILED'));
    await expect(restoreFile(input, { ...quick, output: path('c.zarr'), overwrite: true })).rejects.toMatchObject(
      failure('WRITE_FAILED', 'no Zarr'),
    );
    expect([readdirSync(path()), readdirSync(path('c.zarr'))]).toEqual([['a.zarr', 'b.zarr', 'c.zarr'], ['notes.txt']]);
    const needsPath = failure('UNSUPPORTED_FORMAT', 'needs a path');
    await expect(restoreFile(input, quick)).rejects.toMatchObject(needsPath);
    await expect(encodeImage({ ...stack, height: 18, slices: undefined }, { format: 'zarr' })).rejects.toMatchObject(
      needsPath,
    );
  });
});

test.each([
  ['.zattrs', (text) => text.slice(0, 40), 'INVALID_FILE', ''],
  ['.zattrs', (text) => text.replace('"s0"', '"../other.zarr"'), 'INVALID_FILE', 'is no path within it'],
  ['.zattrs', () => '{}', 'UNSUPPORTED_FORMAT', 'lists no image'],
  ['s0/.zarray', (text) => text.replace('[2,2,3,6,10]', '[2,2,3,6]'), 'INVALID_FILE', 'shape'],
  ['s0/.zarray', (text) => text.replace('[2,2,3,6,10]', '[2,2,3000,60000,10000]'), 'LIMIT_EXCEEDED', 'very small'],
  ['s0/.zarray', (text) => text.replace(/"id":"\w+"/, '"id":"jpegxr"'), 'UNSUPPORTED_FORMAT', 'jpegxr'],
  ['s0/.zarray', (text) => text.replace('<u2', '<c8'), 'UNSUPPORTED_FORMAT', '<c8'],
])('a Zarr whose %s is damaged is refused, and nothing is left (%#)', async (name, change, code, message) => {
  const path = scratch();
  const file = `${unpackZarr('0.4', path('a.zarr'))}/${name}`;
  writeFileSync(file, change(readFileSync(file, 'latin1')), 'latin1');
  await expect(restoreFile(path('a.zarr'), { ...quick, output: path('b.zarr') })).rejects.toMatchObject(
    failure(code, message),
  );
  expect(readdirSync(path())).toEqual(['a.zarr']);
});

test.each([
  ['0.4', 's0/0/0/0/0/0'],
  ['0.5', 's0/c/0/0/0/0/0'],
  ['sharded', 'c/0/0/0'],
  ['blosc', 'c/0/0/0'],
  ['transposed', 'c/0/0/0'],
  ['bare', '0.0.0'],
])('a chunk of %s that is cut short is refused', async (name, key) => {
  const folder = unpackZarr(name, scratch()('a.zarr'));
  const whole = readFileSync(`${folder}/${key}`);
  for (let length = 0; length < whole.length; length += 13) {
    writeFileSync(`${folder}/${key}`, whole.subarray(0, length));
    await expect(readVolume(folder, { time: 0 })).rejects.toMatchObject(failure('INVALID_FILE'));
  }
});
