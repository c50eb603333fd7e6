// Stops a release whose tag is not the package's version. Usage: check-tag.mjs TAG
import { readFileSync } from 'node:fs';

const [tag] = process.argv.slice(2);
const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
if (tag !== `v${version}`) {
  console.error(`The tag is ${tag}, but package.json has the version ${version}; tag it v${version}, or change that`);
  process.exit(1);
}
