// Whether a result can go where it is to go, which is asked before the work is spent.
import { accessSync, constants, mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { DeblurError } from '../core/errors.js';
import { alreadyThere, isZarr, systemReason } from '../io/files.js';
import { formatOfPath } from '../io/formats.js';

/** What is at a path, if anything can be seen there. */
export function statNow(path: string) {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

const notWritten = (path: string, reason: string, cause?: unknown): DeblurError =>
  new DeblurError('WRITE_FAILED', `${path}: cannot be written: ${reason}`, { cause });

/** Whether a result would replace something. A pipe or a device is no file to be replaced. */
export const isTaken = (path: string): boolean => statNow(path)?.isFile() || isZarr(path);

/** A Zarr may take the place of a Zarr or of an empty folder, and a file that of no folder. */
export function checkDestination(path: string, overwrite: boolean, format = formatOfPath(path)): void {
  const existing = statNow(path);
  if (isTaken(path) && !overwrite) throw alreadyThere(path);
  if (existing && format === 'zarr' && !isZarr(path) && !(existing.isDirectory() && readdirSync(path).length === 0))
    throw notWritten(path, 'something that is no Zarr is there, and is never replaced by one');
  if (existing?.isDirectory() && format !== 'zarr') throw notWritten(path, 'it is a folder');
  if (existing) return;
  if (!statNow(dirname(path))?.isDirectory()) throw notWritten(path, 'its folder does not exist');
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch (cause) {
    throw notWritten(path, `its folder is read-only (${systemReason(cause)})`, cause);
  }
}

/** Makes a folder and those above it. Node's own recursion never ends where a read-only folder answers ENOENT, as /proc does. */
export function makeFolder(folder: string): void {
  if (statNow(folder)?.isDirectory()) return;
  if (dirname(folder) !== folder) makeFolder(dirname(folder));
  try {
    mkdirSync(folder);
  } catch (cause) {
    // Another worker may have made it.
    if (statNow(folder)?.isDirectory()) return;
    const { code } = cause as NodeJS.ErrnoException;
    const reason = code === 'ENOENT' ? 'the one above it is read-only' : systemReason(cause);
    throw new DeblurError('WRITE_FAILED', `${folder}: the folder cannot be made: ${reason}`, { cause });
  }
}
