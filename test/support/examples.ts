// The examples of the manual: each ```js block, and each line of a ```sh block that calls deblur.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout, launch } from './commands.js';

export const pages = ['', 'docs/'].flatMap((folder) =>
  readdirSync(join(checkout, folder)).flatMap((name) => (name.endsWith('.md') ? [folder + name] : [])),
);

export function examplesOf(page) {
  const text = readFileSync(join(checkout, page), 'utf8').replaceAll('\r\n', '\n');
  return [...text.matchAll(/^ *```(js|sh)\n(.*?)^ *```/gms)].flatMap(({ 1: language, 2: body, index }) => {
    const commands = body.replaceAll('\\\n', '').split('\n');
    const codes =
      language === 'js' ? [body] : commands.filter((line) => /(^|[|&])\s*(\w+=\S+ )*(npx )?deblur /.test(line));
    const line = text.slice(0, index).split('\n').length;
    return codes.map((code) => ({
      language,
      code,
      title: `line ${line}${language === 'sh' ? `: ${code}` : ''}`,
      needsRedis: /deblur\/queue|deblur worker (?!--help)/.test(code),
    }));
  });
}

/** Starts an example in a folder that has the package installed. */
export function launchExample({ language, code }, cwd, variables = {}) {
  const options = { cwd, env: { ...variables, npm_config_offline: 'true' } };
  if (language === 'sh') return launch('bash', ['-o', 'pipefail', '-c', code], options);
  writeFileSync(join(cwd, 'example.mjs'), code);
  return launch(process.execPath, ['example.mjs'], options);
}
