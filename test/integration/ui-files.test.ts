// What the page opens and saves, against what its own command does.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { psf } from '../../lib/index.js';
import { readImage, writeImage, writePsf, writeVolume } from '../../lib/io/index.js';
import {
  choose,
  downloaded,
  eventually,
  folder,
  openExported,
  openServed,
  page,
  press,
  savedAndRepeated,
  settled,
} from '../support/page.js';
import { asType, blurredScene, lopsidedPsf, mapped, maxDifference } from '../support/scenes.js';
import { starField } from '../support/stacks.js';

const [width, height] = [61, 44];
const { blurred } = blurredScene(width, height, psf.gaussian({ sigma: 1.5 }), { channels: 3, noise: 0.004 });
const bytes = asType(blurred, Uint8Array, 255);
const fromBytes = () => sharp(bytes.data, { raw: { width, height, channels: 3 } });
const softAlpha = Uint8Array.from({ length: width * height }, (_, i) => Math.min(255, 1 + 5 * (i % width)));
const withAlpha = async () =>
  sharp(
    await fromBytes()
      .joinChannel(softAlpha, { raw: { width, height, channels: 1 } })
      .png()
      .toBuffer(),
  );

async function restoredByHand(name) {
  await choose(name);
  await page.getByLabel('Gaussian').check();
  return savedAndRepeated();
}

test.each([
  ['a server', openServed],
  ['no server', openExported],
])('with %s, soft alpha and the orientation of a WebP are as the command has them', async (_, open) => {
  await open();
  await (await withAlpha()).toFile(join(folder, 'soft.png'));
  expect((await restoredByHand('soft.png')).data.filter((_, i) => i % 4 === 3)).toEqual(Buffer.from(softAlpha));
  const exif = await fromBytes().withMetadata({ orientation: 6 }).webp({ lossless: true }).toBuffer();
  // Without the profile that sharp adds, from which a browser would convert.
  writeFileSync(join(folder, 'turned.webp'), exif.toString('latin1').replace('ICCP', 'none'), 'latin1');
  expect(await restoredByHand('turned.webp')).toMatchObject({ width: height, height: width });
});

test('with no server, each orientation comes upright', async () => {
  await openExported();
  const shown = async () =>
    readImage(Buffer.from((await page.$eval('#original', (it) => it.toDataURL())).split(',')[1], 'base64'));
  const opaque = await sharp(await fromBytes().png().toBuffer());
  for (const [source, format] of [
    [opaque, 'webp'],
    [sharp(await opaque.clone().ensureAlpha(0.9).toBuffer()), 'png'],
  ]) {
    for (let orientation = 2; orientation <= 8; orientation++) {
      const name = `${orientation}.${format}`;
      await source
        .clone()
        .withMetadata({ orientation })
        .toFormat(format, { lossless: true })
        .toFile(join(folder, name));
      await choose(name);
      const truth = await sharp(join(folder, name)).autoOrient().ensureAlpha().raw().toBuffer();
      // A browser converts from the profile that sharp adds, and a canvas rounds what has alpha.
      expect(maxDifference((await shown()).data, truth), name).toBeLessThan(4);
    }
  }
});

test('with a server, deep samples and a profile are kept, and the profile is applied on the screen', async () => {
  await openServed();
  await writeImage(join(folder, 'deep.tif'), asType(blurred, Uint16Array, 65535));
  expect((await restoredByHand('deep.tif')).data).toBeInstanceOf(Uint16Array);
  expect(await page.textContent('#command')).toContain('-o deep-sharp.tif');
  await writePsf(join(folder, 'psf.tif'), lopsidedPsf());
  await page.setInputFiles('#psf-file', join(folder, 'psf.tif'));
  await eventually('#command').toContain('--psf psf.tif');
  await savedAndRepeated();

  await fromBytes().withIccProfile('p3').png().toFile(join(folder, 'wide.png'));
  expect((await restoredByHand('wide.png')).metadata.icc).toBeDefined();
  const url = await page.$eval('#original', (it) => it.toDataURL());
  const shown = await sharp(Buffer.from(url.split(',')[1], 'base64'))
    .removeAlpha()
    .raw()
    .toBuffer();
  expect(maxDifference(shown, bytes.data)).toBeLessThan(4);
});

test("a FITS is drawn the right way up, and a box counts in the file's rows", async () => {
  const ramp = { data: Float32Array.from({ length: 64 * 48 }, (_, i) => i >> 6), width: 64, height: 48 };
  await writeImage(join(folder, 'ramp.fits'), { ...ramp, metadata: { bottomUp: true } });
  await openServed('ramp.fits');
  await settled();
  await press('400%');
  const clip = await page.locator('#original').boundingBox();
  const { data, info } = await sharp(await page.screenshot({ clip }))
    .greyscale()
    .raw()
    .toBuffer({ resolveWithObject: true });
  expect(data[10 * info.width + 40]).toBeGreaterThan(data[180 * info.width + 40] + 150);
  await page.getByLabel('Gaussian').check();
  await press('Drag a box');
  // The controls that have appeared may have moved the picture.
  const { x, y } = await page.locator('#original').boundingBox();
  await page.mouse.move(x + 40, y + 8);
  await page.mouse.down();
  await page.mouse.move(x + 120, y + 88);
  await page.mouse.up();
  expect(await page.textContent('#command')).toMatch(/--only 10,26,20,20$/);
  expect((await page.locator('#box').boundingBox()).y).toBe(y + 8);
  await savedAndRepeated();
});

test('counts whose peaks would clip are saved as floats', async () => {
  const { image } = starField({ side: 96, count: 6, seed: 4 });
  const peak = Math.max(...image.data);
  const counts = (most) => mapped(image, (value) => Math.round((most * value) / peak));
  await writeImage(join(folder, 'sky.tif'), asType(counts(60000), Uint16Array));
  await writeImage(join(folder, 'sky.fits'), { ...counts(30000), metadata: { sampleType: 'int16' } });
  await openServed();
  for (const [name, most] of [
    ['sky.tif', 65535],
    ['sky.fits', 32767],
  ]) {
    await choose(name);
    await page.getByLabel('Gaussian').check();
    const { data } = await readImage((await downloaded('Save the result')).bytes);
    expect(Math.max(...data)).toBeGreaterThan(most);
  }
});

test.each([
  ['a server', openServed, /^stack\.npy: .*(planes|pages)/],
  ['no server', openExported, /^stack\.npy: .*deblur ui/],
])('with %s, a file that cannot be read gets its own cause', async (_, open, ofStack) => {
  await open();
  await writeVolume(join(folder, 'stack.npy'), { data: new Float32Array(7 * 8 * 9), width: 7, height: 8, slices: 9 });
  writeFileSync(join(folder, 'empty.jpg'), '');
  writeFileSync(join(folder, 'cut.png'), (await fromBytes().png().toBuffer()).subarray(0, 30));
  writeFileSync(join(folder, 'clip.mp4'), '\0\0\0\x18ftypmp42\0\0\0\0mp42isom');
  for (const [name, cause] of [
    ['empty.jpg', /^empty\.jpg: the file is empty/],
    ['cut.png', /^cut\.png: .*damaged/],
    ['clip.mp4', /^clip\.mp4: .*video/],
    ['stack.npy', ofStack],
  ]) {
    await page.setInputFiles('#picture-file', join(folder, name));
    await eventually('#error').toMatch(cause);
  }
});
