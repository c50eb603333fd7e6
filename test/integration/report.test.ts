import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import sharp from 'sharp';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { readImage, writePsf } from '../../lib/io/index.js';
import { launchBrowser } from '../support/browser.js';
import { launch, linkPackage, outputOf, photo, scratchFolder } from '../support/commands.js';
import { crop, lopsidedPsf, psnr } from '../support/scenes.js';

const folder = scratchFolder();
const name = `<b id="bold">Tom's & "Ann's" $HOME\r.jpg`;
const url = pathToFileURL(join(folder, 'report.html')).href;
const [width, height] = [480, 320];
let browser: Browser;
let page: Page;
let troubles: string[] = [];

beforeAll(async () => {
  linkPackage(folder);
  writeFileSync(join(folder, name), await photo(width, height));
  await writePsf(join(folder, 'psf.txt'), lopsidedPsf());
  await outputOf('deblur', [name, '-o', 'sharp.png', '--psf', 'psf.txt', '--report', 'report.html'], { cwd: folder });
  browser = await launchBrowser();
  page = await browser.newPage({ viewport: { width: 1000, height: 900 }, offline: true });
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => troubles.push(message.text()));
  page.on(
    'request',
    (request) =>
      request.url().startsWith(pathToFileURL(folder).href) ||
      request.url().startsWith('data:') ||
      troubles.push(request.url()),
  );
});

beforeEach(async () => {
  troubles = [];
  await page.goto(url);
});

afterAll(() => browser?.close());

const boxOf = (selector) => page.locator(selector).boundingBox();

async function drag(from, right) {
  const [x, y] = [from.x + from.width / 2, from.y + from.height / 2];
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + right, y);
  await page.mouse.up();
}

test('the page is whole, and needs nothing outside itself', async () => {
  const decoded = await page.$$eval('img', (images) => images.map((image) => image.naturalWidth > 0));
  expect(decoded).toEqual(Array(7).fill(true));
  for (const section of ['#spectrum', '#otf']) {
    const lengths = await page.$$eval(`${section} [aria-label=line] path`, (paths) =>
      paths.map((path) => path.getTotalLength() > 300),
    );
    expect(lengths).toEqual([true, true]);
  }
  expect(troubles).toEqual([]);
});

test('the file’s name stays text', async () => {
  expect(await page.textContent('h1')).toBe(name);
  expect(await page.title()).toContain(name.replace('\r', ' '));
  expect(await page.locator('#bold').count()).toBe(0);
});

test('the slider shows the input at one end and the result at the other', async () => {
  await page.getByRole('button', { name: '100%' }).click();
  for (const [key, file] of [
    ['End', name],
    ['Home', 'sharp.png'],
  ]) {
    await page.press('#split', key);
    await page.evaluate('scrollTo(0, 0)');
    const { x, y } = await boxOf('#before img');
    const shot = await page.screenshot({ clip: { x: Math.round(x), y: Math.round(y), width, height } });
    const shown = await readImage(await sharp(shot).removeAlpha().png().toBuffer());
    const inner = (image) => crop({ ...image, data: new Uint8Array(image.data) }, 10, 10, width - 20, height - 20);
    expect(psnr(inner(shown), inner(await readImage(join(folder, file))), 255)).toBeGreaterThan(45);
  }
});

test('the divider can be dragged', async () => {
  const frame = await boxOf('#viewer');
  await drag(await boxOf('#divider'), frame.width / 4);
  expect(await page.inputValue('#split')).toBe('75');
});

test('both pictures zoom and pan together', async () => {
  await page.getByRole('button', { name: '400%' }).click();
  const zoomed = await boxOf('#after img');
  expect(zoomed.width).toBe(4 * width);
  const frame = await boxOf('#viewer');
  await drag({ ...frame, width: frame.width / 2 }, 80);
  expect((await boxOf('#after img')).x).toBe(zoomed.x + 80);
  expect(await boxOf('#before img')).toEqual(await boxOf('#after img'));
  expect(troubles).toEqual([]);
});

test('the command repeats the result', async () => {
  const first = await readImage(join(folder, 'sharp.png'));
  for (const made of ['sharp.png', 'report.html']) rmSync(join(folder, made));
  await outputOf('sh', ['-c', await page.textContent('#command')], { cwd: folder });
  expect((await readImage(join(folder, 'sharp.png'))).data.equals(first.data)).toBe(true);
});

test('it shows what was chosen', async () => {
  const names = await page.$$eval('#blur dt', (all) => all.map((it) => it.textContent));
  expect(names).toEqual(expect.arrayContaining(['Verdict', 'Method', 'Noise', 'Version']));
});

test('with --only, the OTF after shows what the box gained', async () => {
  const args = [name, '-o', 'box.png', '--psf', 'psf.txt', '--only', '10,10,100,90', '--report', 'box.html'];
  await outputOf('deblur', args, { cwd: folder });
  await page.goto(pathToFileURL(join(folder, 'box.html')).href);
  expect(await page.textContent('#otf p')).toContain('in the box');
  // How high each curve is drawn, a third of the way along.
  const [before, after] = await page.$$eval('#otf [aria-label=line] path', (paths) =>
    paths.map((path) => -Number(path.getAttribute('d').split('L').at(20).split(',')[1])),
  );
  expect(after - before).toBeGreaterThan(50);
});

test("a batch's index tells each file's fate, and leads to its report", async () => {
  const odd = 'a #1 100%?.jpg';
  mkdirSync(join(folder, 'batch', 'inner'), { recursive: true });
  writeFileSync(join(folder, 'batch', 'inner', odd), await photo(40, 30));
  writeFileSync(join(folder, 'batch', '<i>.jpg'), 'no picture');
  await launch('deblur', ['batch', '--out-dir', 'out', '--psf', 'psf.txt', '--report', 'index.html'], { cwd: folder })
    .ended;
  await page.goto(pathToFileURL(join(folder, 'index.html')).href);
  const rows = await page.$$eval('tbody tr', (all) => all.map(({ cells }) => [0, 1].map((i) => cells[i].textContent)));
  expect(rows.sort()).toEqual([
    ['<i>.jpg', 'failed'],
    [`inner/${odd}`, 'solved'],
  ]);
  await page.getByRole('link').click();
  await expect.poll(() => page.textContent('h1'), { timeout: 30_000 }).toBe(odd);
  expect(troubles).toEqual([]);
});

test('a phone needs no sideways scrolling', async () => {
  await page.setViewportSize({ width: 360, height: 700 });
  expect(await page.$eval('html', (it) => it.scrollWidth - it.clientWidth)).toBe(0);
});
