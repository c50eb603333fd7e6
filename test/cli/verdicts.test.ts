// What the command says of a blur, and the blur that it saves.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { measureBlur, psf } from '../../lib/index.js';
import { readImage, readPsf, restoreFile, writeImage } from '../../lib/io/index.js';
import { scratch } from '../support/files.js';
import { asType, blurredScene, scene } from '../support/scenes.js';
import { deblur } from './support.js';

const bytes = (image) => asType(image, Uint8Array, 255);
const moved = bytes(
  blurredScene(160, 140, psf.motion({ length: 11, angle: 30 }), { channels: 3, noise: 0.004 }).blurred,
);
const pictures = {
  'blurred.jpg': moved,
  'flat.png': { ...moved, data: moved.data.map(() => 0) },
  'sharp.png': bytes(scene(160, 120, 3)),
};

async function setUp() {
  const path = scratch();
  mkdirSync(path('in'));
  for (const [name, image] of Object.entries(pictures)) await writeImage(path('in', name), image);
  const run = (line) => deblur(...line.split(' ').map((word) => (word.startsWith('./') ? path(word) : word)));
  return { path, run };
}

const linesOf = (stdout) => stdout.trim().split('\n');

test('score measures each picture of a folder as measureBlur does, and names one that fails', async () => {
  const { path, run } = await setUp();
  writeFileSync(path('in/torn.png'), '');
  const files = Object.keys(pictures).map((name) => path('in', name));
  const measures = await Promise.all(
    files.map(async (file) => ({ file, ...(await measureBlur(await readImage(file))) })),
  );
  const { status, stdout } = await run('score ./in --json');
  const failed = { file: path('in/torn.png'), error: expect.objectContaining({ code: 'INVALID_FILE' }) };
  expect([status, linesOf(stdout).map((line) => JSON.parse(line))]).toEqual([1, [...measures, failed]]);
  const words = [/blurred\.jpg: [\d.]+ px, blurred$/, /flat\.png: too flat/, /sharp\.png: [\d.]+ px, sharp$/];
  expect(linesOf((await run('score ./in')).stdout)).toEqual(words.map((line) => expect.stringMatching(line)));
});

test('a picture that is sharp and one that is unsolved are both left alone, and are told apart', async () => {
  const { path, run } = await setUp();
  const { status, stdout, stderr } = await run('./in --out-dir ./out --min-confidence 1 --max-size 15 --json');
  const verdicts = linesOf(stdout).map((line) => JSON.parse(line).verdict);
  expect([status, verdicts]).toEqual([0, ['unsolved', 'unsolved', 'sharp']]);
  const said = [
    /blurred\.jpg: unsolved: it is blurred by about [\d.]+ px/,
    /flat\.png: unsolved: .*flat/,
    /sharp\.png: sharp/,
  ];
  expect(linesOf(stderr)).toEqual(said.map((line) => expect.stringMatching(line)));
  for (const name of Object.keys(pictures))
    expect(readFileSync(path('out', name))).toEqual(readFileSync(path('in', name)));
  const estimated = await run('estimate ./in/blurred.jpg --min-confidence 1 --max-size 15');
  expect(estimated.stdout).toContain('blurred.jpg: unsolved');
});

test.each([
  ['blurred.jpg', 'jpg', '--model motion'],
  ['blurred.jpg', 'tif', '--model motion --only 10,10,130,110 --strength 1.3 --linear-light'],
  ['sharp.png', 'png', '--max-size 15'],
])('the blur that is saved of %s gives the very same %s, with %s', async (name, extension, flags) => {
  const { path, run } = await setUp();
  const first = await run(`./in/${name} -o ./first.${extension} --save-psf ./blur.json --json ${flags}`);
  const again = await run(`./in/${name} -o ./again.${extension} --psf ./blur.json --json`);
  const file = readFileSync(path(`first.${extension}`));
  expect(readFileSync(path(`again.${extension}`)).equals(file)).toBe(true);
  expect(JSON.parse(again.stdout).blur).toEqual(JSON.parse(first.stdout).blur);
  const { data } = await restoreFile(path('in', name), { psf: await readPsf(path('blur.json')), format: extension });
  expect(data.equals(file)).toBe(true);
});

test('so does the blur that estimate saves of a box', async () => {
  const { path, run } = await setUp();
  const flags = '--model motion --only 10,10,130,110';
  await run(`estimate ./in/blurred.jpg --save-psf ./blur.json ${flags}`);
  await run(`./in/blurred.jpg -o ./first.png ${flags}`);
  await run('./in/blurred.jpg -o ./again.png --psf ./blur.json');
  expect(readFileSync(path('again.png')).equals(readFileSync(path('first.png')))).toBe(true);
});
