// What only a process of its own shows: pipes, signals and terminals.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readImage } from '../../lib/io/index.js';
import { checkout, photo } from '../support/commands.js';
import { scratch } from '../support/files.js';

const main = join(checkout, 'dist', 'cli', 'main.js');

test('- is standard input and output, which then holds only the picture', async () => {
  const input = await photo(40, 30);
  const { status, stdout } = spawnSync(process.execPath, [main, '-', '-o', '-', '--psf', 'disk:2'], { input });
  expect(status).toBe(0);
  expect([stdout.readUInt16BE(0), stdout.readUInt16BE(stdout.length - 2)]).toEqual([0xffd8, 0xffd9]);
  expect(await readImage(stdout)).toMatchObject({ width: 40, height: 30 });
  const empty = spawnSync(process.execPath, [main, 'estimate', '-'], { input: '', encoding: 'utf8' });
  expect(empty).toMatchObject({ status: 1, stdout: '', stderr: 'deblur: standard input: the file is empty\n' });
});

test.skipIf(process.platform === 'win32')('Ctrl-C ends a batch, and leaves only whole files', async () => {
  const path = scratch();
  writeFileSync(path('a.jpg'), await photo(8, 8));
  writeFileSync(path('b.jpg'), await photo(300, 300));
  const slow = ['--psf', 'disk:2', '--method', 'richardson-lucy', '--iterations', '3000'];
  const child = spawn(process.execPath, [main, 'a.jpg', 'b.jpg', '--out-dir', 'out', ...slow], { cwd: path() });
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
  expect(readdirSync(path('out'))).toEqual(['a.jpg']);
});

// Loaded before the command, it sends the signals once a temporary file is open, and holds the write back for ever.
const signalsInWrite = (signals) => `
  const fs = require('node:fs/promises');
  fs.writeFile = (_, __, { signal }) => new Promise((_, reject) => {
    const alive = setInterval(() => {}, 1000);
    const [first, second] = ${JSON.stringify(signals)};
    signal.onabort = () => (second ? process.kill(process.pid, second) : reject(clearInterval(alive)));
    console.log(require('node:fs').readdirSync('out').length);
    process.kill(process.pid, first);
  });`;

test.skipIf(process.platform === 'win32').each([
  [['SIGHUP'], 129],
  [['SIGINT', 'SIGINT'], 130],
])('%j in the middle of a write leaves no temporary file', async (signals, status) => {
  const path = scratch();
  writeFileSync(path('a.jpg'), await photo(8, 8));
  writeFileSync(path('signals.cjs'), signalsInWrite(signals));
  const args = ['--require', './signals.cjs', main, 'a.jpg', '--out-dir', 'out', '--psf', 'disk:1'];
  expect(spawnSync(process.execPath, args, { cwd: path(), encoding: 'utf8' })).toMatchObject({ status, stdout: '1\n' });
  expect(readdirSync(path('out'))).toEqual([]);
});

test.skipIf(!existsSync('/dev/full')).each(['a.jpg -o b.jpg --psf disk:1', 'a.jpg -o - --psf disk:1', '--help'])(
  '%s fails when standard output is full',
  async (line) => {
    const path = scratch();
    writeFileSync(path('a.jpg'), await photo(8, 8));
    const full = openSync('/dev/full', 'w');
    const options = { cwd: path(), stdio: ['ignore', full, 'pipe'], encoding: 'utf8' };
    const result = spawnSync(process.execPath, [main, ...line.split(' ')], options);
    closeSync(full);
    const stderr = 'deblur: standard output cannot be written: no space left on device\n';
    expect(result).toMatchObject({ status: 1, stderr });
  },
);

// util-linux's script gives a command a terminal.
test.skipIf(process.platform !== 'linux' || !existsSync('/usr/bin/script'))(
  'a terminal gets a progress bar',
  async () => {
    const path = scratch();
    writeFileSync(path('a.jpg'), await photo(40, 30));
    const command = 'stty cols 80; "$NODE" "$MAIN" a.jpg -o b.png --psf disk:2';
    const env = { ...process.env, NODE: process.execPath, MAIN: main, SHELL: '/bin/sh' };
    const { status, stdout } = spawnSync('/usr/bin/script', ['-qec', command, '/dev/null'], {
      cwd: path(),
      env,
      encoding: 'utf8',
    });
    expect(status).toBe(0);
    expect(stdout).toMatch(/░ +\d+% a\.jpg/);
  },
);
