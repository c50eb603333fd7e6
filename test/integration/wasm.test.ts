// The WebAssembly core as users get it: in a tarball with no native binary, on a machine with no compiler.
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as esbuild from 'esbuild';
import { build, createServer, preview } from 'vite';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { deconvolve, psf } from '../../lib/index.js';
import { readImage, writeImage } from '../../lib/io/index.js';
import { launchChromium } from '../support/browser.js';
import { checkout, launch, outputOf, scratchFolder } from '../support/commands.js';
import { asType, blurredScene, lopsidedPsf, psnr } from '../support/scenes.js';

const cwd = scratchFolder();
const installed = join(cwd, 'node_modules', 'deblur');
const scene = blurredScene(241, 183, psf.motion({ length: 11, angle: 40 }), { channels: 3, noise: 0.004 });
const [truth, blurred] = [scene.sharp, scene.blurred].map((image) => asType(image, Uint8Array, 255));
const noCompiler = { CC: 'false', CXX: 'false', DEBLUR_SIMD: '' };
const node = (script, env = {}) => outputOf(process.execPath, ['-e', script], { cwd, env: { ...noCompiler, ...env } });

beforeAll(async () => {
  // From a copy, since packing runs `prepare` whatever it is told.
  const stage = join(cwd, 'stage');
  const { scripts, ...manifest } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
  for (const part of manifest.files.filter((name) => name !== 'prebuilds'))
    cpSync(join(checkout, part), join(stage, part), { recursive: true });
  writeFileSync(join(stage, 'package.json'), JSON.stringify({ ...manifest, scripts: { install: scripts.install } }));
  const tarball = join(stage, (await outputOf('npm', ['pack', '--silent'], { cwd: stage })).trim());
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  await outputOf('npm', ['install', '--prefer-offline', '--ignore-scripts', tarball], { cwd, env: noCompiler });
  await writeImage(join(cwd, 'photo.png'), blurred);
});

test('the command line restores a picture blind, on a core of under 1 MB compressed', async () => {
  expect(await node("console.log(require('deblur').cpu().level)")).toBe('wasm\n');
  await outputOf('deblur', ['photo.png', '-o', 'sharp.png'], { cwd, env: noCompiler });
  expect(psnr(await readImage(join(cwd, 'sharp.png')), truth, 255)).toBeGreaterThan(psnr(blurred, truth, 255) + 5);
  expect(gzipSync(readFileSync(join(installed, 'wasm', 'deblur.wasm'))).length).toBeLessThan(1e6);
});

test('the install script passes when it cannot compile, and says what follows', async () => {
  const { status, stderr } = await launch('npm', ['run', 'install'], { cwd: installed, env: noCompiler }).ended;
  expect([status, stderr]).toEqual([0, expect.stringContaining('WebAssembly core will be used')]);
});

test('a binary that does not load is passed over', async () => {
  const folder = join(installed, 'prebuilds', `${process.platform}-${process.arch}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'deblur.node'), 'not a binary');
  onTestFinished(() => rmSync(folder, { recursive: true }));
  expect(await node("console.log(require('deblur').cpu().level)")).toBe('wasm\n');
});

test('with no core at all, the command line says why once, in lines', async () => {
  const file = join(installed, 'wasm', 'deblur.wasm');
  const bytes = readFileSync(file);
  writeFileSync(file, bytes.subarray(0, 1000));
  onTestFinished(() => writeFileSync(file, bytes));
  const args = ['photo.png', 'sharp.png', '--out-dir', 'out'];
  const { status, stderr } = await launch('deblur', args, { cwd, env: noCompiler }).ended;
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /^deblur: The core .*\ndeblur: The native binary: .*\ndeblur: WebAssembly: .*\ndeblur: To compile .*\n.*\n$/,
  );
});

test('arrays past 2 GiB of its memory are addressed, and those past 4 are refused by name', async () => {
  const script = `
    const { runJob } = require(${JSON.stringify(join(installed, 'dist/core/job.js'))});
    const copy = (from, to) => runJob({}, (job) => job.run('copySamples', { from, to }));
    (async () => {
      const [from, to] = [0, 1].map(() => new Uint16Array(2 ** 29 + 5));
      from[2 ** 29 + 4] = 7;
      await copy(from, to);
      console.log(to.at(-1));
      await copy(new Float64Array(2 ** 28), new Float64Array(2 ** 28)).catch((e) => console.log(e.code, e.message));
      console.log(await copy(Float32Array.of(1, NaN), new Float32Array(2)));
    })()`;
  expect(await node(script)).toMatch(/^7\nOUT_OF_MEMORY .*WebAssembly core can hold 4 GiB.*\n1\n$/);
});

test("esbuild takes the browser's build under conditions of its own, and Node never does", async () => {
  const stdin = { contents: "export * from 'deblur'; export * from 'deblur/numeric';", resolveDir: cwd };
  const { metafile } = await esbuild.build({ stdin, bundle: true, conditions: ['own'], write: false, metafile: true });
  expect(Object.keys(metafile.inputs).filter((path) => !path.includes('wasm/browser/'))).toEqual(['<stdin>']);
  const args = ['--conditions=browser', '--input-type=module', '-e', "console.log(import.meta.resolve('deblur'))"];
  expect(await outputOf(process.execPath, args, { cwd })).toMatch(/dist\/index\.js\n$/);
});

describe('through Vite, with no configuration', () => {
  const config = { root: cwd, configFile: false, logLevel: 'silent' } as const;
  const program = `
    import { cpu, deblur, deconvolve, psf } from 'deblur';
    import { rfftSync } from 'deblur/numeric';
    window.tryOut = async (pixels, width, kernel) => {
      const picture = new ImageData(Uint8ClampedArray.from(pixels), width);
      const heard = [];
      const { image, blur } = await deblur(picture, { onProgress: (fraction) => heard.push(fraction) });
      const controller = new AbortController();
      const endless = { method: 'tv', iterations: 10000, signal: controller.signal, onProgress: (done) => done > 0.005 && controller.abort() };
      const stopped = await deconvolve(picture, psf.disk({ radius: 3 }), endless).catch(({ name }) => name);
      const known = await deconvolve(picture, { ...kernel, data: Float64Array.from(kernel.data) });
      return {
        facts: [cpu().level, crossOriginIsolated, blur.model, heard.length > 5, stopped, [...rfftSync(Float64Array.of(1, 2), [2])]],
        results: [image, known].map(({ data }) => ({ data: [...new ImageData(data, width).data] })),
      };
    };`;
  beforeAll(() => {
    writeFileSync(join(cwd, 'main.js'), program);
    writeFileSync(join(cwd, 'index.html'), '<!doctype html><script type="module" src="/main.js"></script>');
  });
  const opaque = ({ data }) =>
    Uint8ClampedArray.from({ length: (4 * data.length) / 3 }, (_, i) => (i % 4 === 3 ? 255 : data[i - (i >> 2)]));

  test.each([
    ['in development', async () => (await createServer({ ...config, server: { host: '127.0.0.1' } })).listen()],
    ['when built', () => build(config).then(() => preview({ ...config, preview: { host: '127.0.0.1' } }))],
  ])('a page restores ImageData %s', async (_, start) => {
    const [server, browser] = [await start(), await launchChromium()];
    onTestFinished(() => browser.close().then(() => server.close()));
    const page = await browser.newPage();
    await page.goto(server.resolvedUrls.local[0]);
    await page.waitForFunction('window.tryOut');
    const [picture, kernel] = [{ ...blurred, channels: 4, data: opaque(blurred) }, lopsidedPsf()];
    const args = [[...picture.data], picture.width, { ...kernel, data: [...kernel.data] }];
    const { facts, results } = await page.evaluate((args) => window.tryOut(...args), args);
    expect(facts).toEqual(['wasm', false, 'motion', true, 'AbortError', [3, 0, -1, 0]]);
    expect(psnr(results[0], { data: opaque(truth) }, 255)).toBeGreaterThan(
      psnr(picture, { data: opaque(truth) }, 255) + 5,
    );
    expect(psnr(results[1], await deconvolve(picture, kernel), 255)).toBeGreaterThan(50);
  });
});
