// Installs the dependencies and builds the addon and dist/, each only when what it is made from has changed.
// Plain JavaScript, because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

/** @type {(path: string) => string[]} */
const filesIn = (path) =>
  statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => filesIn(join(path, name))) : [path];

/** @type {(names: string[], read: string[]) => string} */
function fingerprint(names, read) {
  const hash = createHash('sha256').update(names.join('\n'));
  for (const path of read) hash.update(readFileSync(path));
  return hash.digest('hex');
}

/**
 * Runs a tool with its output on standard error: standard output belongs to the command that follows the build.
 * @type {(command: string) => void}
 */
function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) {
    console.error(`The build stopped at: ${command}`);
    process.exit(1);
  }
}

/** @type {(product: string, stamp: string, current: string, make: () => void) => void} */
function refresh(product, stamp, current, make) {
  if (existsSync(product) && existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;
  make();
  writeFileSync(stamp, current);
}

refresh('node_modules/typescript', 'node_modules/.installed', fingerprint([], ['package-lock.json']), () =>
  run('npm ci --ignore-scripts --include=dev'),
);

const native = filesIn('native');
refresh('build', 'build/.configured', fingerprint(native, ['binding.gyp']), () =>
  run('node-gyp configure --loglevel=error'),
);
refresh('build/Release/deblur.node', 'build/.built', fingerprint(native, [...native, 'binding.gyp']), () => {
  console.error('Building the native core');
  run('node-gyp build --jobs max --loglevel=error');
});

const lib = [...filesIn('lib'), 'tsconfig.json', 'tsconfig.build.json'];
refresh('dist/index.js', 'build/.compiled', fingerprint(lib, lib), () => {
  rmSync('dist', { recursive: true, force: true });
  run('tsc -p tsconfig.build.json');
  if (existsSync('dist/cli/main.js')) chmodSync('dist/cli/main.js', 0o755);
});
