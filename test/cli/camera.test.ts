import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { deconvolve, deblur as restore } from '../../lib/index.js';
import { readImage, readPsf, writeImage } from '../../lib/io/index.js';
import { develop, shoot } from '../support/camera.js';
import { scratch } from '../support/files.js';
import { pairScore } from '../support/pairs.js';
import { addNoise, scene } from '../support/scenes.js';
import { deblur } from './support.js';

test('--only and --no-linear-light reach the library', async () => {
  const path = scratch();
  const { blurred } = await shoot(scene(170, 150), { travel: 9, seed: 2 });
  await writeImage(path('in.png'), blurred);
  const flags = ['--only', '20,10,110,100', '--no-linear-light', '--min-confidence', '0.1'];
  const { image, blur } = await restore(blurred, {
    only: { left: 20, top: 10, width: 110, height: 100 },
    minConfidence: 0.1,
    linearLight: false,
  });
  expect((await deblur(path('in.png'), '-o', path('out.png'), ...flags)).status).toBe(0);
  expect(Uint8Array.from((await readImage(path('out.png'))).data)).toEqual(image.data);
  expect(image.data).not.toEqual(blurred.data);
  const { stdout } = await deblur('estimate', path('in.png'), '--json', ...flags);
  expect(JSON.parse(stdout)).toEqual({ ...blur, psf: undefined, options: undefined });
});

test('a field is saved and reported, and a table gets its centre', async () => {
  const path = scratch();
  await writeImage(
    path('in.png'),
    (await shoot(scene(460, 380), { travel: 14, roll: 10, focalLength: 1, seed: 5 })).blurred,
  );
  const common = [path('in.png'), '--linear-light', '--save-psf'];
  const restored = await deblur(...common, path('blur.json'), '-o', path('out.png'), '--report', path('report.html'));
  expect(restored.stderr).toContain('changes across the frame, in linear light');
  const { psfs, columns, rows } = (await readPsf(path('blur.json'))).field;
  expect(readFileSync(path('report.html'), 'utf8')).toContain(`The field: ${columns} × ${rows} PSFs`);

  const { stdout, stderr } = await deblur('estimate', ...common, path('blur.txt'), '--json');
  expect(JSON.parse(stdout)).toMatchObject({ linearLight: true, field: { columns, rows } });
  expect(stderr).toContain('only the PSF at the centre');
  expect(await readPsf(path('blur.txt'))).toEqual(psfs[psfs.length >> 1]);
});

test("a lamp's streak that is cut from the photograph serves as its PSF", async () => {
  const path = scratch();
  const { sharp, blurred, psf } = await shoot(scene(200, 180, 3), { travel: 15, seed: 2 });
  const peak = Math.max(...psf.data);
  const data = Float64Array.from(
    { length: 3 * psf.data.length },
    (_, i) => 0.01 + (0.8 * psf.data[Math.floor(i / 3)]) / peak,
  );
  await writeImage(path('in.png'), blurred);
  await writeImage(path('streak.png'), develop(addNoise({ ...psf, data, channels: 3 }, 0.0005)));
  const { stderr } = await deblur(path('in.png'), '--psf', path('streak.png'), '-o', path('out.png'));
  expect(stderr).toMatch(/a lamp's streak/);
  const best = pairScore(await deconvolve(blurred, psf, { linearLight: true }), sharp, 12);
  expect(pairScore(await readImage(path('out.png')), sharp, 12)).toBeGreaterThan(best - 1);
});
