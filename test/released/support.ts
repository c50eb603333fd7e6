import { join } from 'node:path';
import sharp from 'sharp';
import { expect } from 'vitest';
import manifest from '../../package.json';
import { launch } from '../support/commands.js';
import { asType, blurredScene, lopsidedPsf, psnr } from '../support/scenes.js';

export const fixture = (name) => join(__dirname, 'fixtures', name);

/** Starts the package's executable. */
export const launchDeblur = (args, options) => launch(process.execPath, [manifest.bin.deblur, ...args], options);

export const run = (...args) => launchDeblur(args).ended;

export const bytes = (image) => asType(image, Uint8Array, 255);

export const sum = ({ data }) => data.reduce((total, value) => total + value, 0);

export const peak = ({ data }) => data.reduce((most, value) => Math.max(most, value), -Infinity);

/** A scene and its photograph in 8 bits, and the decibels by which a picture is nearer to the scene than that is. */
export function photograph(width, height, psf = lopsidedPsf(), noise = 0.004) {
  const drawn = blurredScene(width, height, psf, { noise });
  const [truth, blurred] = [bytes(drawn.sharp), bytes(drawn.blurred)];
  return { truth, blurred, gain: (image) => psnr(image, truth, 255) - psnr(blurred, truth, 255) };
}

/** The bytes of a TIFF with a page for each 8-bit grey picture. */
export function pagesOf(...pictures) {
  const [{ width, height }] = pictures;
  const raw = { width, height: height * pictures.length, channels: 1, pageHeight: height };
  return sharp(Buffer.concat(pictures.map(({ data }) => data)), { raw })
    .toColourspace('b-w')
    .tiff({ compression: 'deflate' })
    .toBuffer();
}

/** The result of a call that is given the options of every job, each of which it must honour. */
export async function asJob(call) {
  await expect(call({ signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError', code: 'ABORTED' });
  const heard = [];
  const onProgress = (fraction) => heard.push(fraction);
  const result = await call({ signal: new AbortController().signal, onProgress, threads: 1 });
  expect(heard.at(-1)).toBe(1);
  return result;
}
