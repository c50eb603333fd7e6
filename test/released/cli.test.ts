// The command line. A flag is right when the command makes what the library makes with the option of that name.
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  aperture,
  calibrateField,
  deblur,
  deconvolve,
  downsample,
  estimateBlur,
  estimateField,
  psf,
  sharpen,
} from '../../lib/index.js';
import { encodeImage, readImage, readPsf, writeImage } from '../../lib/io/index.js';
import { scratch } from '../support/files.js';
import { maxDifference } from '../support/scenes.js';
import { fixture, pagesOf, photograph, run } from './support.js';

const { truth, blurred } = photograph(96, 80, psf.motion({ length: 7, angle: 30 }));
const mask = { ...blurred, data: blurred.data.map((_, i) => (i % 97 ? 255 : 0)) };
const region = { left: 2, top: 1, width: 90, height: 78 };
const grid = { columns: 2, rows: 1 };
const everyCommand =
  '--threads 1 --limit-pixels 1000000 --limit-psf-size 99 --limit-iterations 999 --limit-matrix-elements 9999999';

/** A folder of pictures, and a way to run a line in which `./name` is a file there. */
async function setUp() {
  const path = scratch();
  for (const [name, image] of Object.entries({ in: blurred, truth, mask }))
    await writeImage(path(`${name}.png`), image);
  writeFileSync(path('pages.tif'), await pagesOf(truth, blurred));
  writeFileSync(path('lens.json'), readFileSync(fixture('version-1.field')));
  const attempt = (line) => run(...line.split(' ').map((word) => (word.startsWith('./') ? path(word) : word)));
  async function succeed(line) {
    const result = await attempt(line);
    expect(result.status, result.stderr).toBe(0);
    return result;
  }
  return { path, attempt, succeed };
}

async function expectPicture(file, expected) {
  expect(maxDifference((await readImage(file)).data, (await expected).data)).toBe(0);
}

test.each([
  ['--version', /^\d+\.\d+\.\d+/],
  ['-V', /^\d+\.\d+\.\d+/],
  ['-h', /^Usage: deblur </],
  ['help', /^Usage: deblur </],
  ['help sharpen', /^Usage: deblur sharpen/],
])('%s answers on standard output', async (line, answer) => {
  expect(await run(...line.split(' '))).toEqual({ status: 0, stdout: expect.stringMatching(answer), stderr: '' });
});

const restored = (blur, options) => deconvolve(blurred, blur, options);
const disk = psf.disk({ radius: 2 });
const halved = (shape) => downsample(blurred, { factor: 2, aperture: shape, equalize: false });

test.each([
  ['--psf motion:7,30', () => restored(psf.motion({ length: 7, angle: 30 }))],
  ['--psf motion:7 --method auto', () => restored(psf.motion({ length: 7 }))],
  ['--psf ./lens.json', async () => restored(await readPsf(fixture('version-1.field')))],
  [
    '--psf defocus:2 --strength 2 --noise 3 --white 200 --linear-light --tile-size 64 --mask ./mask.png',
    () => restored(disk, { strength: 2, noise: 3, white: 200, linearLight: true, tileSize: 64, mask }),
  ],
  [
    '--psf disk:2 --method wiener --snr 100 --cutoff 0.3 --boundary reflect',
    () => restored(disk, { method: 'wiener', snr: 100, cutoff: 0.3, boundary: 'reflect' }),
  ],
  [
    '--psf disk:2 --method inverse --boundary periodic',
    () => restored(disk, { method: 'inverse', boundary: 'periodic' }),
  ],
  [
    '--psf disk:2 --method richardson-lucy --iterations 5 --no-accelerate --tv 0.01 --boundary unknown',
    () => restored(disk, { method: 'richardson-lucy', iterations: 5, accelerate: false, tv: 0.01 }),
  ],
  [
    '--psf ./lens.json --method tv --weight 2 --iterations 3 --no-normalize',
    async () =>
      restored(await readPsf(fixture('version-1.field')), { method: 'tv', weight: 2, iterations: 3, normalize: false }),
  ],
  [
    '--psf gaussian:0.5 --method direct --boundary zero',
    () => restored(psf.gaussian({ sigma: 0.5 }), { method: 'direct', boundary: 'zero' }),
  ],
  [
    '--model motion --max-size 11 --region 2,1,90,78',
    async () => (await deblur(blurred, { model: 'motion', maxSize: 11, region })).image,
  ],
  ['--grid 2x1 --max-size 9', async () => restored(await estimateField([blurred], { ...grid, maxSize: 9 }))],
  [
    'sharpen --sigma 0.5 --passes 2 --boundary zero --white 200',
    () => sharpen(blurred, { sigma: 0.5, passes: 2, boundary: 'zero', white: 200 }),
  ],
  ['sharpen --sigma 0.5 --boundary reflect', () => sharpen(blurred, { sigma: 0.5 })],
  ['sharpen --sigma 0.5 --boundary periodic', () => sharpen(blurred, { sigma: 0.5, boundary: 'periodic' })],
  ['downsample --factor 2.5 --white 150', () => downsample(blurred, { factor: 2.5, white: 150 })],
  [
    'downsample --factor 2 --no-equalize --aperture notch:0.4,3',
    () => halved(aperture.notch({ spacing: 2, frequency: 0.4, width: 3 })),
  ],
  ['downsample --factor 2 --no-equalize --aperture rectangle:3', () => halved(aperture.rectangle({ width: 3 }))],
  ['downsample --factor 2 --no-equalize --aperture hamming:5', () => halved(aperture.hamming({ width: 5 }))],
  ['downsample --factor 2 --no-equalize --aperture gaussian:1', () => halved(aperture.gaussian({ sigma: 1 }))],
])('deblur %s', async (line, expected) => {
  const { path, succeed } = await setUp();
  const { stdout, stderr } = await succeed(`${line} ./in.png -o ./out.png -q ${everyCommand}`);
  expect([stdout, stderr]).toEqual([`${path('out.png')}\n`, '']);
  await expectPicture(path('out.png'), expected());
});

describe.each([
  ['--psf disk:2', () => restored(disk)],
  ['sharpen --sigma 0.5', () => sharpen(blurred, { sigma: 0.5 })],
  ['downsample --factor 2', () => downsample(blurred, { factor: 2 })],
])('the files of deblur %s', (command, expected) => {
  test('a page goes to a folder, in a format and a quality', async () => {
    const { path, succeed } = await setUp();
    await succeed(`${command} ./pages.tif --page 1 --out-dir ./out --format jpeg --quality 50 --quiet`);
    await expectPicture(
      path('out/pages.jpg'),
      readImage(await encodeImage(await expected(), { format: 'jpeg', quality: 50 })),
    );
  });

  test('an input is replaced only with --overwrite', async () => {
    const { path, attempt, succeed } = await setUp();
    expect((await attempt(`${command} ./in.png --output ./in.png`)).status).toBe(2);
    await succeed(`${command} ./in.png --output ./in.png --overwrite`);
    await expectPicture(path('in.png'), expected());
  });
});

test('--save-psf and --report write their files', async () => {
  const { path, succeed } = await setUp();
  await succeed('./in.png -o ./out.png --psf disk:2 --save-psf ./psf.txt --report ./report.html');
  expect(await readPsf(path('psf.txt'))).toEqual(disk);
  expect(readFileSync(path('report.html'), 'utf8')).toMatch(/^<!doctype html>.*--psf disk:2/is);
});

describe('deblur estimate', () => {
  test.each(['auto', 'motion', 'defocus', 'gaussian', 'shake'])('--model %s', async (model) => {
    const { succeed } = await setUp();
    const flags = `--model ${model} --max-size 11 --region 2,1,90,78 --json -q ${everyCommand}`;
    const { stdout } = await succeed(`estimate ./pages.tif --page 1 ${flags}`);
    const { psf: _, ...expected } = await estimateBlur(blurred, { model, maxSize: 11, region });
    expect(JSON.parse(stdout)).toEqual(expected);
  });

  test('says the blur in words, and saves it over its input', async () => {
    const { path, succeed } = await setUp();
    const { stdout } = await succeed('estimate ./in.png --model motion --save-psf ./in.png --overwrite --quiet');
    expect(stdout).toMatch(/in\.png: motion of [\d.]+ px at [\d.]+°, confidence [\d.]+\n$/);
    expect((await readPsf(path('in.png'))).width).toBeLessThan(20);
  });
});

test.each([
  ['./truth.png ./in.png -q -o', () => calibrateField([{ sharp: truth, blurred }], { ...grid, psfSize: 9 })],
  ['--blind ./in.png --quiet --output', () => estimateField([blurred], { ...grid, maxSize: 9 })],
])('deblur calibrate %s', async (line, expected) => {
  const { path, succeed } = await setUp();
  await succeed(`calibrate ${line} ./lens.json --grid 2x1 --psf-size 9 --overwrite ${everyCommand}`);
  expect(await readPsf(path('lens.json'))).toEqual(await expected());
});

test.each([
  ['--limit-pixels', './in.png -o ./out.png'],
  ['--limit-psf-size', './in.png -o ./out.png --psf ./lens.json'],
  ['--limit-iterations', './in.png -o ./out.png --psf disk:2 --method tv --iterations 3'],
  ['--limit-matrix-elements', 'calibrate ./truth.png ./in.png -o ./lens.json'],
])('%s refuses what is past it, with the status 1', async (flag, line) => {
  const { attempt } = await setUp();
  expect(await attempt(`${line} ${flag} 2`)).toMatchObject({ status: 1, stderr: expect.stringContaining(flag) });
});
