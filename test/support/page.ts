// Drives the page of `deblur ui`, in a folder that has the package installed.
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect, onTestFinished, vi } from 'vitest';
import { readImage } from '../../lib/io/index.js';
import { launchBrowser } from './browser.js';
import { launch, linkPackage, outputOf, scratchFolder } from './commands.js';

export const folder = scratchFolder();
const downloads = scratchFolder();
/** A test fails if it logs anything or reaches outside. */
export let page: Page;
let browser: Browser;
const troubles: string[] = [];

beforeAll(async () => {
  linkPackage(folder);
  browser = await launchBrowser(downloads);
  // One serves all, since a new one costs Firefox seconds.
  page = await browser.newPage();
  // Firefox tells of no download, and Chromium hides their names in the folder.
  await page.addInitScript(() => {
    const { click } = HTMLAnchorElement.prototype;
    window.savedNames = [];
    HTMLAnchorElement.prototype.click = function () {
      window.savedNames.push(this.download);
      click.call(this);
    };
  });
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => troubles.push(message.text()));
  page.on('request', (request) => {
    if (!/^(http:\/\/127\.0\.0\.1:|blob:|data:|file:)/.test(request.url())) troubles.push(request.url());
  });
});

beforeEach(() => page.setViewportSize({ width: 1200, height: 800 }));

afterEach(async () => {
  await page.goto('about:blank');
  expect(troubles.splice(0)).toEqual([]);
});

afterAll(() => browser?.close());

export async function serve(...args) {
  const server = launch('deblur', ['ui', ...args], { cwd: folder });
  onTestFinished(() => server.child.kill());
  await vi.waitFor(() => expect(server.output.stdout, server.output.stderr).toContain('\n'), 30_000);
  return { ...server, url: server.output.stdout.trim() };
}

export const openServed = async (...args) => page.goto((await serve(...args)).url);

let exported: Promise<string> | undefined;

/** The page with no server behind it. */
export async function openExported() {
  exported ??= outputOf('deblur', ['ui', '--export', 'site'], { cwd: folder });
  await page.goto(pathToFileURL(join(folder, (await exported).trim())).href);
}

export const settled = () => page.waitForSelector('#result:not([hidden])', { timeout: 120_000 });

export const eventually = (selector) => expect.poll(() => page.textContent(selector), { timeout: 60_000 });

/** Opens a file of the folder, as its user would choose it. */
export async function choose(name) {
  await page.setInputFiles('#picture-file', join(folder, name));
  await eventually('#name').toContain(name);
}

export const press = (label) => page.getByRole('button', { name: label }).click();

export const savedNames = () => page.evaluate('savedNames');

/** The file that an action makes the browser download. */
export async function downloadOf(action) {
  const paths = () => readdirSync(downloads).map((name) => join(downloads, name));
  for (const path of paths()) rmSync(path);
  await action();
  const isWhole = (path) => !/\.(part|crdownload)$/.test(path) && statSync(path, { throwIfNoEntry: false })?.size > 0;
  const path = await vi.waitUntil(() => paths().find(isWhole), { timeout: 120_000 });
  return { name: (await savedNames()).at(-1), bytes: readFileSync(path) };
}

export const downloaded = (label) => downloadOf(() => press(label));

/** Runs the command that the page shows, on the page's own core, and gives the file that it wrote. */
export async function repeated() {
  const command = `${await page.textContent('#command')} --overwrite`;
  return readFileSync(
    join(folder, (await outputOf('sh', ['-c', command], { cwd: folder, env: { DEBLUR_SIMD: 'wasm' } })).trim()),
  );
}

/** What the page saves, whose very samples and metadata the command that it shows must make too. */
export async function savedAndRepeated() {
  const saved = await readImage((await downloaded('Save the result')).bytes);
  const { data, metadata, ...shape } = await readImage(await repeated());
  expect(saved).toMatchObject(shape);
  expect(saved.metadata?.icc).toEqual(metadata?.icc);
  expect(data.filter((value, i) => !Object.is(value, saved.data[i])).length).toBe(0);
  return saved;
}
