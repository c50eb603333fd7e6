// Makes the README's screenshot of `deblur ui`. It needs wasm/ and Chromium: npx tsx scripts/ui-picture.ts
import { join } from 'node:path';
import { checkImage } from '../lib/core/image.js';
import { servePage } from '../lib/ui/server.js';
import { launchChromium } from '../test/support/browser.js';
import { shakenHarbour } from './scene/photograph.js';

async function main(): Promise<void> {
  const given = { path: 'harbour.png', image: checkImage(await shakenHarbour()), extension: '.png' };
  const [{ url, close }, browser] = await Promise.all([servePage(0, given), launchChromium()]);
  const page = await browser.newPage({ viewport: { width: 1200, height: 700 } });
  await page.goto(url);
  await page.waitForSelector('#result:not([hidden])');
  await page.screenshot({ path: join(__dirname, '..', 'docs', 'images', 'ui.jpg'), quality: 80 });
  await browser.close();
  close();
}

main();
