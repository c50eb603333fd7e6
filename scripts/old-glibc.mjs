// Links a Linux binary so that it loads on a far older glibc than that of the machine that builds it.
//
// A linker binds each symbol to its newest version. glibc keeps the older versions too, so the binary is linked
// against empty stand-ins for glibc's libraries, which offer only the versions that existed at the floor.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** The first glibc for arm64. Node itself needs a later one. */
export const glibcFloor = '2.17';

/** @type {(a: string, b: string) => number} */
const compareVersions = (a, b) => a.localeCompare(b, 'en', { numeric: true });

/** @type {(tool: string, args: string[], cwd?: string) => string} */
const output = (tool, args, cwd) => execFileSync(tool, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 26 }).trim();

/** @param {string} file */
function dynamicSymbols(file) {
  const line = /^ *\d+: \w+ +\w+ (\w+) +(\w+) +\w+ +(?:\[.*\] +)?(\w+) (\w+)(?:@@?(\S+))?/gm;
  return [...output('readelf', ['--dyn-syms', '--wide', file]).matchAll(line)].map(
    ([, type, binding, section, name, version = '']) => ({ type, binding, section, name, version }),
  );
}

/** @type {(version: string) => boolean} */
const isOldEnough = (version) => /^GLIBC_\d/.test(version) && compareVersions(version, `GLIBC_${glibcFloor}`) <= 0;

/**
 * The symbols of one of glibc's libraries, each with its last version at the floor and the library that held it then.
 * @param {string} compiler
 * @param {string} library
 */
function oldSymbols(compiler, library) {
  const defined = dynamicSymbols(output(compiler, [`-print-file-name=${library}`]))
    .filter(({ section }) => section !== 'UND' && section !== 'ABS')
    .sort((a, b) => compareVersions(a.version, b.version));
  // glibc 2.34 merged libpthread and libdl into libc, and gave what it moved a new version.
  const moved = new Set(defined.filter(({ version }) => version === 'GLIBC_2.34').map(({ name }) => name));
  /** @type {(name: string) => string} */
  const homeOf = (name) => {
    if (moved.has(name) && /^_*pthread_/.test(name)) return 'libpthread.so.0';
    return moved.has(name) && name.startsWith('dl') ? 'libdl.so.2' : library;
  };
  const latest = new Map(defined.filter(({ version }) => isOldEnough(version)).map((symbol) => [symbol.name, symbol]));
  return [...latest.values()].map((symbol) => ({ ...symbol, home: homeOf(symbol.name) }));
}

/**
 * Writes the stand-ins into `folder`. A linker takes them when it is given that folder with -L.
 * @type {(compiler: string, loader: string, folder: string) => void}
 */
export function writeOldGlibc(compiler, loader, folder) {
  mkdirSync(folder, { recursive: true });
  /** @type {(name: string, lines: string[]) => void} */
  const write = (name, lines) => writeFileSync(join(folder, name), `${lines.join('\n')}\n`);
  const symbols = ['libc.so.6', 'libm.so.6', loader].flatMap((library) => oldSymbols(compiler, library));
  const libraries = [...new Set(symbols.map(({ home }) => home))];
  for (const library of libraries) {
    const own = symbols.filter(({ home }) => home === library);
    const versions = [...new Set(own.map(({ version }) => version))];
    write('stub.s', [
      ...own.map(({ name, type }) => {
        const [section, kind] = type === 'OBJECT' ? ['.data', 'object'] : ['.text', 'function'];
        return `${section}\n.globl ${name}\n.type ${name}, %${kind}\n${name}: .quad 0`;
      }),
      '.section .note.GNU-stack, "", %progbits',
    ]);
    write(
      'stub.map',
      versions.map((node) => `${node} { ${own.map((s) => (s.version === node ? `${s.name};` : '')).join('')} };`),
    );
    const flags = ['-shared', '-nostdlib', `-Wl,-soname,${library}`, '-Wl,--version-script,stub.map'];
    output(compiler, [...flags, 'stub.s', '-o', library], folder);
  }
  // libstdc++ reads this flag of glibc 2.32 to skip atomics. Zero is always right.
  write('threads.cpp', ['extern "C" { char __libc_single_threaded = 0; }']);
  output(compiler, ['-c', '-fPIC', 'threads.cpp'], folder);
  write('libc.so', [`GROUP(threads.o libc_nonshared.a AS_NEEDED(${libraries.join(' ')}))`]);
  write('libm.so', ['GROUP(AS_NEEDED(libm.so.6))']);
}

/**
 * The symbols that a binary needs and that a machine at the floor, with no libstdc++, would not have.
 * @type {(binary: string) => string[]}
 */
export function tooNewSymbols(binary) {
  return dynamicSymbols(binary)
    .filter(({ section, binding }) => section === 'UND' && binding !== 'WEAK')
    .filter(({ name, version }) => !/^(napi|node_api)_/.test(name) && !/^GCC_[34]/.test(version))
    .filter(({ version }) => !isOldEnough(version))
    .map(({ name, version }) => `${name} ${version}`.trim());
}
