// Whatever a public function is given, it returns a result without NaN or throws a DeblurError that blames the call.
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as main from '../lib/index.js';
import * as io from '../lib/io/index.js';
import * as numeric from '../lib/numeric/index.js';
import { photo, scratchFolder } from './support/commands.js';
import { asType, lopsidedPsf, randomImage, scene } from './support/scenes.js';
import { conePsf, randomVolume, starField } from './support/stacks.js';

const { aperture, DeblurError, limits, psf } = main;
const folder = scratchFolder();
const png = await photo(20, 15, 'png');

// What is valid but heavy is then refused.
const defaults = limits();
beforeAll(() => void limits({ pixels: 70_000, psfSize: 65, iterations: 50, matrixElements: 200_000 }));
afterAll(() => void limits(defaults));

const job = { threads: 1, signal: new AbortController().signal, onProgress() {} };
const grey = scene(27, 22);
const colour = asType(scene(27, 22, 4), Uint8Array, 255);
const tiny = (seed) => randomImage(7, 6, 1, seed);
const kernel = lopsidedPsf();
const stack = { ...randomVolume([9, 8, 5]), channels: 1 };
const cone = conePsf([5, 3, 7]);
const stars = starField({ side: 64, count: 3, seed: 4 }).image;
const optics = { numericalAperture: 1.2, wavelength: 0.5, immersionIndex: 1.33, pixelSize: 0.1, sliceSpacing: 0.3 };
const field = { columns: 2, rows: 1, psfs: [kernel, psf.disk({ radius: 1 })] };
const floats = (length) => randomImage(length, 1).data;
const matrix = { data: floats(35), rows: 7, columns: 5 };
const slit = aperture.rectangle({ width: 1 });
const region = { left: 1, top: 2, width: 25, height: 20 };
const restoring = { boundary: 'unknown', noise: 0.01, strength: 1, white: 1, normalize: true, tileSize: 32, ...job };
const transform = (name, inputLength, outputLength) => [
  [name, floats(inputLength), [3, 6], job],
  [`${name}Sync`, floats(inputLength), [3, 6], { out: floats(outputLength), threads: 1 }],
];

/** Valid calls: the function's name, then its arguments. */
const calls = [
  ['cpu'],
  ['lowerPriority'],
  ['deblur', colour, { model: 'auto', maxSize: 7, region, ...restoring, white: 255 }],
  [
    'deblurBurst',
    [tiny(0), tiny(0)],
    { reference: 1, only: { left: 1, top: 0, width: 5, height: 6 }, white: 1, ...job },
  ],
  ['measureBlur', grey, job],
  ['estimateBlur', grey, { model: 'auto', minConfidence: 0.5, maxSize: 7, region, ...job }],
  ['convolve', colour, field, { boundary: 'reflect', normalize: true, ...job }],
  ['convolve', grey, kernel, { boundary: 'periodic', normalize: false }],
  ['deconvolve', grey, kernel, { ...restoring, linearLight: true, mask: grey }],
  ['deconvolve', colour, kernel, { ...restoring, white: 255, method: 'wiener', snr: 100, cutoff: 0.4 }],
  ['choose', grey, kernel, job],
  ['deconvolve', grey, kernel, { choices: [{ method: 'auto', noise: 0.01, effectiveNoise: 0.01, contrast: 0.2 }] }],
  ['deconvolve', grey, kernel, { method: 'inverse', boundary: 'periodic', snr: () => 100 }],
  ['deconvolve', grey, field, { ...restoring, method: 'richardson-lucy', iterations: 3, accelerate: true, tv: 0.002 }],
  ['deconvolve', grey, field, { ...restoring, method: 'tv', iterations: 3, weight: 0.01 }],
  ['deconvolve', grey, psf.gaussian({ sigma: 0.5 }), { method: 'direct', boundary: 'zero', normalize: true }],
  ['convolve', stack, cone, { boundary: 'zero' }],
  ['deconvolve', stack, [cone], { ...restoring, iterations: 3, background: 0.1, missing: 0, mask: stack }],
  ['deconvolve', stack, cone, { method: 'wiener', boundary: 'reflect' }],
  ['deconvolve', stack, cone],
  [
    'refinePsf',
    randomVolume([4, 3, 3]),
    { ...optics, size: 3, slices: 3 },
    { background: 0, white: 2, missing: 0, ...job },
  ],
  [
    'psf.microscope',
    {
      ...optics,
      kind: 'light-sheet',
      sheetThickness: 2,
      sampleIndex: 1.331,
      stackSlices: 9,
      aberrations: { 9: 0.2 },
      size: 3,
      slices: 3,
    },
  ],
  ['measurePsf', stars, { size: 15, white: 1e6, missing: 0, ...job }],
  ['preparePsf', cone],
  ['preparePsf', stars],
  ['sharpen', colour, { sigma: 0.5, passes: 2, boundary: 'reflect', white: 255, ...job }],
  ['sharpen', grey, { sigma: 0.5, boundary: 'zero' }],
  ['sharpeningOperator', { sigma: 0.5, tolerance: 0.01 }],
  ['ayersDainty', tiny(0), { psfSize: 3, support: tiny(1), iterations: 2, ...job }],
  ['matrixIteration', [tiny(0), tiny(1)], { psfSize: 3, range: [0, 1], twoLevel: true, gauge: 'sum' }],
  ['matrixIteration', [tiny(0)], { psfSize: 3, initial: [tiny(1)], method: 'pseudo-inverse', iterations: 2, ...job }],
  ['calibrateField', [{ sharp: grey, blurred: grey }], { columns: 2, rows: 1, psfSize: 3, ...job }],
  ['estimateField', [grey], { columns: 2, rows: 1, maxSize: 5, ...job }],
  ['designMotionTemplate', { size: 32, shortest: 2, meanLength: 5, lengthDeviation: 2, falloff: 1, ...job }],
  ['estimateMotionByTemplate', scene(64, 64), { templateWidth: 3, directions: 2, ...job }],
  ['downsample', colour, { factor: 2, aperture: slit, equalize: true, white: 255, ...job }],
  ['aliasingError', slit, { spacing: 1, band: 0.4, spectrum: () => 1 }],
  ['bestAperture', { spacing: 1, band: 0.4, shape: 'rectangle', maxNoiseGain: 4, ...job }],
  ['integralSample', Math.sin, { spacing: 1, count: 5, aperture: slit }],
  ['reconstructSignal', floats(9), { spacing: 1, aperture: slit, band: 0.4, equalize: true }],
  ['aperturePsf', slit, { lens: kernel }],
  ['aperture.rectangle', { width: 2 }],
  ['aperture.hamming', { width: 2 }],
  ['aperture.gaussian', { sigma: 2 }],
  ['aperture.notch', { spacing: 2, frequency: 0.1, width: 1 }],
  ['psf.identity'],
  ['psf.disk', { radius: 2 }],
  ['psf.gaussian', { sigma: 2 }],
  ['psf.moffat', { fwhm: 2, beta: 3, size: 9 }],
  ['psf.airy', { radius: 2, size: 9 }],
  ['psf.microscope', { ...optics, sampleIndex: 1.4, depth: 2, kind: 'confocal', pinhole: 0.5, size: 7, slices: 3 }],
  ['psf.motion', { length: 5, angle: 20 }],
  ['psf.zernike', { coefficients: { 4: 0.5 }, sampling: 1 }],
  [
    'psf.fromLine',
    { data: floats(315).map((_, i) => Math.exp(-(((i % 21) - 10) ** 2) / 4)), width: 21, height: 15 },
    { lineWidth: 0 },
  ],
  ...transform('fft', 36, 36),
  ...transform('ifft', 36, 36),
  ...transform('rfft', 18, 24),
  ...transform('irfft', 24, 18),
  ['svd', matrix, job],
  ['svdSync', matrix],
  ['pinv', matrix, { tolerance: 1e-9, ...job }],
  ['pinvSync', matrix, { tolerance: 1e-9 }],
  ['readImage', png, { page: 0, ...job }],
  [
    'encodeImage',
    { ...colour, metadata: { density: 72 } },
    { format: 'jpeg', quality: 90, white: 255, onWarning() {} },
  ],
  ['writeImage', join(folder, 'image.tif'), grey, { format: 'tiff', onWarning() {}, ...job }],
  ['readVolume', png, { time: 0, channel: 0, ...job }],
  [
    'writeVolume',
    join(folder, 'stack.tif'),
    { ...stack, metadata: { voxelSize: { x: 0.1, y: 0.1, z: 0.3 } } },
    { format: 'tiff', onWarning() {}, ...job },
  ],
  [
    'restoreFile',
    png,
    { psf: kernel, format: 'tiff', depth: 'float', voxel: { x: 0.1, y: 0.1 }, page: 0, overwrite: true, ...job },
  ],
  ['readPsf', Buffer.from('1 2\n3 4\n'), job],
  ['writePsf', join(folder, 'psf.txt'), kernel, job],
];

const functions = new Map(
  Object.entries({ ...main, ...io, ...numeric }).flatMap(([name, value]) =>
    typeof value === 'function' ? [[name, value]] : Object.entries(value).map(([key, one]) => [`${name}.${key}`, one]),
  ),
);

function detached() {
  const array = new Float32Array(8);
  structuredClone(array, { transfer: [array.buffer] });
  return array;
}

const numbers = [0, -0, -1, 0.5, 1, 2, 3, 1e-7, 1e-45, 5e-324, 65_537, 2 ** 31, 2 ** 53, 1e39, Number.MAX_VALUE];
const strangers = [
  ...[Number.NaN, Infinity, -Infinity, undefined, null, true, '', 5n, Symbol('odd'), {}, [], [null], Array(2)],
  ...[Object.create(null), () => Number.NaN, new Date(0), new Int16Array(4), new Uint8Array(), detached()],
];
const choices = {
  boundary: ['unknown', 'reflect', 'periodic', 'zero'],
  model: ['motion', 'defocus', 'gaussian', 'shake'],
};

/** What may stand in for a value. An array keeps its length, so that it gets past the first checks. */
function replacements(value, key) {
  const stranger = fc.constantFrom(...strangers);
  if (Object.hasOwn(choices, key)) return fc.constantFrom(...choices[key], 'other', null);
  if (!ArrayBuffer.isView(value))
    return typeof value === 'number' ? fc.oneof(fc.constantFrom(...numbers), stranger) : stranger;
  const level = fc.constantFrom(...numbers, Number.NaN, Infinity);
  const Type = fc.constantFrom(Uint8Array, Uint16Array, Float32Array, Float64Array);
  const edit = fc.constantFrom(
    (x) => () => x,
    (x) => (old) => old * x,
    (x) => (old, i) => (i === 3 ? x : old),
  );
  return fc.oneof(
    stranger,
    fc.tuple(Type, edit, level).map(([To, change, x]) => To.from(value, change(x))),
  );
}

const isBranch = (value) => Array.isArray(value) || value?.constructor === Object;

/** For each place in the arguments, the changes that can be made there. */
function changesOf(value, path = []) {
  const inner = isBranch(value) ? Object.keys(value).flatMap((key) => changesOf(value[key], [...path, key])) : [];
  if (path.length === 0) return inner;
  return [replacements(value, path.at(-1)).map((replacement) => ({ path, replacement })), ...inner];
}

function changed(value, { path: [key, ...rest], replacement }) {
  if (key === undefined) return replacement;
  // An earlier change may have removed the place.
  if (!isBranch(value) || !Object.keys(value).includes(key)) return value;
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
    [key]: changed(value[key], { path: rest, replacement }),
  });
}

function holdsNaN(value) {
  if (typeof value !== 'object' || value === null) return Number.isNaN(value);
  return ArrayBuffer.isView(value) ? value.some(Number.isNaN) : Object.values(value).some(holdsNaN);
}

/** Sums of values near the largest double have no finite answer. */
const mayOverflow = (name, changes) =>
  /fft|^convolve/.test(name) &&
  changes.some(({ replacement }) => replacement instanceof Float64Array && replacement.some((x) => x > 1e300));

test('every public function has a call here', () => {
  const untried = [...functions.keys()].filter((name) => !calls.some(([called]) => called === name));
  expect(untried.sort()).toEqual(['DeblurError', 'limits']);
});

test.each(calls.map(([name, ...args]) => ({ name, args })))('$name', async ({ name, args }) => {
  const call = functions.get(name);
  await call(...args);
  if (args.length === 0) return;
  const someChanges = fc.array(fc.oneof(...changesOf(args)), { minLength: 1, maxLength: 2 });
  const property = fc.asyncProperty(someChanges, async (changes) => {
    let result: unknown;
    try {
      result = await call(...changes.reduce(changed, args));
    } catch (error) {
      if (!(error instanceof DeblurError) || error.code === 'INTERNAL') throw error;
    }
    if (!mayOverflow(name, changes)) expect(holdsNaN(result), 'NaN in the result').toBe(false);
  });
  // A valid call of bestAperture is a search, whatever its size.
  await fc.assert(property, { seed: 1, numRuns: name === 'bestAperture' ? 20 : 200 });
});
