import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { confine, realFolders } from '../../lib/queue/folders.js';
import { scratchFolder } from '../support/commands.js';

const root = scratchFolder();
const [given, second, other] = ['given', 'second', 'given-not'].map((name) => join(root, name));
beforeAll(() => {
  for (const folder of [join(given, 'inner'), second, other]) mkdirSync(folder, { recursive: true });
  writeFileSync(join(other, 'private.png'), '');
  symlinkSync(other, join(given, 'way-out'), 'junction');
  symlinkSync(join(other, 'private.png'), join(given, 'link.png'));
  symlinkSync(given, join(root, 'alias'), 'junction');
});

test.each([
  ['a.png', join(given, 'a.png')],
  ['..a.png', join(given, '..a.png')],
  ['new/deeper/a.png', join(given, 'new/deeper/a.png')],
  ['inner/../a.png', join(given, 'a.png')],
  [join(root, 'alias/a.png'), join(given, 'a.png')],
  [join(second, 'a.png'), join(second, 'a.png')],
])('admits %s', async (path, real) => {
  expect(await confine(path, await realFolders([join(root, 'alias'), second], 'read'), 'read')).toBe(real);
});

test.each(['../given-not/private.png', join(other, 'missing.png'), 'link.png', 'way-out/new/a.png', '.', 'inner'])(
  'refuses %s',
  async (path) => {
    await expect(confine(path, [given, second], 'write')).rejects.toMatchObject({ code: 'FORBIDDEN_PATH' });
  },
);

test('refuses every path when no folder was given', async () => {
  await expect(confine(join(given, 'a.png'), [], 'read')).rejects.toMatchObject({ code: 'FORBIDDEN_PATH' });
});

test('names a folder that does not exist', async () => {
  await expect(realFolders([join(root, 'typo')], 'write')).rejects.toThrow(/write must name folders that exist.*typo/);
});
