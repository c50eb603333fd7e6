// PSFs that come from a file on another grid, or from the picture's own stars and beads.
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { convolve } from '../../lib/index.js';
import { readImage, readPsf, readVolume, restoreFile, writeImage, writePsf, writeVolume } from '../../lib/io/index.js';
import { shell } from '../cli/support.js';
import { failure } from '../support/files.js';
import { fitsUnit, tiffFile } from '../support/instruments.js';
import { addNoise, mapped, maxDifference } from '../support/scenes.js';
import { drawStars, galaxy, observed, ring } from '../support/skies.js';
import {
  counted,
  drawProfile,
  drawVolume,
  exposed,
  loneStars,
  photometry,
  relativeDistance,
  seeing,
  starField,
  unitSum,
} from '../support/stacks.js';

const asFloats = (image) => ({ ...image, data: Float32Array.from(image.data) });
const fitsOf = ({ data, width, height }, cards = {}) => fitsUnit(Float32Array.from(data), [width, height], cards);

/** A tilted cone, at a place in micrometres. */
function cone(x: number, y: number, z: number): number {
  const variance = 0.02 + 0.04 * z * z;
  return Math.exp(-((x - 0.1 * z) ** 2 + 1.3 * y * y) / (2 * variance)) / variance;
}
const coneOn = (voxelSize) => {
  const [across, deep] = [Math.round(1.2 / voxelSize.x), Math.round(1.5 / voxelSize.z)];
  const taps = drawVolume([2 * across + 1, 2 * across + 1, 2 * deep + 1], (x, y, z) =>
    cone((x - across) * voxelSize.x, (y - across) * voxelSize.y, (z - deep) * voxelSize.z),
  );
  return { ...unitSum(taps), metadata: { voxelSize } };
};

const voxelSize = { x: 0.1, y: 0.1, z: 0.25 };
const kernel = coneOn(voxelSize);
const beads = drawVolume([48, 40, 13], (x, y, z) => Number(z === 6 && y === 20 && (x === 12 || x === 34)));
const seen = exposed(beads, await convolve(beads, kernel, { boundary: 'zero' }), [48, 40, 13], { peak: 9000 });
const stack = { ...seen.stack, metadata: { voxelSize } };

describe('a PSF file on another grid', () => {
  test.each([
    ['half the slice spacing', { ...voxelSize, z: 0.125 }, 0.001],
    ['smaller voxels', { x: 0.065, y: 0.065, z: 0.1 }, 0.03],
    ['larger voxels', { x: 0.13, y: 0.13, z: 0.3 }, 0.03],
  ])('is resampled: %s', async (_, own, most) => {
    const { path, run } = shell();
    await writeVolume(path('in.tif'), stack);
    await writePsf(path('psf.tif'), coneOn(own));
    const { stderr } = await run('./in.tif --psf ./psf.tif --iterations 1 -o ./out.tif --save-psf ./used.tif');
    expect(stderr).toMatch(/its voxels are .* 0.1 × 0.1 × 0.25 µm, so the PSF was resampled/);
    expect(relativeDistance(await readPsf(path('used.tif')), kernel)).toBeLessThan(most);
  });

  test('serves every time point of a series, and is named once', async () => {
    const { path } = shell();
    const slices = Array.from({ length: 26 }, (_, i) => stack.data.subarray((i % 13) * 1920, ((i % 13) + 1) * 1920));
    const description = 'ImageJ=1.54f\nimages=26\nslices=13\nframes=2\nhyperstack=true\n';
    writeFileSync(path('in.tif'), tiffFile(slices, 48, 40, { tags: { 270: description } }));
    await writePsf(path('psf.tif'), coneOn({ ...voxelSize, z: 0.125 }));
    const restored = (psf) => restoreFile(path('in.tif'), { psf, voxel: voxelSize, iterations: 3 });
    const [fine, right] = [await restored(path('psf.tif')), await restored(kernel)];
    expect(fine.record.warnings).toEqual([expect.stringContaining('resampled')]);
    const [a, b] = await Promise.all([fine, right].map(({ data }) => readVolume(data, { time: 1 })));
    expect(maxDifference(a.data, b.data)).toBeLessThan(1);
  });

  test.each([
    ['without repairs', { ...voxelSize, z: 0.125 }, { repair: false }],
    ['if its voxels cannot be right', { x: 1, y: 1, z: 1 }, {}],
  ])('is used as it is %s', async (_, own, options) => {
    const { path } = shell();
    await writeVolume(path('in.tif'), stack);
    await writePsf(path('psf.tif'), { ...kernel, metadata: { voxelSize: own } });
    const { record } = await restoreFile(path('in.tif'), { psf: path('psf.tif'), iterations: 1, ...options });
    expect(record.warnings).toEqual([expect.stringContaining('is used as it is')]);
  });

  test('is binned by its OVERSAMP', async () => {
    const { path, run } = shell();
    const profile = seeing();
    const fine = drawProfile((x, y) => profile(x / 3, y / 3), 93);
    const thirds = [-1 / 3, 0, 1 / 3];
    const binned = (x, y) => thirds.flatMap((u) => thirds.map((v) => profile(x + u, y + v))).reduce((a, b) => a + b);
    writeFileSync(path('psf.fits'), fitsOf(fine, { OVERSAMP: 3 }));
    writeFileSync(path('in.fits'), fitsOf(starField({ side: 64, count: 5 }).image));
    await run('./in.fits --psf ./psf.fits --iterations 1 -o ./out.fits --save-psf ./used.fits');
    expect(relativeDistance(await readPsf(path('used.fits')), drawProfile(binned, 31))).toBeLessThan(0.005);
  });
});

describe('a second bead in a PSF file', () => {
  const two = drawVolume([41, 41, 13], (x, y, z) =>
    [1, 0.4].reduce(
      (sum, light, i) => sum + light * cone((x - 20.4 + 9 * i) / 10, (y - 20 - 11.5 * i) / 10, (z - 6 - i) / 4),
      0,
    ),
  );
  const pair = drawProfile((x, y) => seeing()(x, y) + 0.5 * seeing()(x - 11, y + 6), 51);

  test('is refused with its place, and the way to use the file all the same', async () => {
    const { path, run } = shell();
    await writeVolume(path('in.tif'), stack);
    await writePsf(path('psf.tif'), two);
    expect(await run('./in.tif --psf ./psf.tif -o ./out.tif')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/psf.tif: .*second bead or star, at 1[12], 3[12], 7.*--no-repair/),
    });
    expect((await run('./in.tif --psf ./psf.tif --no-repair --iterations 1 -o ./out.tif')).status).toBe(0);
  });

  test('is refused in a picture from a camera, but a drawn double image is meant', async () => {
    const { path } = shell();
    await writeImage(path('in.tif'), asFloats(starField({ side: 64, count: 5 }).image));
    await writePsf(path('drawn.tif'), pair);
    await writePsf(path('taken.tif'), counted(mapped(pair, (tap) => 100 + 4e5 * tap)));
    const restored = (name) => restoreFile(path('in.tif'), { psf: path(name), iterations: 1 });
    await expect(restored('taken.tif')).rejects.toMatchObject(failure('INVALID_PSF', /second bead or star, at 36, 19/));
    expect((await restored('drawn.tif')).record.warnings).toEqual([]);
  });

  test.each([
    ['a ring', ring],
    ['a path that rests at both ends', (x, y) => Math.exp(-((y - x / 4) ** 2) - (x / 9) ** 8) * (1 + (x / 5) ** 2)],
  ])('is not seen in %s', async (_, profile) => {
    const { path } = shell();
    await writeImage(path('in.tif'), asFloats(starField({ side: 64, count: 5 }).image));
    await writePsf(path('psf.tif'), addNoise(drawProfile(profile, 41), 2e-5));
    const { record } = await restoreFile(path('in.tif'), { psf: path('psf.tif'), iterations: 1 });
    expect(record.warnings).toEqual([expect.stringContaining('noise around the PSF')]);
  });
});

describe('a measured PSF', () => {
  test('gathers rings into stars', async () => {
    const { image, stars } = starField({ side: 200, count: 14, profile: ring });
    const after = await readImage((await restoreFile(fitsOf(image), { psf: 'stars' })).data);
    const lone = loneStars(stars, 200);
    expect(lone.length).toBeGreaterThan(1);
    for (const star of lone) expect(photometry(after, star, 300, 3).flux / star.flux).toBeGreaterThan(0.9);
  });

  test('makes a sky of a stretched galaxy on a gradient, but not of a stack', async () => {
    const { path, run } = shell();
    const stars = [20, 60, 100].map((x) => ({ x, y: 10 + x / 9, flux: 5e4 }));
    const { image } = observed(128, galaxy(128), stars, drawProfile(seeing(), 21));
    const data = Uint8Array.from(
      { length: 3 * 128 * 128 },
      (_, i) => 20 * Math.asinh((image.data[Math.floor(i / 3)] - 200) / 400) + ((i / 3) % 128) * 1.3,
    );
    await writeImage(path('in.png'), { data, width: 128, height: 128, channels: 3 });
    const isSky = async (name, psf) =>
      JSON.stringify((await restoreFile(path(name), { psf })).record).includes('"sky":true');
    expect([await isSky('in.png', 'stars'), await isSky('in.png', 'moffat:3.4')]).toEqual([true, false]);
    expect((await run('./in.png --psf stars --iterations 7 -o ./out.png --json')).stdout).toContain('"rounds":7');
    await writeVolume(path('in.tif'), stack);
    expect(await isSky('in.tif', 'stars')).toBe(false);
  });

  test('is of the bead that is pointed at, and returns its light', async () => {
    const { path, run } = shell();
    await writeVolume(path('in.tif'), stack);
    const { status } = await run('./in.tif --psf beads:33,21 --background 100 -o ./out.tif');
    const lightOf = ({ data }) => data.reduce((sum, value, i) => sum + (i % 48 < 23 ? value - 100 : 0), 0);
    expect(status).toBe(0);
    expect(lightOf(await readVolume(path('out.tif'))) / lightOf(seen.truth)).toBeCloseTo(1, 1);
    for (const [psf, code, words] of [
      ['beads:2,2,3', 1, /at 2, 2, 3: no star or bead/],
      ['beads:300,2', 1, /must lie in the frame/],
      ['stars:1,2,3', 2, /stars:X,Y/],
      ['stars:1,2 --grid 2x2', 2, /grid/],
      ['disk:2 --grid 2x2', 2, /grid/],
      ['beads --grid 2x2', 1, /this is a stack/],
    ]) {
      const refused = await run(`./in.tif --psf ${psf} -o ./other.tif`);
      expect([psf, refused]).toMatchObject([psf, { status: code, stderr: expect.stringMatching(words) }]);
    }
  });

  test('is a field with --grid, which narrows the stars on both sides', async () => {
    const { path, run } = shell();
    const stars = Array.from({ length: 16 }, (_, i) => ({
      x: 15.3 + 26.1 * (i % 2) + (i < 8 ? 0 : 165),
      y: 16.6 + 26.2 * ((i % 8) >> 1),
      flux: 2e5,
    }));
    const image = counted(drawStars(224, 112, stars, ({ x }) => seeing(x < 112 ? 2.4 : 4.5)));
    writeFileSync(path('in.fits'), fitsOf(image));
    await run('./in.fits --psf stars --grid 2x1 -o ./out.fits --save-psf ./field.json');
    expect(await readPsf(path('field.json'))).toMatchObject({ columns: 2, rows: 1 });
    const after = await readImage(path('out.fits'));
    for (const star of stars) expect(photometry(after, star, 300, 2.5).flux / star.flux).toBeCloseTo(1, 1);
  });
});

test('BAYERPAT in a binned frame is believed only if the samples show a mosaic', async () => {
  const { image } = starField({ side: 64, count: 5 });
  const mosaic = mapped(image, (value, x, y) => value * (1 + (x % 2) + (y % 2)));
  const restored = (picture, binning) =>
    restoreFile(fitsOf(picture, { BAYERPAT: "'RGGB'", XBINNING: binning }), { psf: 'gaussian:1' });
  expect(await readImage((await restored(image, 2)).data)).toMatchObject({ channels: 1, width: 64 });
  await expect(restored(image, 1)).rejects.toMatchObject(failure('INVALID_IMAGE', /Bayer/));
  await expect(restored(mosaic, 2)).rejects.toMatchObject(failure('INVALID_IMAGE', /Bayer/));
});
