// Runs programs as a user would, in folders of their own.
import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import sharp from 'sharp';
import { afterAll } from 'vitest';
import { asType, blurredScene, lopsidedPsf } from './scenes.js';

export const checkout = resolve(__dirname, '../..');

/** A new folder, which is removed after the suite that asked for it. */
export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'deblur-test-')));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a program, without the checkout's own tools on its path. `ended` resolves to its status and output. */
export function launch(command, args, { cwd = checkout, env = {} } = {}) {
  const inherited = process.env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  const PATH = [join(cwd, 'node_modules', '.bin'), ...inherited].join(delimiter);
  const child = spawn(command, args, { cwd, env: { ...process.env, PATH, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = new Promise((done, fail) => {
    child.on('error', fail).on('close', (status, signal) => done({ status: status ?? signal, ...output }));
  });
  return { child, output, ended };
}

/** The standard output of a program that must succeed. */
export async function outputOf(command, args, options) {
  const { status, stdout, stderr } = await launch(command, args, options).ended;
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${status}\n${stdout}\n${stderr}`);
  return stdout;
}

/** The file of a blurred colour picture. */
export function photo(width, height, format = 'jpeg', seed = 1) {
  const { blurred } = blurredScene(width, height, lopsidedPsf(), { channels: 3, noise: 0.004, seed });
  const { data } = asType(blurred, Uint8Array, 255);
  return sharp(data, { raw: { width, height, channels: 3 } })
    .toFormat(format, format === 'jpeg' ? { quality: 95 } : {})
    .toBuffer();
}

/** Makes `folder` a project that has this checkout and sharp installed. */
export function linkPackage(folder) {
  const modules = join(folder, 'node_modules');
  mkdirSync(join(modules, '.bin'), { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{}');
  symlinkSync(checkout, join(modules, 'deblur'), 'junction');
  symlinkSync(join(checkout, 'node_modules', 'sharp'), join(modules, 'sharp'), 'junction');
  symlinkSync(join(checkout, 'dist', 'cli', 'main.js'), join(modules, '.bin', 'deblur'));
}
