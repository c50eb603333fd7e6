import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { commandLine } from '../../lib/report/describe.js';
import { html } from '../../lib/report/html.js';
import { renderReport } from '../../lib/report/report.js';
import { centred, measureSpectra, radialMean } from '../../lib/report/spectra.js';
import { asType, crop, directConvolve, lopsidedPsf, mapped, randomImage } from '../support/scenes.js';

test('values in a template stay text, and markup nests', () => {
  const name = `<b class="x">&'`;
  expect(html`<p title="${name}">${[html`<br>`, name, 0, false, undefined]}</p>`.source).toBe(
    '<p title="&lt;b class=&quot;x&quot;&gt;&amp;&#39;"><br>&lt;b class=&quot;x&quot;&gt;&amp;&#39;0</p>',
  );
});

test('spectra and the OTF match their closed forms', async () => {
  const after = randomImage(400, 300);
  const kernel = { data: Float64Array.of(0.75, 0.25), width: 2, height: 1 };
  const { power, otf } = await measureSpectra({ before: directConvolve(after, kernel), after }, kernel, 1);
  // Along x, from -0.5 cycles per pixel.
  const alongX = (map, x) => centred(map).data[128 * 256 + x];
  expect([0, 64, 128].map((x) => alongX(otf.before, x))).toEqual(
    [0.5, Math.hypot(0.75, 0.25), 1].map((value) => expect.closeTo(value, 9)),
  );
  expect(centred(otf.before).data[128]).toBeCloseTo(1, 9);
  // The window does not move with the blur, which costs about 1% in the small rings near zero frequency.
  for (const { value } of radialMean(otf.after)) expect(Math.abs(value - 1)).toBeLessThan(0.02);
  // Uniform noise has the variance 1/12 at every frequency.
  expect(centred(power.after).data.reduce((sum, value) => sum + value) / 256 ** 2).toBeCloseTo(1 / 12, 2);
});

test.each([
  ['one pixel', { data: Uint8Array.of(7), width: 1, height: 1 }],
  ['a black row', { data: new Float32Array(30), width: 30, height: 1 }],
  ['a strip too long for a browser', asType(randomImage(33_000, 2), Uint8Array, 255)],
  ['infinite samples', { data: Float32Array.of(1, Infinity, 2, -Infinity), width: 2, height: 2 }],
  ['16 bits with alpha', asType(randomImage(21, 13, 2), Uint16Array, 4095)],
])('a page for %s has no hole in it', async (_, image) => {
  const psf = { psfs: [lopsidedPsf(), lopsidedPsf()], columns: 1, rows: 2 };
  const page = await renderReport({
    title: 'a',
    summary: '',
    before: image,
    after: image,
    psf,
    facts: [],
    command: '',
  });
  expect(page.replace(/base64,[^"]+/g, '')).not.toMatch(/NaN|undefined|Infinity/);
  expect(page).toContain('1 × 2 PSFs');
});

const reportOf = (more) =>
  renderReport({ title: 'a', summary: '', psf: lopsidedPsf(), facts: [], command: '', ...more });
const embedded = (page, alt) => new RegExp(`alt="${alt}" src="[^,]+,([^"]+)"`).exec(page)[1];

test('with a box, the OTF is that of the box alone', async () => {
  const only = { left: 10, top: 20, width: 70, height: 64 };
  const sharp = randomImage(200, 150);
  const before = directConvolve(sharp, lopsidedPsf());
  const after = mapped(before, (own, x, y) => (x < 90 && y < 90 ? sharp.data[200 * y + x] : own));
  const otfOf = async (more) => embedded(await reportOf(more), 'contrast kept, after');
  const [part, partAfter] = [before, after].map((image) => crop(image, 10, 20, 70, 64));
  expect(await otfOf({ before, after, only })).toBe(await otfOf({ before: part, after: partAfter }));
});

test('a picture whose first row is the bottom one is shown upright, and its PSF too', async () => {
  const column = (...data) => ({ data: Uint8Array.from(data), width: 1, height: data.length });
  const image = { ...column(0, 0, 255), metadata: { bottomUp: true } };
  const pages = [
    await reportOf({ before: image, after: image, psf: column(1, 2, 9) }),
    await reportOf({ before: column(255, 0, 0), after: column(255, 0, 0), psf: column(9, 2, 1) }),
  ];
  expect(pages[0]).toBe(pages[1]);
});

test.skipIf(process.platform === 'win32')(
  'a command gives the shell every name whole, and has no control in it',
  () => {
    const names = ['a\rb.jpg', "it's\t$HOME\x1b[1m\x7f1", 'ends\n', '\r', '写真 😀'];
    const command = commandLine(names);
    expect(command).not.toMatch(/(?!\n)\p{Cc}/u);
    const heard = execFileSync('sh', ['-c', `deblur() { printf '%s/' "$@"; }; ${command}`], { encoding: 'utf8' });
    expect(heard).toBe(`${names.join('/')}/`);
  },
);
