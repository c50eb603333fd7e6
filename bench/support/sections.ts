import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';

interface Section {
  run(data: string): Promise<void>;
}

/** Runs the modules of a folder that the command line names, or all of them. `--data` is the folder of pictures. */
export async function runSections(folder: string, needsData: boolean): Promise<void> {
  const { values, positionals } = parseArgs({ options: { data: { type: 'string' } }, allowPositionals: true });
  const names = readdirSync(folder).flatMap((file) => (file.endsWith('.ts') ? [file.slice(0, -3)] : []));
  const typedIn = process.env.INIT_CWD ?? '.';
  const given = values.data ?? positionals.find((word) => !names.includes(word));
  const data = given ? resolve(typedIn, given) : resolve(__dirname, '../../../shared/data');
  if ((needsData || given) && !existsSync(data)) {
    console.error(`There is no folder ${data}.\nArguments: [--data FOLDER] [${names.join(' | ')}]...`);
    process.exit(2);
  }
  const chosen = names.filter((name) => positionals.includes(name));
  for (const name of chosen.length > 0 ? chosen : names) {
    console.log(`\n## ${name}\n`);
    await (require(join(folder, `${name}.ts`)) as Section).run(data);
  }
}
