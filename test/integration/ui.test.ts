import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { psf } from '../../lib/index.js';
import { readImage, readPsf, writeImage, writePsf } from '../../lib/io/index.js';
import { writeBursts } from '../support/clips.js';
import { launch } from '../support/commands.js';
import {
  choose,
  downloaded,
  downloadOf,
  eventually,
  folder,
  openExported,
  openServed,
  page,
  press,
  savedAndRepeated,
  savedNames,
  serve,
  settled,
} from '../support/page.js';
import { asType, blurredScene, crop, lopsidedPsf, maxDifference, psnr } from '../support/scenes.js';

const name = `-<b id="bold">Tom's $HOME.png`;
const [width, height] = [421, 333];
const motion = psf.motion({ length: 13, angle: 30 });
const scene = blurredScene(width, height, motion, { channels: 3, noise: 0.004 });
const [truth, blurred] = [scene.sharp, scene.blurred].map((image) => asType(image, Uint8Array, 255));
const withoutAlpha = async (bytes) => readImage(await sharp(bytes).removeAlpha().png().toBuffer());
const valuesOf = (...ids) => Promise.all(ids.map((id) => page.inputValue(`#${id}`)));

async function type(id, text) {
  await page.fill(`#${id}`, '');
  await page.locator(`#${id}`).pressSequentially(text);
  await page.press(`#${id}`, 'Tab');
}

/** With a blur chosen by hand, before one is found. */
async function steer(file = `./${name}`) {
  await openServed(file);
  await page.getByLabel('Motion').check();
  await type('length-number', '13');
  await type('angle-number', '30');
}

beforeAll(async () => {
  await writeImage(join(folder, name), blurred);
  await writeImage(join(folder, 'small.png'), crop(blurred, 100, 100, 90, 70));
  await writeImage(join(folder, 'flat.png'), { data: new Uint8Array(80 * 60).fill(90), width: 80, height: 60 });
});

test('the picture is restored by itself, and the result, the PSF and the command can be taken away', async () => {
  await openServed(`./${name}`);
  await settled();
  const facts = await page.textContent('#facts');
  expect(await page.textContent('#name')).toContain(name);
  expect(await page.locator('#bold').count()).toBe(0);
  expect(await page.textContent('#status')).toMatch(/^Solved: /);
  // A result for another strength is made from the blur that was found, and the command seeks it anew.
  await type('strength-number', '1.2');
  const result = await savedAndRepeated();
  expect(psnr(result, truth, 255)).toBeGreaterThan(psnr(blurred, truth, 255) + 5);
  const saved = await downloaded('Save the PSF');
  const blur = await readPsf(saved.bytes);
  expect(blur).toMatchObject({ verdict: 'solved', options: { strength: 1.2 } });
  await press('Copy the command');
  await eventually('#status').toBe('The command was copied.');
  await page.evaluate(() => document.body.append(document.createElement('textarea')));
  await page.press('textarea', 'ControlOrMeta+v');
  expect(await page.inputValue('textarea')).toBe(await page.textContent('#command'));

  writeFileSync(join(folder, 'blur.json'), saved.bytes);
  await type('strength-number', '1');
  await page.setInputFiles('#psf-file', join(folder, 'blur.json'));
  await eventually('#command').toMatch(/--psf blur\.json$/);
  expect(saved.name).toMatch(/-psf\.json$/);
  expect(maxDifference((await readImage((await downloaded('Save the result')).bytes)).data, result.data)).toBe(0);

  expect(facts).toMatch(/motion.*Confidence(0\.9|1\.0)/);
  expect(maxDifference(blur.psf.data, motion.data)).toBeLessThan(0.02);
  await page.getByLabel('Motion').check();
  expect(Number(await page.inputValue('#angle'))).toBeCloseTo(30, -0.5);
});

test('several pictures are a burst, which its command repeats', async () => {
  const shots = await writeBursts(folder);
  await openServed();
  await page.setInputFiles(
    '#picture-file',
    [2, 1, 3, 4].map((i) => join(folder, `IMG_${i}.jpg`)),
  );
  await settled();
  const [, number] = /^Restored from 4 frames, with IMG_(\d)\.jpg as the reference\.$/.exec(
    await page.textContent('#status'),
  );
  const { sharp: still, blurred: best } = shots[Number(number) - 1];
  expect(await page.textContent('#command')).toBe(
    'deblur burst IMG_1.jpg IMG_2.jpg IMG_3.jpg IMG_4.jpg -o IMG_1-sharp.png',
  );
  expect(await page.isVisible('#blur')).toBe(false);
  expect(psnr(await savedAndRepeated(), still, 255)).toBeGreaterThan(psnr(best, still, 255) + 2);
});

test('the part in view follows a slider, and is best at the true length', async () => {
  await steer();
  await page.getByRole('button', { name: '400%' }).click();
  await settled();
  const scores = [];
  for (const length of [7, 13, 19]) {
    const { url, box } = await page.evaluate(async (length) => {
      const [slider, preview] = ['length', 'preview'].map((id) => document.getElementById(id));
      slider.value = length;
      slider.dispatchEvent(new Event('input', { bubbles: true }));
      await new Promise((done) => new MutationObserver(done).observe(preview, { attributeFilter: ['data-stage'] }));
      return {
        url: preview.toDataURL(),
        box: [...'xywh'].map((it) => Number.parseInt(preview.style.getPropertyValue(`--${it}`), 10)),
      };
    }, length);
    expect(box[2]).toBeLessThan(width / 1.5);
    const shown = await withoutAlpha(Buffer.from(url.split(',')[1], 'base64'));
    scores.push(psnr(shown, crop(truth, ...box), 255) - psnr(crop(blurred, ...box), crop(truth, ...box), 255));
  }
  expect(scores[1]).toBeGreaterThan(Math.max(0, scores[0], scores[2]) + 2);
});

test('only a box that is dragged changes', async () => {
  await steer();
  await page.getByRole('button', { name: '100%' }).click();
  await page.getByRole('button', { name: 'Drag a box' }).click();
  const { x, y } = await page.locator('#original').boundingBox();
  await page.mouse.move(x + 300, y + 250);
  await page.mouse.down();
  await page.mouse.move(x + 100, y + 60);
  await page.mouse.up();
  expect(await page.textContent('#command')).toMatch(/--only 100,60,200,190$/);
  const result = await savedAndRepeated();
  expect(maxDifference(crop(result, 0, 0, 100, height).data, crop(blurred, 0, 0, 100, height).data)).toBe(0);
  const gain = (image) => psnr(crop(image, 120, 80, 160, 150), crop(truth, 120, 80, 160, 150), 255);
  expect(gain(result)).toBeGreaterThan(gain(blurred) + 4);
});

test.each([
  ['psf.csv', lopsidedPsf()],
  ['psf.json', { psfs: [motion, psf.motion({ length: 13, angle: 31 })], columns: 2, rows: 1 }],
])('%s is loaded, and a file that is no PSF is named', async (file, blur) => {
  await writePsf(join(folder, file), blur);
  await steer('small.png');
  writeFileSync(join(folder, 'notes.txt'), '1 2\n3 x');
  await page.setInputFiles('#psf-file', join(folder, 'notes.txt'));
  await eventually('#error').toMatch(/^notes\.txt: .*line 2/);
  await page.setInputFiles('#psf-file', join(folder, file));
  await eventually('#command').toContain(`--psf ${file}`);
  await savedAndRepeated();
});

test('the keyboard reaches everything', async () => {
  await openServed(`./${name}`);
  await page.waitForSelector('main');
  const strike = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const tabTo = async (selector) => {
    for (let i = 0; i < 40 && (await page.locator(`${selector}:focus`).count()) === 0; i++) await strike('Tab');
  };
  await tabTo('#viewer');
  await strike('+', '+');
  const zoomed = await page.locator('#original').boundingBox();
  await strike('ArrowRight');
  expect((await page.locator('#original').boundingBox()).x).toBe(zoomed.x - 80);
  await tabTo('[name=model]');
  await strike('ArrowRight', 'ArrowRight', 'Tab', 'ArrowRight', 'Tab', 'Tab', 'ArrowLeft');
  await tabTo('#only-left');
  await strike(...'5', 'Tab', ...'6', 'Tab', ...'9000', 'Tab', ...'60', 'Tab');
  expect(await page.textContent('#command')).toMatch(/--psf defocus:3.05 --strength 0.95 .*--only 5,6,416,60$/);
  await tabTo('#save');
  expect((await downloadOf(() => strike('Enter'))).name).toMatch(/-sharp\.png$/);
});

test('an angle goes round', async () => {
  await steer('small.png');
  for (const [typed, meant] of [
    ['-45', '135'],
    ['225', '45'],
    ['180', '0'],
    ['-0.1', '179.9'],
  ]) {
    await type('angle-number', typed);
    expect(await valuesOf('angle', 'angle-number')).toEqual([meant, meant]);
    expect(await page.textContent('#command')).toMatch(new RegExp(`motion:13,${meant}$`));
  }
});

test('no setting of one picture is left for the next', async () => {
  await steer('small.png');
  await page.check('#linear');
  await type('strength-number', '2');
  await choose('flat.png');
  await page.getByLabel('Motion').check();
  expect(await page.textContent('#command')).toBe('deblur flat.png -o flat-sharp.png --psf motion:10,0');
});

test('the tick for finishing starts as the command would, and the command repeats it', async () => {
  await steer('small.png');
  expect(await page.isChecked('#finish')).toBe(false);
  const plain = await savedAndRepeated();
  await page.check('#finish');
  expect(await page.textContent('#command')).toMatch(/ --finish$/);
  expect((await savedAndRepeated()).data).not.toEqual(plain.data);
  await page.getByLabel('Automatic').check();
  expect(await page.textContent('#command')).toBe('deblur small.png -o small-sharp.png');
  await page.uncheck('#finish');
  expect(await page.textContent('#command')).toMatch(/ --no-finish$/);
});

test('a box that is typed past the edge, and back, has its width again', async () => {
  await steer('small.png');
  for (const [side, value] of Object.entries({ left: 5, top: 6, width: 50, height: 40 }))
    await type(`only-${side}`, `${value}`);
  await type('only-left', '70');
  expect(await page.textContent('#command')).toMatch(/--only 70,6,20,40$/);
  await type('only-left', '5');
  expect(await page.textContent('#command')).toMatch(/--only 5,6,50,40$/);
});

test('a picture that is left alone is told as sharp or as unsolved, and has no PSF to save', async () => {
  await writeImage(join(folder, 'sharp.png'), crop(truth, 0, 0, 200, 200));
  await openServed('sharp.png');
  await eventually('#status').toMatch(/^Sharp: .*unchanged/);
  await choose('flat.png');
  await eventually('#status').toMatch(/^Unsolved: .*unchanged/);
  expect(await page.textContent('#facts')).toMatch(/^Verdictunsolved/);
  await press('Save the PSF');
  await eventually('#error').toMatch(/no PSF to save/);
});

test('a save during a run is announced, happens once, and outlasts its picture', async () => {
  await openServed(`./${name}`);
  await page.waitForSelector('main');
  const { bytes } = await downloadOf(async () => {
    // In one turn of the page's loop, so that the run cannot end between them.
    const told = await page.evaluate(async () => {
      const canvas = new OffscreenCanvas(40, 30);
      canvas.getContext('2d');
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([await canvas.convertToBlob()], 'next.png'));
      document.getElementById('strength').dispatchEvent(new Event('input', { bubbles: true }));
      for (let i = 0; i < 3; i++) document.getElementById('save').click();
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
      return document.getElementById('saving').textContent;
    });
    expect(told).toMatch(/-sharp\.png will be saved/);
  });
  expect(psnr(await readImage(bytes), truth, 255)).toBeGreaterThan(psnr(blurred, truth, 255) + 5);
  await settled();
  await downloaded('Save the result');
  expect(await savedNames()).toEqual([expect.stringContaining('HOME-sharp'), 'next-sharp.png']);
  expect(await page.$eval('#result', ({ width }) => width)).toBe(40);
  expect([await page.textContent('#error'), await page.textContent('#saving')]).toEqual(['', '']);
});

test('a phone shows the whole name and an error, and has controls for a finger', async () => {
  await page.setViewportSize({ width: 390, height: 700 });
  await steer();
  expect((await page.locator('#name').boundingBox()).width).toBeGreaterThan(340);
  const sizes = await page.$$eval('button, input', (all) =>
    all.map((it) => it.getBoundingClientRect()).flatMap(({ width, height }) => [width, height]),
  );
  expect(sizes.filter((size) => size > 0 && size < 30)).toEqual([]);
  await page.getByLabel('From a file').check();
  await press('Save the PSF');
  const { y, height } = await page.getByRole('alert').boundingBox();
  expect([await page.evaluate('scrollY > 100'), y >= 0, y + height < 700]).toEqual([true, true, true]);
});

test('a phone needs no sideways scrolling, and sees the picture beside a slider', async () => {
  await page.setViewportSize({ width: 340, height: 640 });
  await steer('small.png');
  await page.focus('#strength');
  expect(await page.$eval('html', (it) => it.scrollWidth - it.clientWidth)).toBe(0);
  const [stage, slider] = await Promise.all(['#stage', '#strength'].map((it) => page.locator(it).boundingBox()));
  expect([stage.y >= 0, slider.y > stage.y + stage.height, slider.y < 640]).toEqual([true, true, true]);
});

test('the exported folder works with no server, on a picture that is dropped', async () => {
  await openExported();
  const drop = (bytes, name) =>
    page.evaluate(
      ([bytes, name]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
      },
      [[...bytes], name],
    );
  await drop(Buffer.from('no picture'), 'letter.png');
  await eventually('#error').toMatch(/^letter\.png: /);
  await drop(
    await sharp(join(folder, name)).rotate(270).withMetadata({ orientation: 6 }).jpeg({ quality: 97 }).toBuffer(),
    'turned.jpg',
  );
  await settled();
  expect(await page.getByRole('alert').count()).toBe(0);
  const result = await withoutAlpha((await downloaded('Save the result')).bytes);
  expect(psnr(result, truth, 255)).toBeGreaterThan(psnr(blurred, truth, 255) + 3);
});

describe.skipIf(process.env.TEST_BROWSER)('the server', () => {
  const statusOf = (url, path, headers = {}) =>
    new Promise((done, fail) =>
      request(url, { method: 'POST', path, headers }, (response) => done(response.resume().statusCode))
        .on('error', fail)
        .end(Uint8Array.of(0xc0)),
    );

  test('answers only for its key and under its own name, and ends on Ctrl-C', async () => {
    const { url, child, ended } = await serve(`./${name}`);
    const key = new URL(url).searchParams.get('key');
    expect(new URL(url).hostname).toBe('127.0.0.1');
    expect(await statusOf(url, `/${key}/readPicture`)).toBe(200);
    expect(await statusOf(url, `/${key}/given`)).toBe(200);
    expect(await statusOf(url, `/${key}/given`, { host: 'elsewhere.test' })).toBe(403);
    for (const other of ['/given', '/0/readPicture', '/../deblur.wasm']) expect(await statusOf(url, other)).toBe(404);
    child.kill('SIGINT');
    expect((await ended).status).toBe(0);
  });

  test('names a port that is taken, and a file that is no picture', async () => {
    const { port } = new URL((await serve()).url);
    writeFileSync(join(folder, 'letter.jpg'), 'no picture');
    const failure = (...args) => launch('deblur', ['ui', ...args], { cwd: folder }).ended;
    expect(await failure('--port', port)).toMatchObject({ status: 1, stderr: expect.stringMatching(/in use.*--port/) });
    expect(await failure('letter.jpg')).toMatchObject({ status: 1, stderr: expect.stringContaining('letter.jpg') });
  });
});
