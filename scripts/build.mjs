// Installs the dependencies and builds the addon and dist/, each only when what it is made from has changed.
// Usage: build.mjs [dependencies] [addon] [dist]. With no argument it does all three.
import { chmodSync, existsSync, rmSync } from 'node:fs';
import { filesIn, fingerprint, refresh, root, run } from './steps.mjs';

function dependencies() {
  // npm hands its own flags to scripts, and `npm pack --dry-run` would otherwise install nothing.
  refresh('node_modules/typescript', 'node_modules/.installed', fingerprint([], ['package-lock.json']), () =>
    run('npm ci --ignore-scripts --include=dev --no-dry-run'),
  );
}

function addon() {
  run('tsx scripts/bindings.mts');
  const native = filesIn('native');
  refresh('build', 'build/.configured', fingerprint(native, ['binding.gyp']), () =>
    run('node-gyp configure --loglevel=error'),
  );
  refresh('build/Release/deblur.node', 'build/.built', fingerprint(native, [...native, 'binding.gyp']), () => {
    console.error('Building the native core');
    run('node-gyp build --jobs max --loglevel=error');
  });
}

function dist() {
  const lib = [...filesIn('lib'), 'tsconfig.json', 'tsconfig.build.json'];
  refresh('dist/index.js', 'build/.compiled', fingerprint(lib, lib), () => {
    rmSync('dist', { recursive: true, force: true });
    run('tsc -p tsconfig.build.json');
    if (existsSync('dist/cli/main.js')) chmodSync('dist/cli/main.js', 0o755);
  });
}

process.chdir(root);
const asked = process.argv.slice(2);
for (const step of [dependencies, addon, dist]) if (asked.length === 0 || asked.includes(step.name)) step();
