// Writes docs/api.md from the declarations in dist/. With --check it only says whether that page is current.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { type InterfaceDeclaration, Node, Project, SyntaxKind, ts } from 'ts-morph';

type Named = [name: string, node: Node];

const page = 'docs/api.md';
const manifest: { name: string; exports: Record<string, { types?: string }> } = JSON.parse(
  readFileSync('package.json', 'utf8'),
);
const project = new Project({ compilerOptions: { module: ts.ModuleKind.Node16, types: [] } });
project.addSourceFilesAtPaths('dist/**/*.d.ts');

function commentOf(node: Node): string {
  const holder = Node.isVariableDeclaration(node) ? node.getVariableStatement() : node;
  const text = Node.isJSDocable(holder) ? (holder.getJsDocs().at(-1)?.getInnerText() ?? '') : '';
  return text.replace(/\{@link (\S+?)\}/g, '`$1`').trim();
}

/** A declaration as it would be written by hand: on one line, unless it holds comments. */
function codeOf(node: Node): string {
  const text = node.getText().replace(/^(export )?(declare )?|;$|import\([^)]*\)\./g, '');
  return text.includes('/**') ? text.replaceAll('    ', '  ') : text.replace(/\s+/g, ' ').replaceAll('; }', ' }');
}

const cell = (text: string): string => text.replace(/\s+/g, ' ').replaceAll('|', '\\|');

function interfaceBody(node: InterfaceDeclaration): string[] {
  const bases = node.getExtends().map((base) => `\`${base.getText()}\``);
  const rows = node.getMembers().map((member) => {
    const code = codeOf(member).replace(/\/\*\*.*?\*\/\s*/gs, '');
    return `| \`${cell(code)}\` | ${cell(commentOf(member))} |`;
  });
  const introduction = [commentOf(node), bases.length > 0 && `Has the members of ${bases.join(' and ')}.`];
  const table = rows.length > 0 ? ['| member | meaning |', '| --- | --- |', ...rows].join('\n') : '';
  return [introduction.filter(Boolean).join(' '), table];
}

function entry([name, node]: Named, isFirst: boolean): string[] {
  const parameters = Node.isInterfaceDeclaration(node) ? node.getTypeParameters().map((one) => one.getName()) : [];
  const heading = isFirst ? `### ${name}${parameters.length > 0 ? `\\<${parameters.join(', ')}>` : ''}` : '';
  if (Node.isInterfaceDeclaration(node)) return [heading, ...interfaceBody(node)];
  const code = codeOf(node).replace(/^function \w+/, name);
  return [heading, `\`\`\`ts\n${code}\n\`\`\``, commentOf(node)];
}

/** What a module exports, with the members of a namespace such as `psf` under their dotted names. */
function exportsOf(path: string, prefix = ''): Named[] {
  return [...project.getSourceFileOrThrow(path).getExportedDeclarations()].flatMap(([name, nodes]) =>
    nodes.flatMap((node): Named[] =>
      Node.isSourceFile(node) ? exportsOf(node.getFilePath(), `${prefix}${name}.`) : [[prefix + name, node]],
    ),
  );
}

const isType = (node: Node) => Node.isInterfaceDeclaration(node) || Node.isTypeAliasDeclaration(node);

/** The package's own types that a declaration mentions, exported or not. */
function typesIn(node: Node): Named[] {
  return node
    .getDescendantsOfKind(SyntaxKind.Identifier)
    .flatMap((word) => (word.getSymbol()?.getAliasedSymbol() ?? word.getSymbol())?.getDeclarations() ?? [])
    .filter(isType)
    .filter((type) => type.getSourceFile().getFilePath().startsWith(project.getDirectoryOrThrow('dist').getPath()))
    .map((type) => [type.getName(), type]);
}

const shown = new Set<Node>();

function section(title: string, path: string): string[] {
  const found = exportsOf(path);
  const fresh: Named[] = [];
  // The loop also visits what it appends.
  for (const [name, node] of found) {
    if (shown.has(node)) continue;
    shown.add(node);
    fresh.push([name, node]);
    found.push(...typesIn(node));
  }
  fresh.sort(([a, first], [b, second]) => Number(isType(first)) - Number(isType(second)) || a.localeCompare(b, 'en'));
  const values = new Set(fresh.filter(([, node]) => !isType(node)).map(([name]) => name));
  // A heading that repeats the module's name gets the second anchor of that name.
  const anchor = (name: string): string => name.toLowerCase().replaceAll('.', '') + (name === title ? '-1' : '');
  const index = [...values].map((name) => `[${name}](#${anchor(name)})`).join(' · ');
  return [`## ${title}`, index, ...fresh.flatMap((named, i) => entry(named, named[0] !== fresh[i - 1]?.[0]))];
}

const sections = Object.entries(manifest.exports).flatMap(([subpath, { types }]) =>
  types ? section(manifest.name + subpath.slice(1), types) : [],
);
const introduction =
  'Generated from the doc comments by `npm run docs`. Each part lists its functions, then its types.';
const text = `${['# API', introduction, ...sections].filter(Boolean).join('\n\n')}\n`;

if (!process.argv.includes('--check')) {
  writeFileSync(page, text);
} else if (!existsSync(page) || readFileSync(page, 'utf8') !== text) {
  console.error(`${page} is out of date: run "npm run docs"`);
  process.exitCode = 1;
}
