// Decides where each result goes, before anything is read.
import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, parse, resolve } from 'node:path';
import type { WriteOptions } from '../io/encode.js';
import { isZarr } from '../io/files.js';
import { formatFor, formatOfPath, formats, type ImageFormat, resultFormatOf } from '../io/formats.js';
import { checkDestination, isTaken, makeFolder } from '../pipeline/destination.js';
import type { FileRestoreOptions } from '../pipeline/options.js';
import { asUsage, UsageError } from './failure.js';
import { type Input, inodeOf, inputsOf, isFolder } from './inputs.js';
import { standardStream } from './terminal.js';

export interface OutputFlags extends Pick<WriteOptions, 'format' | 'quality' | 'white' | 'zarrVersion'> {
  output?: string;
  outDir?: string;
  overwrite?: boolean;
  depth?: FileRestoreOptions['depth'];
}

export interface FilePair extends Input {
  output: string;
  /** Left out, it is the input's. */
  format?: ImageFormat;
  /** The name that the output would have had, had another file not needed it. */
  displacedFrom?: string;
}

/** Names are compared without case or Unicode form, because many disks do so. */
function realNameOf(path: string): string {
  const above = dirname(resolve(path));
  const folder = existsSync(above) ? realpathSync(above) : above;
  return join(folder, basename(path)).normalize().toLowerCase();
}

/** The same for every name of a file, whether it is there or to come. */
const identityOf = (path: string): string => inodeOf(path) ?? realNameOf(path);

/** The values of flags that name files, some of which were left out. */
type Paths = (string | undefined)[];

const files = (paths: Paths): string[] =>
  paths.filter((path): path is string => path !== undefined && path !== standardStream);

const kept = (path: string, why: string): UsageError =>
  new UsageError(`${path} ${why}; give another name, or --overwrite to replace it`);

/** Refuses outputs that are there already or are each other, or that have no folder to go in. */
export function checkDestinations(outputs: Paths, inputs: Paths, overwrite = false): void {
  const read = new Set(files(inputs).map(identityOf));
  const written = new Set<string>();
  for (const path of files(outputs)) {
    const identity = identityOf(path);
    if (!overwrite && isTaken(path)) throw kept(path, read.has(identity) ? 'is an input' : 'exists');
    if (written.has(identity)) throw new UsageError(`${path} is named for two outputs`);
    if (isFolder(path) && formatOfPath(path) !== 'zarr')
      throw new UsageError(`${path} is a folder; name a file, or use --out-dir`);
    checkDestination(path, overwrite, isZarr(path) ? 'zarr' : undefined);
    written.add(identity);
  }
}

export function singleTask(input: Input, output: string, format: ImageFormat | undefined): FilePair {
  if (output === standardStream) {
    if (process.stdout.isTTY) throw new UsageError('standard output is a terminal; redirect it, or give -o a file');
    return { ...input, output, format };
  }
  const named = formatOfPath(output);
  if (!named && !format && (isFolder(output) || /[\\/]$/.test(output)))
    throw new UsageError(`${output} is a folder; use --out-dir`);
  if (named && format && named !== format) throw new UsageError(`--format ${format} does not fit the name ${output}`);
  return { ...input, output, format: asUsage(() => formatFor(output, format)) };
}

/** The path with a number before its extension, from the second copy on. */
export function numbered(path: string, copy: number): string {
  const { dir, name, ext } = parse(path);
  return copy > 1 ? join(dir, `${name}-${copy}${ext}`) : path;
}

/** The names do not depend on which results are there already, so that a batch that is run again finds its own. */
function batchTasks(inputs: Input[], folder: string, flags: OutputFlags, others: string[]): FilePair[] {
  const spared = new Set([...inputs.map(({ path }) => path), ...others].map(identityOf));
  const wishes = inputs.map((input) => {
    const unzipped = input.place.replace(/\.[gf]z$/i, '');
    const { dir, name, ext } = parse(unzipped);
    const format = flags.format ?? resultFormatOf(unzipped) ?? 'png';
    const extension = format === formatOfPath(unzipped) ? ext : `.${formats[format].extensions[0]}`;
    return { ...input, format, output: join(folder, dir, name + extension) };
  });
  const wishedFor = new Set(wishes.map(({ output }) => realNameOf(output)));
  const taken = new Set<string>();
  const place = (wish: FilePair): FilePair => {
    if (identityOf(wish.output) === identityOf(wish.path))
      return flags.overwrite ? wish : { ...wish, refusal: kept(wish.output, 'is an input') };
    for (let copy = 1; ; copy++) {
      const output = numbered(wish.output, copy);
      const name = realNameOf(output);
      if (taken.has(name) || spared.has(identityOf(output)) || (copy > 1 && wishedFor.has(name))) continue;
      taken.add(name);
      return copy === 1 ? wish : { ...wish, output, displacedFrom: wish.output };
    }
  };
  // Of photo.heic and photo.jpg, the one that had the name keeps it.
  const isRenamed = ({ path, output }: FilePair): number => Number(basename(path) !== basename(output));
  const placed = new Map(wishes.toSorted((a, b) => isRenamed(a) - isRenamed(b)).map((wish) => [wish, place(wish)]));
  return wishes.map((wish) => placed.get(wish) as FilePair);
}

/** Files that a command reads or writes beside its pictures. */
interface SideFiles {
  read?: Paths;
  written?: Paths;
}

function tasksFor(given: string[], flags: OutputFlags, { read = [], written = [] }: SideFiles): FilePair[] {
  const { output, outDir, format, overwrite } = flags;
  if (output) {
    const folder = given.find(isFolder);
    if (folder) throw new UsageError(`-o takes one picture, but ${folder} is a folder; use --out-dir`);
    const inputs = inputsOf(given);
    if (inputs.length > 1) throw new UsageError(`-o takes one picture, but got ${inputs.length}; use --out-dir`);
    const pair = singleTask(inputs[0], output, format);
    checkDestinations([output, ...written], [...given, ...read], overwrite);
    return [pair];
  }
  if (!outDir) throw new UsageError('say where the result goes, with -o FILE or --out-dir FOLDER');
  if (given.includes(standardStream)) throw new UsageError('standard input has no name for --out-dir; use -o');
  makeFolder(outDir);
  checkDestinations(written, [...given, ...read], overwrite);
  const others = files([...read, ...written]);
  return batchTasks(inputsOf(given, [outDir, ...others]), outDir, flags, others);
}

/** One pair for each input. No two share an output, and none replaces an input but its own, with --overwrite. */
export function pairFiles(given: string[], flags: OutputFlags, sideFiles: SideFiles = {}): FilePair[] {
  const pairs = tasksFor(given, flags, sideFiles);
  const shallow = pairs.find(({ format, refusal }) => !refusal && format && formats[format].bits < 64);
  if (shallow && flags.depth === 'float')
    throw new UsageError(`${shallow.output} cannot hold floats; with --depth float, write TIFF, FITS or .npy`);
  return pairs;
}
