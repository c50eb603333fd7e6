import { linkSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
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
