// The page of `deblur ui` in Chromium: from a slider's move to the frame that shows the new preview. It needs wasm/.
import { checkImage } from '../../lib/core/image.js';
import { servePage } from '../../lib/ui/server.js';
import { launchChromium } from '../../test/support/browser.js';
import { median, printTable } from '../support/table.js';
import { shakenPicture } from '../support/workload.js';

/** Moves the length slider so many times, with a pause after each, and gives the milliseconds of each. */
const moves = (count: number, pause: number): string => `(async () => {
  const [slider, preview] = ['length', 'preview'].map((id) => document.getElementById(id));
  const times = [];
  for (let i = 0; i < ${count}; i++) {
    const start = performance.now();
    const drawn = new Promise((done) => new MutationObserver(done).observe(preview, { attributeFilter: ['data-stage'] }));
    slider.valueAsNumber += 0.5;
    slider.dispatchEvent(new Event('input', { bubbles: true }));
    await drawn;
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
    await new Promise((done) => setTimeout(done, ${pause}));
  }
  return times;
})()`;

export async function run(): Promise<void> {
  const browser = await launchChromium();
  const rows: (string | number)[][] = [];
  for (const [width, height] of [
    [512, 512],
    [4000, 3000],
  ]) {
    const image = checkImage(await shakenPicture(width, height, 3));
    const { url, close } = await servePage(0, { path: 'photo.jpg', image, extension: '.png' });
    const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
    await page.goto(url);
    await page.waitForSelector('#result:not([hidden])', { timeout: 300_000 });
    await page.getByLabel('Motion').check();
    await page.waitForSelector('#preview:not([hidden])');
    for (const [name, count, pause] of [
      ['dragged', 40, 0],
      ['after each rest of 1.5 s', 8, 1500],
    ] as const) {
      const times = await page.evaluate<number[]>(moves(count, pause));
      rows.push([`${width} × ${height}, ${name}`, median(times), Math.max(...times)]);
    }
    await page.close();
    close();
  }
  await browser.close();
  printTable(['RGB', 'median, ms', 'longest'], rows, 0);
}
