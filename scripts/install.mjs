// The package's install script: makes sure that there is a binary that loads.
import { existsSync } from 'node:fs';
import { run } from './steps.mjs';

const isCheckout = existsSync('lib');
// To install from git, npm first installs in a clone of its own, and throws away any binary that is built there.
const isThrownAway = process.env._PACOTE_NO_PREPARE_ !== undefined;

// node-gyp-build tries the prebuilt binary first, and compiles only if that does not load.
if (!isCheckout) run('node-gyp-build', { JOBS: process.env.JOBS ?? 'max' });
else if (!isThrownAway) run('node scripts/build.mjs addon');
