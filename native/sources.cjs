// The one list of C++ sources, for binding.gyp and CMakeLists.txt. Prints the `core` or the `addon`, a path a line.
const { readdirSync } = require('node:fs');

const wantsAddon = process.argv[2] === 'addon';
const paths = readdirSync(__dirname, { recursive: true, encoding: 'utf8' })
  .map((path) => `native/${path.replaceAll('\\', '/')}`)
  .filter((path) => path.endsWith('.cpp') && path.startsWith('native/bind/napi/') === wantsAddon);
console.log(paths.sort().join('\n'));
