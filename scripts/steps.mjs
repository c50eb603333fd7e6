// What the build scripts share. They are plain JavaScript, because they run before anything is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** @type {(path: string) => string[]} */
export const filesIn = (path) =>
  statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => filesIn(join(path, name))) : [path];

/**
 * Changes when one of `names` does, or the content of one of the files in `read`.
 * @type {(names: string[], read: string[]) => string}
 */
export function fingerprint(names, read) {
  const hash = createHash('sha256').update(names.join('\n'));
  for (const path of read) hash.update(readFileSync(path));
  return hash.digest('hex');
}

/**
 * Runs a tool with its output on standard error: standard output belongs to the command that follows the build.
 * @type {(command: string, env?: Record<string, string>) => void}
 */
export function run(command, env = {}) {
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2], env: { ...process.env, ...env } });
  if (status !== 0) {
    console.error(`The build stopped at: ${command}`);
    process.exit(1);
  }
}

/**
 * Calls `make` unless `product` exists and the file `stamp` says that it was made from the fingerprint `current`.
 * @type {(product: string, stamp: string, current: string, make: () => void) => void}
 */
export function refresh(product, stamp, current, make) {
  if (existsSync(product) && existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;
  rmSync(stamp, { force: true });
  make();
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, current);
}
