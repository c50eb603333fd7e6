// Reads a command's pictures, and writes its results.
import { dirname } from 'node:path';
import { addAbortSignal } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Image } from '../core/image.js';
import type { JobOptions } from '../core/job.js';
import { type Content, chunksOf, partsOf } from '../io/content.js';
import { loadSource, type NamedBytes, writeAtomically } from '../io/files.js';
import type { ImageFormat } from '../io/formats.js';
import { type Opened, openImage } from '../io/read.js';
import { contentsOf, openInput } from '../pipeline/contents.js';
import { formatToHold } from '../pipeline/depth.js';
import { isTaken, makeFolder } from '../pipeline/destination.js';
import type { Subject } from '../pipeline/run.js';
import { UsageError } from './failure.js';
import type { FilePair, OutputFlags } from './outputs.js';
import { nameOf, print, printPath, type Session, type SessionFlags, standardStream } from './terminal.js';

export interface PageFlag {
  page?: number;
}

/** The flags of a command that makes a picture of each picture. */
export type FileFlags = SessionFlags & PageFlag & OutputFlags;

export type Picture = NamedBytes & Opened;

export async function standardInput(signal: AbortSignal): Promise<Buffer> {
  if (process.stdin.isTTY) throw new UsageError('it is a terminal; pipe a picture in, or name a file');
  return buffer(addAbortSignal(signal, process.stdin));
}

export async function printContent(content: Content): Promise<void> {
  for await (const part of chunksOf(partsOf(content, 'standard output'))) await print(part);
}

async function load(input: string, signal: AbortSignal): Promise<NamedBytes> {
  return input === standardStream
    ? { name: nameOf(input), bytes: await standardInput(signal) }
    : loadSource(input, signal);
}

export async function openPicture(input: string, session: Session, { page }: PageFlag = {}): Promise<Picture> {
  const file = await load(input, session.files.signal);
  return { ...file, ...(await openImage(file, { ...session.files, page })) };
}

/** Readies a pair's place. False means that its result is there already, which is how a batch resumes. */
export function begin({ path, output, displacedFrom }: FilePair, session: Session<FileFlags>): boolean {
  if (output === standardStream) return true;
  if (!session.flags.overwrite && isTaken(output)) {
    session.files.onWarning(`${path}: skipped, since ${output} exists already; --overwrite replaces it`);
    return false;
  }
  makeFolder(dirname(output));
  if (displacedFrom)
    session.files.onWarning(`${path}: written as ${output}, since another file needs ${displacedFrom}`);
  return true;
}

/** `format` is the one that was asked for, if any. */
export type Transform = (subject: Subject, job: JobOptions, format?: ImageFormat) => Promise<Image>;

/** Writes what `transform` makes of each picture of each pair's file. */
export function convertEach(pairs: FilePair[], session: Session<FileFlags>, transform: Transform): Promise<void> {
  const { files, flags } = session;
  const { overwrite = false } = flags;
  return session.each(pairs, async (pair) => {
    if (!begin(pair, session)) return;
    const file = await load(pair.path, files.signal);
    const contents = await contentsOf(await openInput(file, flags.page, files), flags, files);
    const { output } = pair;
    const name = output === standardStream ? 'standard output' : output;
    contents.check(pair.format ?? contents.format, name);
    const results: Image[] = [];
    for (const read of contents.pictures)
      results.push(
        await session.job(file.name, async (job) =>
          transform({ name: file.name, source: await read() }, job, pair.format),
        ),
      );
    const content = await contents.encode(results, pair.format ?? formatToHold(results[0], contents.format), name);
    if (output === standardStream) return printContent(content);
    await writeAtomically(output, content, files.signal, { replace: overwrite });
    await printPath(output);
  });
}
