// The built package, found through package.json as a user's program finds it, still has every released name.
import { join } from 'node:path';
import { Node, Project, ts } from 'ts-morph';
import { describe, expect, test } from 'vitest';
import manifest from '../../package.json';
import { checkout } from '../support/commands.js';
import released from './fixtures/names.json';
import { run } from './support.js';

const project = new Project({ compilerOptions: { module: ts.ModuleKind.Node16, strict: true, types: [] } });

/** The declarations that a file exports, with the members of a namespace under their dotted names. */
function declarationsOf(file, prefix = '') {
  return [...file.getExportedDeclarations()].flatMap(([name, [node]]) =>
    Node.isSourceFile(node) ? declarationsOf(node, `${prefix}${name}.`) : [[prefix + name, node]],
  );
}

/** The names of a type's members, or the strings that it may be. */
function membersOf(type) {
  if (type.isUnion()) return type.getUnionTypes().flatMap(membersOf);
  return type.isStringLiteral() ? [type.getLiteralValue()] : type.getProperties().map((member) => member.getName());
}

const missing = (wanted, found) => wanted.filter((name) => !found.includes(name));

describe.each(Object.entries(released.modules))('%s', (name, { functions, types }) => {
  test('exports its functions to require', () => {
    const find = (path) => path.split('.').reduce((holder, key) => holder?.[key], require(name));
    expect(functions.filter((path) => typeof find(path) !== 'function')).toEqual([]);
  });

  test('declares its functions, and its types with their members', () => {
    const entry = manifest.exports[name.replace('deblur', '.')].types;
    const declared = new Map(declarationsOf(project.addSourceFileAtPath(join(checkout, entry))));
    expect(missing([...functions, ...Object.keys(types)], [...declared.keys()])).toEqual([]);
    for (const [type, members] of Object.entries(types)) {
      expect(missing(members, membersOf(declared.get(type).getType())), type).toEqual([]);
    }
  });
});

test.each(Object.entries(released.commands))('%s --help lists its flags', async (command, flags) => {
  const { status, stdout } = await run(...command.split(' ').slice(1), '--help');
  expect(status).toBe(0);
  expect(stdout).toContain(`Usage: ${command} `);
  const listed = [...stdout.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm)].flatMap(([, short, long]) => [short, long]);
  expect(missing(flags, listed)).toEqual([]);
});
