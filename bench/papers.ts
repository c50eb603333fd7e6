// npm run papers -- [paper…] [--data FOLDER]: reruns the papers' experiments and writes output/papers.html.
import { mkdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { renderPage } from './papers/page.js';
import type { Paper, Reproduce } from './papers/paper.js';
import { printTable } from './support/table.js';

const names = ['maeda', 'koide', 'tanaka', 'kobayashi', 'enokuchi'];

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({ options: { data: { type: 'string' } }, allowPositionals: true });
  const unknown = positionals.find((name) => !names.includes(name));
  if (unknown) throw new Error(`There is no paper '${unknown}'; the papers are ${names.join(', ')}`);

  const papers: Paper[] = [];
  for (const name of positionals.length > 0 ? positionals : names) {
    const { reproduce }: { reproduce: Reproduce } = require(`./papers/${name}.js`);
    const paper = await reproduce(values.data && resolve(process.env.INIT_CWD ?? '.', values.data));
    papers.push(paper);
    console.log(`\n## ${paper.authors}: ${paper.title}`);
    for (const { title, figures } of paper.experiments) {
      const tables = figures.filter((figure) => figure.kind === 'table');
      if (tables.length > 0) console.log(`\n### ${title}\n`);
      for (const { columns, rows } of tables)
        printTable(
          columns,
          rows.map((row) => row.map(String)),
        );
    }
  }
  const folder = join(__dirname, '..', 'output');
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, 'papers.html'), await renderPage(papers));
  console.log(`\nThe plots and pictures are in ${join(folder, 'papers.html')}`);
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
