import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { convolve, deconvolve, psf } from '../../lib/index.js';
import { readImage, readPsf, readVolume, writeImage, writePsf, writeVolume } from '../../lib/io/index.js';
import { fitsUnit, tiffFile } from '../support/instruments.js';
import { asType, blurredScene, maxDifference, psnr } from '../support/scenes.js';
import {
  conePsf,
  counted,
  drawProfile,
  exposed,
  loneStars,
  photometry,
  seeing,
  specimen,
  starField,
} from '../support/stacks.js';
import { shell } from './support.js';

describe('a stack', async () => {
  const cone = conePsf([9, 9, 7]);
  const scene = specimen([40, 36, 16], 14, 1);
  const { stack, truth } = exposed(scene, await convolve(scene, cone), [31, 27, 9]);
  const counts = (gain = 1) => ({ ...stack, data: Uint16Array.from(stack.data, (value) => gain * value) });
  const voxelSize = { x: 0.1, y: 0.1, z: 0.25 };

  test('is restored in its own type, with its voxel size and a report', async () => {
    const { path, run } = shell();
    await writeVolume(path('in.tif'), { ...counts(), metadata: { voxelSize } });
    await writePsf(path('psf.tif'), cone);
    expect(await run('./in.tif --psf ./psf.tif -o ./out.tif --report ./out.html')).toMatchObject({
      status: 0,
      stderr: '',
    });
    const after = await readVolume(path('out.tif'));
    expect(after).toMatchObject({ slices: 9, data: expect.any(Uint16Array), metadata: { voxelSize } });
    expect(psnr(after, truth)).toBeGreaterThan(psnr(stack, truth) + 8);
    expect(readFileSync(path('out.html'), 'utf8')).toMatch(/along x.*along y|along y.*along x/is);
    expect(await run('./in.tif -o ./blind.tif')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('give --psf'),
    });
  });

  test('that would lose its light in 16 bits is written as floats', async () => {
    const { path, run } = shell();
    await writeVolume(path('in.tif'), counts(35));
    await writePsf(path('psf.tif'), cone);
    expect((await run('./in.tif --psf ./psf.tif --iterations 20 -o ./out.tif')).stderr).toMatch(
      /% of the light, so it is written as floats/,
    );
    expect(Math.max(...(await readVolume(path('out.tif'))).data)).toBeGreaterThan(1e5);
  });

  test("takes a microscope's voxels from the file, or from --voxel", async () => {
    const { path, run } = shell();
    await writeVolume(path('bare.tif'), stack);
    await writeVolume(path('sized.tif'), { ...stack, metadata: { voxelSize } });
    const flags = '--psf confocal:1.3,0.52,1.515 --iterations 1 -o ./out.tif --save-psf ./psf.npy --overwrite';
    expect(await run(`./bare.tif ${flags}`)).toMatchObject({ status: 1, stderr: expect.stringContaining('--voxel') });
    const lens = { numericalAperture: 1.3, wavelength: 0.52, immersionIndex: 1.515, kind: 'confocal' };
    for (const [input, pixelSize] of [
      ['./sized.tif', 0.1],
      ['./sized.tif --voxel 0.2,0.25', 0.2],
    ]) {
      await run(`${input} ${flags}`);
      expect((await readPsf(path('psf.npy'))).data).toEqual(
        psf.microscope({ ...lens, pixelSize, sliceSpacing: 0.25 }).data,
      );
    }
  });

  test('has each time and channel done in turn, with its own PSF', async () => {
    const { path, run } = shell();
    const area = 31 * 27;
    const scaled = (time, channel) => ({ ...stack, data: stack.data.map((value) => value * (1 + time + 2 * channel)) });
    const pages = Array.from({ length: 36 }, (_, page) => {
      const slice = (page >> 1) % 9;
      return scaled(Math.floor(page / 18), page % 2).data.slice(slice * area, (slice + 1) * area);
    });
    writeFileSync(
      path('in.tif'),
      tiffFile(pages, 31, 27, { tags: { 270: 'ImageJ=1.54\nimages=36\nchannels=2\nslices=9\nframes=2\n' } }),
    );
    const psfs = [cone, conePsf([5, 7, 3])];
    for (const [channel, one] of psfs.entries()) await writePsf(path(`${channel}.npy`), one);
    const { stdout } = await run(
      './in.tif --channel-psf ./0.npy --channel-psf ./1.npy --iterations 4 -o ./out.tif --json',
    );
    for (const [time, channel] of [
      [0, 1],
      [1, 0],
    ]) {
      const alone = await deconvolve(scaled(time, channel), psfs[channel], {
        choices: [JSON.parse(stdout).channels[channel]],
      });
      expect(maxDifference((await readVolume(path('out.tif'), { time, channel })).data, alone.data)).toBeLessThan(0.05);
    }
  });
});

describe('stars', () => {
  const { image, stars } = starField({ side: 160, count: 20, seed: 2 });

  test('give their own PSF, and the header is kept', async () => {
    const { path, run } = shell();
    writeFileSync(path('in.fits'), fitsUnit(Float32Array.from(image.data), [160, 160], { CRVAL1: 83.82 }));
    expect((await run('./in.fits --psf stars -o ./out.fits --report ./out.html')).status).toBe(0);
    const after = await readImage(path('out.fits'));
    const [star] = loneStars(stars, 160);
    expect(photometry(after, star, 300).peak).toBeGreaterThan(3 * photometry(image, star, 300).peak);
    expect(after.metadata.fits.cards.join('\n')).toMatch(/CRVAL1 += +83.82.*HISTORY deblur /s);
    expect(readFileSync(path('out.html'), 'utf8')).toContain('Faint levels are stretched');
  });

  test('keep their light under sharpen too', async () => {
    const { path, run } = shell();
    const counts = asType(image, Uint16Array, 6e4 / image.data.reduce((a, b) => Math.max(a, b)));
    await writeImage(path('in.fits'), counts);
    await run('sharpen ./in.fits --sigma 0.7 -o ./out.fits');
    const { data } = await readImage(path('out.fits'));
    expect(data.some((value) => value > 65535)).toBe(true);
    expect(data.reduce((a, b) => a + b) / counts.data.reduce((a, b) => a + b)).toBeCloseTo(1, 4);
  });

  test('that pass 16 bits are written as floats, and the light that was saved is said', async () => {
    const { path, run } = shell();
    await writeImage(path('in.tif'), asType(image, Uint16Array, 6e4 / image.data.reduce((a, b) => Math.max(a, b))));
    const { stderr } = await run('./in.tif --psf stars -o ./out.tif --quiet');
    const [before, after] = await Promise.all(['in.tif', 'out.tif'].map((name) => readImage(path(name))));
    const light = ({ data }, most = Infinity) => data.reduce((total, value) => total + Math.min(value, most), 0);
    expect(light(after) / light(before)).toBeCloseTo(1, 2);
    expect(Number(/lose ([\d.]+)% of the light, so it is written as floats/.exec(stderr)[1])).toBeCloseTo(
      100 * (1 - light(after, 65535) / light(after)),
      0,
    );
  });
});

describe('a PSF file', () => {
  const kernel = drawProfile(seeing(2.5), 31);
  const { blurred, sharp } = blurredScene(70, 61, kernel, { noise: 0.003 });
  const bead = (left, top, change) => {
    const moved = drawProfile((x, y) => seeing(2.5)(x - left, y - top), 31);
    return { ...moved, data: moved.data.map(change) };
  };
  const restoredWith = async (given, flags = '') => {
    const { path, run } = shell();
    await writeImage(path('in.npy'), blurred);
    await writePsf(path('psf.tif'), given);
    const { stderr } = await run(`./in.npy --psf ./psf.tif -o ./out.npy${flags}`);
    return { stderr, score: psnr(await readImage(path('out.npy')), sharp) };
  };

  test.each([
    ['on an offset', counted(bead(0, 0, (tap) => 100 + 3e5 * tap)), /offset of (99|10\d)/],
    ['off-centre', bead(6, -5, (tap) => 3e5 * tap), /off-centre by 6, -5 px, and was centred/],
    [
      'with its origin in the corner',
      bead(0, 0, (_, i, taps) => taps[((Math.floor(i / 31) + 15) % 31) * 31 + ((i + 15) % 31)]),
      /corner/,
    ],
  ])('%s is repaired, and that is said', async (_, given, message) => {
    const { stderr, score } = await restoredWith(given);
    expect(stderr).toMatch(message);
    expect(score).toBeGreaterThan((await restoredWith(kernel)).score - 1);
    expect((await restoredWith(given, ' --no-repair')).score).toBeLessThan(score - 3);
  });

  test('with a calibrated shift is not moved unless asked', async () => {
    const shifted = bead(6, -5, (tap) => tap);
    const [left, moved] = [await restoredWith(shifted), await restoredWith(shifted, ' --centre-psf')];
    expect(left.stderr).toContain('--centre-psf');
    expect(moved.score).toBeGreaterThan(left.score + 5);
  });

  test('with colours serves each colour', async () => {
    const { path, run } = shell();
    const psfs = [1.5, 2.5, 4].map((fwhm) => drawProfile(seeing(fwhm), 15));
    const colour = asType(blurredScene(50, 41, psfs[1], { channels: 3, noise: 0.003 }).blurred, Float32Array);
    await writeImage(path('in.tif'), colour);
    const data = Float32Array.from({ length: 3 * 225 }, (_, i) => psfs[i % 3].data[Math.floor(i / 3)]);
    await writeImage(path('psf.tif'), { data, width: 15, height: 15, channels: 3 });
    expect(await run('./in.tif --psf ./psf.tif --method wiener --snr 100 -o ./out.tif')).toMatchObject({
      status: 0,
      stderr: '',
    });
    const blue = (image) => image.data.filter((_, i) => i % 3 === 2);
    const alone = await deconvolve({ ...colour, data: blue(colour), channels: 1 }, psfs[2], {
      method: 'wiener',
      snr: 100,
    });
    expect(maxDifference(blue(await readImage(path('out.tif'))), alone.data)).toBeLessThan(1e-4);
  });
});
