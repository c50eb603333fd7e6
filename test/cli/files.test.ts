import { linkSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { readImage, writeImage } from '../../lib/io/index.js';
import { scratch } from '../support/files.js';
import { asType, scene } from '../support/scenes.js';
import { deblur } from './support.js';

const quick = ['--psf', 'disk:1.5', '--method', 'wiener'];

/** The pictures are 20, 21, 22… pixels wide, which tells whose result a file is. */
async function folderWith(...names) {
  const path = scratch();
  for (const [index, name] of names.entries()) {
    mkdirSync(dirname(path(name)), { recursive: true });
    await writeImage(path(name), asType(scene(20 + index, 16, 3), Uint8Array, 255));
  }
  return { path, inputs: names.map((name) => path(name)) };
}

async function widthsIn(folder) {
  const entries = readdirSync(folder).map(async (name) => [name, (await readImage(`${folder}/${name}`)).width]);
  return Object.fromEntries(await Promise.all(entries));
}

test('a bad file gets one line, and the rest of the batch is done', async () => {
  const { path, inputs } = await folderWith('a.png', 'cut.jpg', 'empty.png', 'b.JPEG');
  writeFileSync(inputs[1], readFileSync(inputs[1]).subarray(0, -100));
  writeFileSync(inputs[2], '');
  const { status, stdout, stderr } = await deblur(
    ...inputs,
    path('new\nline.png'),
    '--out-dir',
    path('out', 'deep'),
    ...quick,
  );
  expect(status).toBe(1);
  expect(stdout).toBe(`${path('out', 'deep', 'a.png')}\n${path('out', 'deep', 'b.JPEG')}\n`);
  const lines = [/cut\.jpg: the file is truncated/, /empty\.png: the file is empty/, /new\\x0aline\.png/, /3 of 5/];
  expect(stderr.trim().split('\n')).toEqual(lines.map((line) => expect.stringMatching(line)));
  expect(await widthsIn(path('out', 'deep'))).toEqual({ 'a.png': 20, 'b.JPEG': 23 });
});

test('two inputs never share an output, even on a disk that ignores case', async () => {
  const { path, inputs } = await folderWith('x.png', 'x.jpg', 'other/X.png', 'x-2.png');
  const { status, stderr } = await deblur(...inputs, inputs[0], '--out-dir', path('out'), '--format', 'webp', ...quick);
  expect(status).toBe(0);
  expect(await widthsIn(path('out'))).toEqual({ 'x.webp': 20, 'x-3.webp': 21, 'X-4.webp': 22, 'x-2.webp': 23 });
  expect(stderr).toContain(`${inputs[1]}: written as ${path('out', 'x-3.webp')}`);
});

test('an input is replaced only with --overwrite, under any of its names', async () => {
  const { path, inputs } = await folderWith('a.png', 'psf.png');
  const original = readFileSync(inputs[0]);
  linkSync(inputs[0], path('link.png'));
  for (const output of [inputs[0], path('link.png'), `${path()}/./a.png`]) {
    expect(await deblur(inputs[0], '-o', output, ...quick)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--overwrite'),
    });
  }
  expect((await deblur(inputs[0], '-o', inputs[1], '--psf', inputs[1])).status).toBe(2);
  expect((await deblur(inputs[0], '--out-dir', path(), ...quick)).status).toBe(1);
  expect(readFileSync(inputs[0])).toEqual(original);
  expect((await deblur(inputs[0], '--out-dir', path(), '--overwrite', ...quick)).status).toBe(0);
  expect(readFileSync(inputs[0])).not.toEqual(original);
});

test('--overwrite never lets one input replace another', async () => {
  const { path, inputs } = await folderWith('x.jpg', 'x.png');
  await deblur(...inputs, '--out-dir', path(), '--format', 'png', '--overwrite', ...quick);
  expect(await widthsIn(path())).toEqual({ 'x.jpg': 20, 'x-2.png': 20, 'x.png': 21 });
});

test('depth is kept, or its loss is said even when quiet', async () => {
  const path = scratch();
  await writeImage(path('in.tif'), asType(scene(20, 16), Uint16Array, 65535));
  expect((await deblur(path('in.tif'), '-o', path('out.png'), ...quick)).stderr).toBe('');
  expect((await readImage(path('out.png'))).data).toBeInstanceOf(Uint16Array);
  expect((await deblur(path('in.tif'), '-o', path('out.jpg'), '-q', ...quick)).stderr).toContain('cannot hold 16 bits');
});

test('a missing folder fails, and is named', async () => {
  const { path, inputs } = await folderWith('a.png');
  const result = await deblur(inputs[0], '-o', path('no', 'a.png'));
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('its folder does not exist') });
});

test('-o *.jpg, which names a photograph for the result, replaces nothing', async () => {
  const { inputs } = await folderWith('a.jpg', 'b.jpg');
  const original = readFileSync(inputs[0]);
  expect(await deblur('-o', ...inputs, ...quick)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/a\.jpg exists.*--overwrite/),
  });
  expect(readFileSync(inputs[0])).toEqual(original);
});

test.each([
  'a.png -o new.png --psf disk:1 --save-psf mine.json',
  'a.png -o new.png --psf disk:1 --report mine.json',
  'estimate a.png --save-psf mine.json',
  'calibrate a.png a.png -o mine.json',
  'sharpen a.png --sigma 0.5 --format png -o mine.json',
])('%s leaves the file that is there', async (line) => {
  const { path } = await folderWith('a.png');
  writeFileSync(path('mine.json'), 'mine');
  const { status } = await deblur(...line.split(' ').map((word) => (/\.[a-z]/.test(word) ? path(word) : word)));
  expect([status, readFileSync(path('mine.json'), 'utf8')]).toEqual([2, 'mine']);
});

const linesOf = (stdout) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('a folder is mirrored, less what is hidden, no picture or a result', async () => {
  const { path } = await folderWith(
    'in/a.png',
    'in/trip/day 1/a.png',
    'in/._a.png',
    'in/.cache/b.png',
    'in/out/old.png',
  );
  writeFileSync(path('in/notes.txt'), 'no picture');
  if (process.platform !== 'win32') symlinkSync(path('in'), path('in/trip/ring'));
  const { status, stdout } = await deblur(path('in'), '--out-dir', path('in/out'), ...quick);
  const results = [path('in/out/a.png'), path('in/out/trip/day 1/a.png')];
  expect([status, stdout]).toEqual([0, `${results.join('\n')}\n`]);
  expect(await Promise.all(results.map(async (file) => (await readImage(file)).width))).toEqual([20, 21]);

  mkdirSync(path('empty'));
  const empty = await deblur(path('empty'), '--out-dir', path('out'));
  expect(empty).toMatchObject({ status: 1, stderr: expect.stringContaining('holds no pictures') });
  expect((await deblur(path('in'), '-o', path('one.png'))).status).toBe(2);
});

test('a batch resumes: it passes over its results and says so, and --json has a line for every file', async () => {
  const { path, inputs } = await folderWith('x.png', 'other/X.png', 'y.png', 'bad.png');
  writeFileSync(inputs[3], '');
  const args = [...inputs, '--out-dir', path('out'), '--json', ...quick];
  const done = (name) => ({ output: path('out', name), format: 'png', verdict: 'solved', method: 'wiener' });
  const failed = { file: inputs[3], error: { code: 'INVALID_FILE', message: `${inputs[3]}: the file is empty` } };
  const first = await deblur(...args);
  expect([first.status, linesOf(first.stdout)]).toMatchObject([
    1,
    [...['x.png', 'X-2.png', 'y.png'].map(done), failed],
  ]);

  rmSync(path('out/y.png'));
  writeFileSync(path('out/x.png'), 'retouched');
  const second = await deblur(...args, '--quiet');
  const skipped = ['x.png', 'X-2.png'].map((name, i) => ({
    file: inputs[i],
    output: path('out', name),
    skipped: true,
  }));
  expect(linesOf(second.stdout)).toMatchObject([...skipped, done('y.png'), failed]);
  expect(second.stderr).toMatch(/x\.png: skipped/);
  expect(readFileSync(path('out/x.png'), 'utf8')).toBe('retouched');
  await deblur(...args, '--overwrite');
  expect(await widthsIn(path('out'))).toEqual({ 'x.png': 20, 'X-2.png': 21, 'y.png': 22 });
});

test("a batch's report is an index, whose links lead to pages with the record", async () => {
  const { path } = await folderWith('in/a #1.png', 'in/sub/b.png', 'in/bad.png');
  writeFileSync(path('in/bad.png'), '');
  const args = [path('in'), '--out-dir', path('out'), '--report', path('report.html'), ...quick];
  const linksIn = (page) => [...page.matchAll(/href="([^"]+)"/g)].map(([, href]) => path(decodeURIComponent(href)));
  await deblur(...args);
  const index = readFileSync(path('report.html'), 'utf8');
  expect(index).toMatch(/bad\.png.*failed.*the file is empty/s);
  expect(linksIn(index)).toEqual([path('report_files/a #1.png.html'), path('report_files/sub/b.png.html')]);
  for (const page of linksIn(index)) expect(readFileSync(page, 'utf8')).toMatch(/Verdict.*solved.*Method.*wiener/s);

  await deblur(...args);
  expect(readFileSync(path('report.html'), 'utf8')).toBe(index);
  expect(linksIn(readFileSync(path('report-2.html'), 'utf8'))).toEqual(linksIn(index));
});

// The one folder that even root cannot write in.
test.skipIf(process.platform !== 'linux').each(['-o /proc/a.png', '--out-dir /proc/new/deeper'])(
  '%s is called read-only',
  async (flags) => {
    const { inputs } = await folderWith('a.png');
    const result = await deblur(inputs[0], ...flags.split(' '), ...quick);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('read-only') });
  },
);
