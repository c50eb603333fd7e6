import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DeblurError } from '../../lib/index.js';
import { loadFailure, loadJob, loadResult, storeBlur, storeFailure, storeJob } from '../../lib/queue/format.js';
import stored from '../released/fixtures/job-v1.json';

const psf = { width: 3, height: 2, data: Float64Array.of(0, 1, 2, 0.5, 4, 0) };
const psfs = [
  { width: 1, height: 1, data: Float64Array.of(1) },
  { width: 2, height: 1, data: Float64Array.of(1, 3) },
];
const jobs = {
  byPath: { input: 'in/photo.png', output: 'out/photo.webp', quality: 90, options: { model: 'motion', maxSize: 21 } },
  byBytes: { format: 'png', psf, options: { method: 'wiener', snr: 100 } },
  withField: { input: 'in/photo.png', psf: { columns: 2, rows: 1, psfs } },
};

test.each(Object.entries(jobs))('the job %s is stored and loaded as version 1', (name, job) => {
  const { keepSeconds } = stored[name];
  const made = storeJob({ input: Uint8Array.of(1), ...job }, keepSeconds).stored;
  expect(JSON.parse(JSON.stringify(made))).toEqual(stored[name]);
  expect(loadJob(stored[name])).toEqual({ version: 1, ...job, keepSeconds });
});

test('results and failures of version 1 are read', () => {
  expect(loadResult(stored.result)).toEqual({ ...stored.result, version: undefined });
  const error = loadFailure(stored.failure);
  expect(error).toMatchObject({ code: 'INVALID_FILE', message: 'in/photo.png: the file is empty' });
  expect(storeFailure(error)).toBe(stored.failure);
  expect(loadFailure('job stalled more than allowable limit').code).toBe('QUEUE_FAILED');
});

test('a field that was found comes back from a result whole', () => {
  const blur = { model: 'shake', linearLight: true, confidence: 0.9, field: { columns: 2, rows: 1, psfs } };
  const sent = JSON.stringify({ ...stored.result, blur: storeBlur({ ...blur, psf }) });
  expect(loadResult(JSON.parse(sent)).blur).toEqual(blur);
});

test('a later version is refused by name', () => {
  expect(() => loadJob({ ...stored.byPath, version: 2 })).toThrow(/has version 2, and this release .* reads version 1/);
});

test('a job is copied when it is submitted', () => {
  const job = { input: Uint8Array.of(1, 2), options: { region: { left: 0, top: 0, width: 9, height: 9 } } };
  const { stored: copy, file } = storeJob(job, 1);
  job.input.fill(0);
  job.options.region.width = 1;
  expect([...file, copy.options.region.width]).toEqual([1, 2, 9]);
});

test.each([
  [{ input: 5 }, /job.input must be a path or a Uint8Array/],
  [{ ouput: 'a.png' }, /Unknown option 'job.ouput'/],
  [{ output: 'a.bmp' }, /a.bmp: the name must end in/],
  [{ options: { method: 'magic' } }, /method must be one of/],
  [{ options: { method: 'wiener', snr: () => 1 } }, /options.snr cannot be stored/],
  [{ options: { threads: 2 } }, /options.threads cannot be stored/],
  [{ psf, options: { model: 'motion' } }, /Unknown option 'model'/],
  [{ psf: { ...psf, data: new Float32Array(6) } }, /sums to zero/],
])('%j is refused before it is stored', (fields, message) => {
  expect(() => storeJob({ input: 'a.png', ...fields }, 1)).toThrow(message);
});

test('whatever is found in Redis loads, or is refused with a DeblurError', () => {
  const field = fc.constantFrom('version', 'input', 'output', 'format', 'quality', 'psf', 'options', 'keepSeconds');
  const inner = fc.constantFrom('width', 'data', 'psfs', 'rows', 'method', 'region', '__proto__');
  const value = fc.oneof(fc.jsonValue(), fc.dictionary(inner, fc.jsonValue()));
  const property = fc.property(fc.constantFrom(...Object.keys(jobs)), field, value, (name, key, replacement) => {
    try {
      expect(loadJob({ ...stored[name], [key]: replacement }).version).toBe(1);
    } catch (error) {
      expect(error).toBeInstanceOf(DeblurError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
