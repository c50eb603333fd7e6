import { constants } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { link, lstat, mkdir, open, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getSystemErrorMap, types } from 'node:util';
import { onExit } from 'signal-exit';
import writeFileAtomic from 'write-file-atomic';
import { abortError } from '../core/abort.js';
import { allocate } from '../core/allocate.js';
import { DeblurError, invalid, messageOf } from '../core/errors.js';
import { checkLimit } from '../core/limits.js';
import { checkRoom, withMemory } from '../core/memory.js';
import { type Content, chunksOf, type Folder, isFolder, partsOf } from './content.js';

/** A path, a `file:` URL, or the bytes of a file. */
export type Source = string | URL | Uint8Array;

/** Bytes that may be more than a Buffer holds. A Buffer is one too. */
export interface Extent {
  length: number;
  subarray(from: number, to: number): Buffer;
}

/** The bytes of a file, and what to call it in messages. */
export interface NamedBytes {
  name: string;
  bytes: Buffer;
  /** Where it was read from, unless it was given as bytes. */
  path?: string;
  /** Given when `bytes` is only the file's start. */
  whole?: Extent;
  /** Whether `whole` is read from the disk. */
  isLazy?: boolean;
  /** Whether `path` is the folder of a Zarr. It then has no bytes. */
  isZarr?: boolean;
}

export const wholeOf = ({ bytes, whole }: NamedBytes): Extent => whole ?? bytes;

/** One read or write of Node's takes less than 2 GiB. */
const pieceLength = 2 ** 30;

export function piecesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer[] {
  return Array.from({ length: Math.ceil(byteLength / pieceLength) }, (_, i) =>
    Buffer.from(buffer, byteOffset + i * pieceLength, Math.min(pieceLength, byteLength - i * pieceLength)),
  );
}

/** Room for so many bytes, however many. */
export const blankBytes = (length: number): ArrayBuffer => allocate(ArrayBuffer, length);

async function readLarge(name: string, length: number, signal?: AbortSignal): Promise<NamedBytes> {
  const memory = blankBytes(length);
  const subarray = (from: number, to: number): Buffer =>
    Buffer.from(memory, Math.min(from, length), Math.max(0, Math.min(to, length) - from));
  const file = await open(name);
  try {
    for (let at = 0; at < length; ) {
      signal?.throwIfAborted();
      const { bytesRead } = await file.read(subarray(at, at + pieceLength));
      if (bytesRead === 0) throw new Error('it shrank while it was read');
      at += bytesRead;
    }
  } finally {
    await file.close();
  }
  return {
    name,
    bytes: subarray(0, constants.MAX_LENGTH),
    ...(length > constants.MAX_LENGTH && { whole: { length, subarray } }),
  };
}

export const isPath = (value: unknown): value is string => typeof value === 'string' && /^[^\0]+$/.test(value);

export function checkPath(path: unknown, allowed = 'a path or a file: URL'): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (isPath(path)) return path;
  throw invalid('INVALID_ARGUMENT', 'The file', allowed, path);
}

/** What is at a path, if anything can be seen there. */
export const statOf = (path: string) => stat(path, { bigint: true }).catch(() => undefined);

/** The system's own words for a failure, without the call and the path that Node adds. */
export function systemReason(error: unknown): string {
  const { errno = 0, code } = error as NodeJS.ErrnoException;
  return code === 'EISDIR' ? 'it is a folder' : (getSystemErrorMap().get(errno)?.[1] ?? messageOf(error));
}

export const notRead = (name: string, cause: unknown): DeblurError =>
  new DeblurError('READ_FAILED', `${name}: cannot be read: ${systemReason(cause)}`, { cause });

/** Whether it is the folder of a Zarr's group or array, of either version. */
export const isZarr = (path: string): boolean =>
  ['zarr.json', '.zgroup', '.zarray'].some((name) => existsSync(join(path, name)));

/** Reads a file. Bytes are copied before the first `await`. */
export async function loadSource(source: Source, signal?: AbortSignal): Promise<NamedBytes> {
  if (types.isUint8Array(source)) {
    checkRoom(source.length);
    return { name: 'The buffer', bytes: Buffer.from(source) };
  }
  const name = checkPath(source, 'a path, a file: URL or a Uint8Array');
  try {
    const stats = await stat(name);
    if (stats.isDirectory() && isZarr(name)) return { name, path: name, bytes: Buffer.of(), isZarr: true };
    const { size } = stats;
    const read = async (): Promise<NamedBytes> =>
      size > pieceLength ? await readLarge(name, size, signal) : { name, bytes: await readFile(name, { signal }) };
    return { ...(await withMemory({ bytes: size, leave: 0.5 }, signal, read)), path: name };
  } catch (cause) {
    if (cause instanceof DeblurError) throw cause;
    if (signal?.aborted) throw abortError(signal);
    throw notRead(name, cause);
  }
}

export const alreadyThere = (path: string): DeblurError =>
  new DeblurError('FILE_EXISTS', `${path}: a file is already there`, { remedy: 'overwrite' });

/** A link cannot replace, so only one of two writers wins. FAT has no links, and there a look has to do. */
async function claim(path: string, temporary: string): Promise<void> {
  await link(temporary, path).catch(async () => {
    if (await lstat(path).catch(() => undefined)) throw alreadyThere(path);
  });
}

/** A name may have 255 bytes, and the temporary one has eleven more than its file's. */
const longestName = 244;

async function replaceFile(path: string, mode: number | undefined, fill: (temporary: string) => Promise<void>) {
  const name = Buffer.byteLength(basename(path)) > longestName ? join(dirname(path), randomUUID()) : path;
  // The library's own write is one call, which ends at 2 GiB and takes a full disk for success.
  await writeFileAtomic(name, '', { mode, tmpfileCreated: fill });
  if (name !== path) await rename(name, path).finally(() => rm(name, { force: true }));
}

async function whyNotWritten(path: string, cause: unknown): Promise<string> {
  if ((cause as NodeJS.ErrnoException).code !== 'ENOENT') return systemReason(cause);
  // So /proc, /sys and some network shares answer.
  return (await statOf(dirname(path))) ? 'its folder is read-only' : 'its folder does not exist';
}

export async function writeFailure(path: string, cause: unknown): Promise<DeblurError> {
  if (cause instanceof DeblurError) return cause;
  return new DeblurError('WRITE_FAILED', `${path}: cannot be written: ${await whyNotWritten(path, cause)}`, { cause });
}

/** Gives the function that removes a temporary folder. A process that exits before that is called removes it then. */
export function removedAtExit(folder: string): () => Promise<void> {
  const options = { recursive: true, force: true };
  const forget = onExit(() => rmSync(folder, options));
  return () => rm(folder, options).finally(forget);
}

export interface Placing {
  /** Whether what is at the path may be replaced. Default true. */
  replace?: boolean;
  /** Sees the whole of what was written, under its temporary name, and may keep it from its place by failing. */
  approve?(temporary: string): Promise<void>;
}

/** A folder that is no Zarr is never replaced, since it may hold anything. */
async function replaceFolder(given: string, content: Folder, signal: AbortSignal | undefined, placing: Placing) {
  const { replace = true, approve } = placing;
  const path = await realpath(given).catch(() => given);
  const holder = join(content.staging ?? dirname(path), `.${randomUUID()}`);
  const [fresh, old] = [join(holder, 'new'), join(holder, 'old')];
  await mkdir(holder);
  const remove = removedAtExit(holder);
  try {
    await mkdir(fresh);
    await content.writeInto(fresh, signal);
    signal?.throwIfAborted();
    await approve?.(fresh);
    const movesOld = replace && isZarr(path);
    if (movesOld) await rename(path, old);
    // Only an empty folder gives way to this, so one of two writers wins.
    await rename(fresh, path).catch(async (error) => {
      if (movesOld) await rename(old, path);
      throw !replace && (await statOf(path)) ? alreadyThere(given) : error;
    });
  } finally {
    await remove();
  }
}

/**
 * Writes a whole file or nothing: a reader sees the old content or the new, and a process that exits or is stopped by a
 * signal leaves no temporary file. A file that is replaced keeps its permissions, a symbolic link is followed, and a
 * pipe or a device is written to in place. With `replace: false` it fails with `FILE_EXISTS` rather than replace one.
 */
export async function writeAtomically(
  path: string,
  content: Content | string,
  signal?: AbortSignal,
  placing: Placing = {},
): Promise<void> {
  const { replace = true, approve } = placing;
  try {
    if (isFolder(content)) return await replaceFolder(path, content, signal, placing);
    const data = typeof content === 'string' ? content : chunksOf(partsOf(content, path));
    const existing = await statOf(path);
    if (existing && !existing.isFile()) return await writeFile(path, data, { signal });
    if (existing && !replace) throw alreadyThere(path);
    await replaceFile(existing ? await realpath(path) : path, existing && Number(existing.mode), async (temporary) => {
      await writeFile(temporary, data, { signal, flag: 'r+', flush: true });
      signal?.throwIfAborted();
      await approve?.(temporary);
      if (!replace) await claim(path, temporary);
    });
  } catch (cause) {
    throw signal?.aborted ? abortError(signal) : await writeFailure(path, cause);
  }
}

/** Refuses a picture whose declared size is past the limit. */
export function checkPixels(name: string, width: number, height: number): void {
  checkLimit('pixels', width * height, `${name}: the number of pixels (${width} × ${height})`);
}
