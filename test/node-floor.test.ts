import { readFileSync } from 'node:fs';
import { satisfies } from 'semver';
import { expect, test } from 'vitest';
import { meetsFloor } from '../scripts/node-floor.mjs';
import { launch } from './support/commands.js';

const versions = ['18.20.0', '20.9.0', '20.18.3', '20.19.0', '21.7.0', '22.11.0', '22.12.0', '23.0.0', '24.0.0'];

test('the floor lets in just the versions that every package of the lock file takes', () => {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  const ranges = Object.values(packages).flatMap(({ engines, optional }) => (!optional && engines?.node) || []);
  const takenByAll = versions.filter((version) => ranges.every((range) => satisfies(version, range)));
  expect(versions.filter(meetsFloor)).toEqual(takenByAll);
});

test('an older Node is told so before anything is installed', async () => {
  const older = "data:text/javascript,Object.defineProperty(process.versions, 'node', { value: '20.9.0' })";
  const ending = await launch(process.execPath, ['--import', older, 'scripts/build.mjs', 'dependencies']).ended;
  expect(ending).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^Building .* needs Node 20.19.* is 20.9.0.\n$/),
  });
});
