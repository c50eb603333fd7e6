import { randomBytes } from 'node:crypto';
import { open, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getSystemErrorMap, types } from 'node:util';
import { DeblurError, invalid, messageOf } from '../core/errors.js';
import { abortError } from '../core/job.js';

/** A path, a `file:` URL, or the bytes of a file. */
export type Source = string | URL | Uint8Array;

/** The bytes of a file, and what to call it in messages. */
export interface NamedBytes {
  name: string;
  bytes: Buffer;
}

export function checkPath(path: unknown, allowed = 'a path or a file: URL'): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return path;
  throw invalid('INVALID_ARGUMENT', 'The file', allowed, path);
}

/** The system's own words for a failure, without the call and the path that Node adds. */
export function systemReason(error: unknown): string {
  const { errno = 0 } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
}

export function fileError(name: string, reason: string, cause?: unknown): DeblurError {
  return new DeblurError('INVALID_FILE', `${name}: ${reason}`, { cause });
}

/** Reads a file. Bytes are copied before the first `await`. */
export async function loadSource(source: Source, signal?: AbortSignal): Promise<NamedBytes> {
  if (types.isUint8Array(source)) return { name: 'The buffer', bytes: Buffer.from(source) };
  const name = checkPath(source, 'a path, a file: URL or a Uint8Array');
  try {
    return { name, bytes: await readFile(name, { signal }) };
  } catch (cause) {
    if (signal?.aborted) throw abortError(signal);
    const reason = (cause as NodeJS.ErrnoException).code === 'EISDIR' ? 'it is a folder' : systemReason(cause);
    throw new DeblurError('READ_FAILED', `${name}: cannot be read: ${reason}`, { cause });
  }
}

async function replaceFile(path: string, data: Uint8Array | string, mode?: number, signal?: AbortSignal) {
  const temporary = join(dirname(path), `.deblur-${randomBytes(6).toString('hex')}.tmp`);
  const file = await open(temporary, 'wx', mode);
  try {
    try {
      // The mode given to open is narrowed by the umask. Some file systems have no modes.
      if (mode !== undefined) await file.chmod(mode).catch(() => {});
      await file.writeFile(data, { signal });
      await file.sync();
    } finally {
      await file.close();
    }
    signal?.throwIfAborted();
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

/**
 * Writes a whole file or nothing: a reader sees the old content or the new. A file that is replaced keeps its
 * permissions, a symbolic link is followed, and a pipe or a device is written to in place.
 */
export async function writeAtomically(path: string, data: Uint8Array | string, signal?: AbortSignal): Promise<void> {
  try {
    const existing = await stat(path).catch(() => undefined);
    if (!existing) await replaceFile(path, data, undefined, signal);
    else if (existing.isFile()) await replaceFile(await realpath(path), data, existing.mode & 0o777, signal);
    else await writeFile(path, data, { signal });
  } catch (cause) {
    if (signal?.aborted) throw abortError(signal);
    const reasons: Record<string, string> = { ENOENT: 'its folder does not exist', EISDIR: 'it is a folder' };
    const reason = reasons[(cause as NodeJS.ErrnoException).code ?? ''] ?? systemReason(cause);
    throw new DeblurError('WRITE_FAILED', `${path}: cannot be written: ${reason}`, { cause });
  }
}
