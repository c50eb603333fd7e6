import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DeblurError } from '../../lib/index.js';
import { loadFailure, loadJob, loadResult, storeFailure, storeJob, storeResult } from '../../lib/queue/format.js';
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

const sent = (value) => JSON.parse(JSON.stringify(value));

test.each(Object.entries(jobs))('the job %s of version 1 is loaded with the defaults that it had', (name, job) => {
  const { keepSeconds } = stored[name];
  const defaults = { version: 1, overwrite: true, quality: 95, keepSeconds };
  expect(loadJob(stored[name])).toEqual({ ...defaults, ...job, options: { ...job.options, depth: 'same' } });
});

test("'direct' keeps its black surround in version 1 alone", () => {
  const job = { ...stored.withField, options: { method: 'direct' } };
  expect([1, 2].map((version) => loadJob({ ...job, version }).options.boundary)).toEqual(['zero', undefined]);
});

test.each([
  ...Object.values(jobs),
  {
    output: 'a.tif',
    overwrite: true,
    psf: { ...psf, height: 1, slices: 2 },
    options: { iterations: 5, depth: 'float' },
  },
  { psf: 'stars:12,30.5' },
  { psf: 'stars', options: { grid: { columns: 3, rows: 2 } } },
  { psf: ['stars', 'psfs/green.tif', psf], options: { mask: 'dead.png', page: 1 } },
])('the job %# comes back from JSON whole, as version 2', (job) => {
  const { stored: made } = storeJob({ input: Uint8Array.of(1), ...job }, 60);
  expect(loadJob(sent(made))).toEqual({ version: 2, options: {}, ...job, keepSeconds: 60 });
});

test('results and failures of version 1 are read', () => {
  expect(loadResult(stored.result)).toEqual({ ...stored.result, version: undefined });
  const error = loadFailure(stored.failure);
  expect(error).toMatchObject({ code: 'INVALID_FILE', message: 'in/photo.png: the file is empty' });
  expect(storeFailure(error)).toBe(stored.failure);
  expect(loadFailure('job stalled more than allowable limit').code).toBe('QUEUE_FAILED');
});

test('a result has the version of its job, and a field that was found comes back whole', () => {
  const blur = { model: 'shake', linearLight: true, confidence: 0.9, psf, field: { columns: 2, rows: 1, psfs } };
  const record = { verdict: 'solved', noise: 2, warnings: ['a warning'] };
  const [first, second] = [1, 2].map((version) => sent(storeResult({ version }, { format: 'png', record, blur })));
  const common = { format: 'png', noise: 2, warnings: ['a warning'] };
  expect([first.version, loadResult(first)]).toEqual([1, { ...common, blur: { ...blur, psf: undefined } }]);
  expect([second.version, loadResult(second)]).toEqual([2, { ...common, blur, record }]);
});

test('a later version is refused by name', () => {
  expect(() => loadJob({ ...stored.byPath, version: 3 })).toThrow(/has version 3, and this .* reads versions 1 and 2/);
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
  [{ options: { overwrite: true } }, /options.overwrite belongs beside the options/],
  [{ options: { mask: Uint8Array.of(1) } }, /options.mask must be a path/],
  [{ psf: 'disk:' }, /disk:RADIUS/],
  [{ psf, options: { model: 'motion' } }, /Unknown option 'model'/],
  [{ psf: { ...psf, data: new Float32Array(6) } }, /sums to zero/],
])('%j is refused before it is stored', (fields, message) => {
  expect(() => storeJob({ input: 'a.png', ...fields }, 1)).toThrow(message);
});

test('whatever is found in Redis loads, or is refused with a DeblurError', () => {
  const field = fc.constantFrom('version', 'input', 'output', 'format', 'quality', 'psf', 'options', 'keepSeconds');
  const inner = fc.constantFrom('width', 'data', 'psfs', 'rows', 'model', 'psf', 'method', 'region', '__proto__');
  const value = fc.oneof(fc.jsonValue(), fc.dictionary(inner, fc.jsonValue()));
  const property = fc.property(
    fc.constantFrom(...Object.keys(jobs)),
    fc.constantFrom(1, 2),
    field,
    value,
    (name, version, key, replacement) => {
      try {
        expect([1, 2]).toContain(loadJob({ ...stored[name], version, [key]: replacement }).version);
      } catch (error) {
        expect(error).toBeInstanceOf(DeblurError);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
