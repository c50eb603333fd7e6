import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeAtomically } from '../../lib/io/files.js';
import { checkout, launch } from '../support/commands.js';
import { failure, scratch } from '../support/files.js';

const keep = { replace: false };

test.each([true, false])('a name of the greatest length is written, with replace: %s', async (replace) => {
  const [path, name] = [scratch(), `${'写'.repeat(83)}ab.png`];
  await writeAtomically(path(name), [Buffer.from('a'), Buffer.from('b')], undefined, { replace });
  expect([readdirSync(path()), readFileSync(path(name), 'utf8')]).toEqual([[name], 'ab']);
});

describe('with replace: false', () => {
  test('a file that appears during the write is kept', async () => {
    const path = scratch();
    function* parts() {
      yield Buffer.from('ours');
      writeFileSync(path('a'), 'theirs');
    }
    await expect(writeAtomically(path('a'), parts(), undefined, keep)).rejects.toMatchObject(failure('FILE_EXISTS'));
    expect([readdirSync(path()), readFileSync(path('a'), 'utf8')]).toEqual([['a'], 'theirs']);
  });

  test.skipIf(process.platform === 'win32')('a device is written to', async () => {
    await expect(writeAtomically('/dev/null', 'a', undefined, keep)).resolves.toBeUndefined();
  });
});

test.runIf(existsSync('/proc/self'))('a folder that takes no files is not called missing', async () => {
  await expect(writeAtomically('/proc/a.png', 'a')).rejects.toMatchObject(failure('WRITE_FAILED', 'read-only'));
});

test.skipIf(process.platform === 'win32').each([
  ["process.kill(process.pid, 'SIGHUP')", 'SIGHUP'],
  ["process.kill(process.pid, 'SIGINT')", 'SIGINT'],
  ['process.exit(7)', 7],
])('%s during a write leaves nothing', async (stop, status) => {
  const path = scratch();
  const script = `
    async function* parts() {
      yield Buffer.from('half');
      console.log(require('node:fs').readdirSync('.').length);
      ${stop};
      await require('node:timers/promises').setTimeout(30_000);
    }
    require(${JSON.stringify(join(checkout, 'dist/io/files.js'))}).writeAtomically('a.png', parts())`;
  expect(await launch(process.execPath, ['-e', script], { cwd: path() }).ended).toMatchObject({
    status,
    stdout: '1\n',
  });
  expect(readdirSync(path())).toEqual([]);
});
