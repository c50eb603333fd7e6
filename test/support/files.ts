import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder that lasts for one test, as a function from names to paths in it. */
export function scratch() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'deblur-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return (...names) => join(folder, ...names);
}

/** Matches a `DeblurError` with this code whose message contains the text or fits the pattern. */
export function failure(code, message = '') {
  const fits = (text = '') => (typeof message === 'string' ? text.includes(message) : message.test(text));
  return { code, message: { asymmetricMatch: fits, toString: () => String(message) } };
}
