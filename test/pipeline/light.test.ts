import { describe, expect, test } from 'vitest';
import { convolve, psf } from '../../lib/index.js';
import { encodeImage, readImage, readVolume, restoreFile } from '../../lib/io/index.js';
import { failure } from '../support/files.js';
import { fitsUnit, tiffFile } from '../support/instruments.js';
import { asType, scene } from '../support/scenes.js';
import { conePsf, counted, drawProfile, seeing, specimen, starField } from '../support/stacks.js';

const side = 96;
const kernel = drawProfile(seeing(), 21);
const { image: sky } = starField({ side, count: 8 });
const peakOf = (data) => data.reduce((a, b) => Math.max(a, b));
const lightOf = (data, level = 0) => data.reduce((total, value) => total + value - level, 0);

/** The stars on a sky of `level`, with the highest at `peak`. */
function exposure(Type, level, peak) {
  const gain = (peak - level) / (peakOf(sky.data) - 300);
  return Type.from(sky.data, (value) => Math.round(level + gain * (value - 300)));
}

const fileOf = (data, format) =>
  format === 'fits' ? fitsUnit(data, [side, side]) : encodeImage({ data, width: side, height: side }, { format });

test.each([
  ['tiff', Uint16Array, 600, 6e4, 'tiff'],
  ['tiff', Uint16Array, 45_000, 6e4, 'tiff'],
  ['png', Uint16Array, 600, 6e4, 'tiff'],
  ['fits', Int16Array, 600, 3e4, 'fits'],
  ['fits', Uint8Array, 10, 250, 'fits'],
])('a sky in %s of %o, from %d to %d, keeps its light as floats', async (format, Type, level, peak, written) => {
  const before = exposure(Type, level, peak);
  const result = await restoreFile(await fileOf(before, format), { psf: kernel });
  const { data, metadata } = await readImage(result.data);
  expect([result.format, data.constructor, metadata.sampleType]).toEqual([written, Float32Array, undefined]);
  expect(lightOf(data, level) / lightOf(before, level)).toBeCloseTo(1, 1.5);
  expect(result.record.warnings).toEqual([expect.stringContaining('so it is written as floats')]);
});

test.each([
  ['tiff', Uint16Array, { data: expect.any(Uint16Array) }],
  ['fits', Int16Array, { metadata: { sampleType: 'int16' } }],
])('a sky in %s of %o whose peaks fit keeps its type', async (format, Type, type) => {
  const { data, record } = await restoreFile(await fileOf(exposure(Type, 600, 3000), format), { psf: kernel });
  const after = await readImage(data);
  expect([after, record.warnings]).toMatchObject([type, []]);
  expect(peakOf(after.data)).toBeGreaterThan(6000);
});

describe('a sky that would clip', async () => {
  const input = await fileOf(exposure(Uint16Array, 600, 6e4), 'tiff');

  test('is refused as a PNG, with the remedy', async () => {
    const refusal = failure('WOULD_CLIP', /PNG cannot hold floats.*depth: 'same'/);
    await expect(restoreFile(input, { psf: kernel, format: 'png' })).rejects.toMatchObject(refusal);
  });

  test.each([
    [{ depth: 'same' }, 65535],
    [{ format: 'jpeg' }, 255],
  ])('is clipped for %j, and that is said', async (options, white) => {
    const { data, record } = await restoreFile(input, { psf: kernel, ...options });
    expect(peakOf((await readImage(data)).data)).toBe(white);
    expect(record.warnings[0]).toMatch(/were clipped, which lost [\d.]+% of the light/);
  });
});

test('one bright time point makes floats of them all, and each has its part of the record', async () => {
  const cone = conePsf([7, 7, 5]);
  const { data } = await convolve(specimen([24, 20, 6], 6, 1), cone);
  const times = [2e3, 6e4].map((peak) => Uint16Array.from(data, (value) => (value * peak) / peakOf(data)));
  const pages = times.flatMap((time) => Array.from({ length: 6 }, (_, z) => time.slice(480 * z, 480 * (z + 1))));
  const input = tiffFile(pages, 24, 20, { tags: { 270: 'ImageJ=1.54\nimages=12\nslices=6\nframes=2\n' } });
  const result = await restoreFile(input, { psf: cone, iterations: 10 });
  const [dim, bright] = await Promise.all([0, 1].map((time) => readVolume(result.data, { time })));
  expect(dim.data).toBeInstanceOf(Float32Array);
  expect(peakOf(bright.data)).toBeGreaterThan(65535);
  expect(lightOf(bright.data) / lightOf(dim.data) / 30).toBeCloseTo(1, 1);
  expect(result.record.parts).toMatchObject(Array(2).fill({ method: 'richardson-lucy', rounds: 10 }));
});

test.each([
  [1, 1],
  [3, 0],
])('a 16-bit photograph of %d channels clips its lamp, with %d warnings', async (channels, count) => {
  const lit = asType(scene(48, 40, channels), Float32Array, 4e4);
  lit.data.fill(2e5, channels * 1000, channels * 1001);
  const image = asType(await convolve(lit, psf.gaussian({ sigma: 0.8 })), Uint16Array, 0.6);
  const { data, record } = await restoreFile(await encodeImage(image, { format: 'png' }), {
    psf: 'gaussian:0.8',
    method: 'inverse',
  });
  expect(peakOf((await readImage(data)).data)).toBe(65535);
  expect(record.warnings).toHaveLength(count);
});

test('a stack of under a photon a voxel keeps its light as floats', async () => {
  const cone = conePsf([5, 5, 3]);
  const light = await convolve(specimen([40, 36, 12], 20, 2), cone);
  const counts = Uint16Array.from(counted({ ...light, data: light.data.map((value) => 0.3 + 8 * value) }).data);
  const pages = Array.from({ length: 12 }, (_, z) => counts.subarray(z * 40 * 36, (z + 1) * 40 * 36));
  const restored = async (options) => {
    const { data, record } = await restoreFile(tiffFile(pages, 40, 36), { psf: cone, onWarning() {}, ...options });
    return { share: lightOf((await readVolume(data)).data) / lightOf(counts), warnings: record.warnings };
  };
  const { share, warnings } = await restored();
  expect(warnings).toEqual([expect.stringContaining('as floats')]);
  expect(share).toBe((await restored({ depth: 'float' })).share);
  expect(Math.abs(share - 1)).toBeLessThan(0.1);
  expect((await restored({ depth: 'same' })).share).toBeLessThan(0.7);
});
