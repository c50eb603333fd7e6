// Writes the library for browsers into wasm/browser/, and the page of `deblur ui` into wasm/ui/.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { viewerScript } from '../lib/report/viewer.js';
import { pageMarkup } from '../lib/ui/markup.js';

const browserHost: Plugin = {
  name: 'browser host',
  setup: (bundler) =>
    bundler.onResolve({ filter: /\/host\.js$/ }, ({ path, resolveDir }) => ({
      path: join(resolveDir, path.replace(/js$/, 'browser.ts')),
    })),
};

async function bundle(): Promise<void> {
  const common: BuildOptions = { bundle: true, platform: 'browser', target: 'es2022', plugins: [browserHost] };
  const worker = await build({ ...common, entryPoints: ['lib/core/wasm/worker.browser.ts'], write: false });
  const define = {
    WASM_BASE64: JSON.stringify(readFileSync('wasm/deblur.wasm', 'base64')),
    WORKER_SOURCE: JSON.stringify(worker.outputFiles[0].text),
  };
  for (const folder of ['wasm/browser', 'wasm/ui']) rmSync(folder, { recursive: true, force: true });
  await build({
    ...common,
    define,
    entryPoints: { index: 'lib/index.ts', numeric: 'lib/numeric/index.ts' },
    format: 'esm',
    splitting: true,
    outdir: 'wasm/browser',
    outExtension: { '.js': '.mjs' },
  });
  for (const [name, types] of [
    ['index', 'index'],
    ['numeric', 'numeric/index'],
  ])
    writeFileSync(`wasm/browser/${name}.d.mts`, `export * from '../../dist/${types}.js';\n`);
  // A classic script, which unlike a module also runs from a file: URL.
  await build({ ...common, define, entryPoints: ['lib/ui/page/main.ts'], outfile: 'wasm/ui/page.js' });
  writeFileSync('wasm/ui/viewer.js', viewerScript.source);
  writeFileSync('wasm/ui/index.html', pageMarkup);
}

bundle();
