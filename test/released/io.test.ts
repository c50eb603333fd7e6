// 'deblur/io', and the files that the release wrote.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { encodeImage, readImage, readPsf, writeImage, writePsf } from '../../lib/io/index.js';
import { scratch } from '../support/files.js';
import { asType, lopsidedPsf, maxDifference, psnr, scene } from '../support/scenes.js';
import { asJob, bytes, fixture, pagesOf } from './support.js';

const image = bytes(scene(32, 24, 3));

describe('pictures', () => {
  test.each(['png', 'jpeg', 'webp', 'avif', 'tiff'])('%s is encoded and read back', async (format) => {
    const file = await asJob((job) => encodeImage(image, { format, ...job }));
    const read = await asJob((job) => readImage(file, job));
    expect(read).toMatchObject({ width: 32, height: 24, channels: 3 });
    expect(psnr(read, image, 255)).toBeGreaterThan(28);
  });

  test('a file is named by a path or a URL, and keeps its density', async () => {
    const path = scratch()('picture.png');
    await writeImage(pathToFileURL(path), { ...image, metadata: { density: 254 } });
    for (const source of [path, pathToFileURL(path)]) {
      const { data, metadata } = await readImage(source);
      expect([maxDifference(data, image.data), metadata.density]).toEqual([0, 254]);
    }
  });

  test('format, quality, white and onWarning serve both ways of writing', async () => {
    const path = scratch()('picture');
    const deep = asType(image, Uint16Array, 4095 / 255);
    const options = { format: 'jpeg', quality: 90, white: 4095, onWarning: vi.fn() };
    await asJob((job) => writeImage(path, deep, { ...options, ...job }));
    const file = await encodeImage(deep, options);
    expect(readFileSync(path)).toEqual(file);
    expect(options.onWarning.mock.calls).toEqual(Array(2).fill([expect.stringContaining('16 bits')]));
    expect(psnr(await readImage(file), image, 255)).toBeGreaterThan(28);
    expect((await encodeImage(deep, { ...options, quality: 20 })).length).toBeLessThan(file.length);
  });

  test('page chooses among several', async () => {
    const pages = [1, 2].map((seed) => bytes(scene(16, 16, 1, seed)));
    const onWarning = vi.fn();
    const { data } = await readImage(await pagesOf(...pages), { page: 1, onWarning });
    expect(maxDifference(data, pages[1].data)).toBe(0);
    expect(onWarning).not.toHaveBeenCalled();
  });
});

describe('PSFs', () => {
  test.each(['txt', 'csv', 'tsv', 'json', 'tif', 'png'])('one is written as .%s and read back', async (extension) => {
    const path = scratch()(`psf.${extension}`);
    const kernel = asType(lopsidedPsf(), Uint16Array, 0xffff / Math.max(...lopsidedPsf().data));
    const onWarning = vi.fn();
    await asJob((job) => writePsf(path, kernel, { onWarning, ...job }));
    expect(await asJob((job) => readPsf(path, { onWarning, ...job }))).toEqual(asType(kernel, Float64Array));
    expect(onWarning).not.toHaveBeenCalled();
  });

  test('a field is written and read back', async () => {
    const path = scratch()('lens.json');
    const field = { psfs: [lopsidedPsf(), lopsidedPsf()], columns: 1, rows: 2 };
    await writePsf(path, field);
    expect(await readPsf(readFileSync(path))).toEqual(field);
  });
});

describe('what the release wrote', () => {
  const kernel = (width, height, ...taps) => ({ data: Float64Array.from(taps), width, height, channels: 1 });

  test.each(['txt', 'csv', 'tsv', 'array', 'tif'])('psf.%s opens', async (extension) => {
    expect(await readPsf(fixture(`psf.${extension}`))).toEqual(kernel(3, 2, 0, 0.125, 0.0625, 0.25, 0.5, 0.0625));
  });

  test('psf.png opens, scaled to its peak', async () => {
    expect(await readPsf(fixture('psf.png'))).toEqual(kernel(3, 2, 0, 16384, 8192, 32768, 65535, 8192));
  });

  test('a field file of version 1 opens', async () => {
    expect(await readPsf(fixture('version-1.field'))).toEqual({
      columns: 2,
      rows: 2,
      psfs: [
        kernel(3, 2, 0, 0.125, 0, 0.25, 0.5, 0.125),
        kernel(1, 1, 1),
        kernel(1, 2, 0.75, 0.25),
        kernel(3, 1, -1e-7, 3, 2),
      ],
    });
  });
});
