import { constants } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { link, lstat, open, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getSystemErrorMap, types } from 'node:util';
import writeFileAtomic from 'write-file-atomic';
import { abortError } from '../core/abort.js';
import { allocate } from '../core/allocate.js';
import { DeblurError, invalid, messageOf } from '../core/errors.js';
import { sum } from '../core/helpers.js';
import { checkLimit } from '../core/limits.js';
import { checkRoom, withMemory } from '../core/memory.js';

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
}

export const wholeOf = ({ bytes, whole }: NamedBytes): Extent => whole ?? bytes;

/** What is to be written. It is in parts, since Node 20's Buffers end at 4 GiB. */
export type Content = Buffer | Buffer[];

/** One read or write of Node's takes less than 2 GiB. */
const pieceLength = 2 ** 30;

export function piecesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer[] {
  return Array.from({ length: Math.ceil(byteLength / pieceLength) }, (_, i) =>
    Buffer.from(buffer, byteOffset + i * pieceLength, Math.min(pieceLength, byteLength - i * pieceLength)),
  );
}

export const lengthOf = (content: Content): number => sum([content].flat().map(({ length }) => length));

export function joined(content: Content, name: string): Buffer {
  if (!Array.isArray(content)) return content;
  if (lengthOf(content) <= constants.MAX_LENGTH) return Buffer.concat(content);
  throw new DeblurError(
    'LIMIT_EXCEEDED',
    `${name}: ${lengthOf(content)} bytes are more than a Buffer holds; write a file`,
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

/** Reads a file. Bytes are copied before the first `await`. */
export async function loadSource(source: Source, signal?: AbortSignal): Promise<NamedBytes> {
  if (types.isUint8Array(source)) {
    checkRoom(source.length);
    return { name: 'The buffer', bytes: Buffer.from(source) };
  }
  const name = checkPath(source, 'a path, a file: URL or a Uint8Array');
  try {
    const { size } = await stat(name);
    const read = async (): Promise<NamedBytes> =>
      size > pieceLength ? await readLarge(name, size, signal) : { name, bytes: await readFile(name, { signal }) };
    return { ...(await withMemory({ bytes: size, leave: 0.5 }, signal, read)), path: name };
  } catch (cause) {
    if (cause instanceof DeblurError) throw cause;
    if (signal?.aborted) throw abortError(signal);
    throw notRead(name, cause);
  }
}

/** Enough for any header that is read from a file's start. */
const headLength = 2 ** 18;

/** A file whose bytes past its start are read each time that they are asked for. A pipe is read whole. */
export async function openLazily(path: string): Promise<NamedBytes> {
  const stats = await stat(path).catch((cause) => Promise.reject(notRead(path, cause)));
  if (!stats.isFile()) return { ...(await loadSource(path)), path: undefined };
  const subarray = (from: number, to: number): Buffer => {
    const bytes = Buffer.from(blankBytes(Math.max(0, Math.min(to, stats.size) - from)));
    try {
      const file = openSync(path, 'r');
      try {
        if (readSync(file, bytes, 0, bytes.length, from) < bytes.length) throw new Error('it shrank while it was read');
      } finally {
        closeSync(file);
      }
    } catch (cause) {
      throw notRead(path, cause);
    }
    return bytes;
  };
  const bytes = subarray(0, headLength);
  return { name: path, path, bytes, ...(stats.size > headLength && { whole: { length: stats.size, subarray } }) };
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

/**
 * Writes a whole file or nothing: a reader sees the old content or the new, and a process that exits or is stopped by a
 * signal leaves no temporary file. A file that is replaced keeps its permissions, a symbolic link is followed, and a
 * pipe or a device is written to in place. With `replace: false` it fails with `FILE_EXISTS` rather than replace one.
 */
export async function writeAtomically(
  path: string,
  data: Content | string,
  signal?: AbortSignal,
  { replace = true } = {},
): Promise<void> {
  try {
    const existing = await statOf(path);
    if (existing && !existing.isFile()) return await writeFile(path, data, { signal });
    if (existing && !replace) throw alreadyThere(path);
    await replaceFile(existing ? await realpath(path) : path, existing && Number(existing.mode), async (temporary) => {
      await writeFile(temporary, data, { signal, flag: 'r+', flush: true });
      signal?.throwIfAborted();
      if (!replace) await claim(path, temporary);
    });
  } catch (cause) {
    if (signal?.aborted) throw abortError(signal);
    if (cause instanceof DeblurError) throw cause;
    throw new DeblurError('WRITE_FAILED', `${path}: cannot be written: ${await whyNotWritten(path, cause)}`, { cause });
  }
}

/** Refuses a picture whose declared size is past the limit. */
export function checkPixels(name: string, width: number, height: number): void {
  checkLimit('pixels', width * height, `${name}: the number of pixels (${width} × ${height})`);
}
