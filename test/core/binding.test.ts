import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { runSync } from '../../lib/core/addon.js';
import { scratch } from '../support/files.js';

test('a native call compiles only with the keys, the types and the result of its declaration', () => {
  const calls = [
    "job.run('measureDetail', { grey, reach: 4 }) satisfies Promise<{ skewness: number }>",
    "job.run('measureDetail', { grey, raech: 4 })",
    "job.run('logSpectrum', { power: grey, flor: 1 })",
    "job.run('measureDetail', { grey: { ...grey, data: new Float64Array(1) }, reach: 4 })",
    "job.run('measureDetial', { grey, reach: 4 })",
    "job.run('measureDetail', { grey, reach: 4 }) satisfies Promise<void>",
  ];
  const path = scratch();
  const opening = `declare const job: import(${JSON.stringify(resolve('lib/core/job.js'))}).Job, grey: { data: Float32Array; width: 1; height: 1 };`;
  writeFileSync(path('calls.ts'), [opening, ...calls].join(';\n'));
  const compilerOptions = { noEmit: true, rootDir: '/', typeRoots: [resolve('node_modules/@types')] };
  const project = { extends: resolve('tsconfig.json'), compilerOptions, include: [], files: ['calls.ts'] };
  writeFileSync(path('tsconfig.json'), JSON.stringify(project));
  const { stdout } = spawnSync(
    process.execPath,
    ['node_modules/typescript/bin/tsc', '-p', path('tsconfig.json'), '--pretty', 'false'],
    { encoding: 'utf8' },
  );
  const faultyLines = [...stdout.matchAll(/^\S*\((\d+),\d+\): error/gm)].map(([, line]) => Number(line));
  expect(faultyLines, stdout).toEqual([3, 4, 5, 6, 7]);
});

const grey = { data: new Float32Array(6), width: 3, height: 2 };

test.each([
  ['measureDetail', { grey }, /reach: a value is missing/],
  ['measureDetail', { grey, reach: 0.5 }, /reach: a number is out of range/],
  ['measureDetail', { grey: { ...grey, width: 4 }, reach: 1 }, /grey: an array has the wrong length/],
  [
    'measureDetail',
    { grey: { ...grey, data: new Float64Array(6) }, reach: 1 },
    /grey: data: an array has the wrong type/,
  ],
  [
    'directAmplification',
    { field: { ...grey, data: new Float64Array(6), columns: 2, rows: 1 } },
    /field: a field must fit/,
  ],
  ['transform', { domain: 'imaginary' }, /domain: a name is unknown/],
  ['sharpenAll', {}, /no operation called sharpenAll/],
])('the core refuses what types cannot: %s %#', (name, args, message) => {
  expect(() => runSync(name, args)).toThrow(message);
});
