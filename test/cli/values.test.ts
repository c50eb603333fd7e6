import { execFileSync } from 'node:child_process';
import { InvalidArgumentError } from 'commander';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytes, grid, notNegative, region } from '../../lib/cli/values.js';
import { shape } from '../../lib/pipeline/shapes.js';
import { commandLine } from '../../lib/report/describe.js';

const seeded = { seed: 2024, numRuns: 300 };
const finite = fc.double({ min: 0, noNaN: true, noDefaultInfinity: true });
const side = fc.integer({ min: 1, max: 9999 });
const shapes = { line: { parameters: ['LENGTH', '[ANGLE]'], build: (...values) => values } };
const line = (text) => shape(text, shapes, 'psf')();

test('values read back as they were typed', () => {
  const property = fc.property(finite, finite, side, side, (a, b, width, height) => {
    expect(notNegative(String(a))).toBe(a);
    expect(line(`line:${a},${b}`)).toEqual([a, b]);
    expect(line(`line:${a}`)).toEqual([a]);
    expect(grid(`${width}x${height}`)).toEqual({ columns: width, rows: height });
    expect(region(`0,${width},${width},${height}`)).toEqual({ left: 0, top: width, width, height });
  });
  fc.assert(property, seeded);
});

test('a size is in bytes, or in a decimal or a binary unit', () => {
  const sizes = { '5e8': 5e8, '7B': 7, '500MB': 5e8, '500 mb': 5e8, '1.5GiB': 3 * 2 ** 29, '2g': 2 ** 31, '1Ki': 1024 };
  expect(Object.keys(sizes).map(bytes)).toEqual(Object.values(sizes));
  for (const text of ['', 'GB', '0', '-1G', '1,5GB', '1PB']) expect(() => bytes(text)).toThrow('such as 500MB');
});

test('any other text is refused as an argument, and never gives a NaN', () => {
  const text = fc.string({
    unit: fc.constantFrom(...'0129,.x:-e ', 'line:', 'constructor:', 'Infinity'),
    maxLength: 7,
  });
  const property = fc.property(text, fc.constantFrom(notNegative, bytes, grid, region, line), (typed, parse) => {
    let value = 0;
    try {
      value = parse(typed);
    } catch (error) {
      return error instanceof InvalidArgumentError || error.code === 'INVALID_OPTION';
    }
    return /\d/.test(typed) && (typeof value === 'object' ? Object.values(value) : [value]).every(Number.isFinite);
  });
  fc.assert(property, { ...seeded, numRuns: 3000 });
});

test.skipIf(process.platform === 'win32')('a shell reads the report’s command back as the same words', () => {
  const words = fc.sample(fc.string({ unit: fc.constantFrom(...'a\'"$\\ \n*~=#é!') }), seeded);
  const printed = execFileSync('sh', ['-c', `deblur() { printf '%s\\0' "$@"; }; ${commandLine(words)}`], {
    encoding: 'utf8',
  });
  expect(printed.split('\0').slice(0, -1)).toEqual(words);
});
