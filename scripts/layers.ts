// Checks that imports and includes point down the layers, and that no files import each other in a ring.
// Usage: layers.ts [root of a checkout]
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ts } from 'ts-morph';

interface Tree {
  folder: string;
  /** From the top. A folder may use its own layer and those after it. */
  layers: string[];
  sources: RegExp;
  /** The paths, from `folder`, that the text of `file` may mean. */
  targets(text: string, file: string): string[];
}

const trees: Tree[] = [
  {
    folder: 'lib',
    layers: [
      'cli queue',
      'ui',
      'index.ts io/index.ts',
      'pipeline',
      'report',
      'io',
      'burst',
      'blind',
      'filters',
      'restore',
      'survey',
      'psf',
      'numeric',
      'core',
    ],
    sources: /\.ts$/,
    targets: (text, file) =>
      ts
        .preProcessFile(text, true, true)
        .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
        .map(({ fileName }) => posix.join(file, '..', fileName).replace(/\.js$/, '.ts')),
  },
  {
    folder: 'native',
    layers: [
      'bind',
      'align',
      'blind',
      'filters finish',
      'restore',
      'solvers nn',
      'survey',
      'kernel operators',
      'fft linalg optim',
      'image',
      'runtime simd',
    ],
    sources: /\.(h|inl|cpp)$/,
    // simd/each_level.h includes the file that DEBLUR_KERNELS names. A compiler looks beside the includer too.
    targets: (text, file) =>
      [...text.matchAll(/^\s*#\s*(?:include|define DEBLUR_KERNELS)\s*"(.+?)"/gm)].flatMap(([, path]) => [
        posix.normalize(path),
        posix.join(file, '..', path),
      ]),
  },
];

/** For each source file, the others that it uses. */
type Graph = Map<string, string[]>;

function graphOf(folder: string, { sources, targets }: Tree): Graph {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((path) => path.replaceAll('\\', '/'))
    .filter((path) => sources.test(path))
    .sort();
  const usedBy = (file: string): string[] =>
    [...new Set(targets(readFileSync(join(folder, file), 'utf8'), file))].filter((target) => files.includes(target));
  return new Map(files.map((file) => [file, usedBy(file)]));
}

function layerFaults(graph: Graph, { layers }: Tree): string[] {
  // An entry point may be named for itself, and lie above its folder.
  const partOf = (file: string): string => (layers.join(' ').split(' ').includes(file) ? file : file.split('/')[0]);
  const depthOf = (file: string): number => layers.findIndex((layer) => layer.split(' ').includes(partOf(file)));
  const faults = [...graph].flatMap(([file, used]) => {
    if (depthOf(file) < 0) return [`${partOf(file)} is in no layer; give it one in scripts/layers.ts`];
    const above = used.filter((target) => depthOf(target) >= 0 && depthOf(target) < depthOf(file));
    return above.map((target) => `${file} uses ${target}, which is in a higher layer`);
  });
  return [...new Set(faults)];
}

function cycleFaults(graph: Graph): string[] {
  const faults: string[] = [];
  const seen = new Set<string>();
  const visit = (file: string, path: string[]): void => {
    if (path.includes(file)) faults.push(`a cycle: ${[...path.slice(path.indexOf(file)), file].join(' → ')}`);
    if (seen.has(file)) return;
    seen.add(file);
    for (const target of graph.get(file) ?? []) visit(target, [...path, file]);
  };
  for (const file of graph.keys()) visit(file, []);
  return faults;
}

for (const tree of trees) {
  const graph = graphOf(join(process.argv[2] ?? '.', tree.folder), tree);
  for (const fault of [...layerFaults(graph, tree), ...cycleFaults(graph)]) {
    console.error(`${tree.folder}: ${fault}`);
    process.exitCode = 1;
  }
}
