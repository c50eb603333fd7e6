// The files that a command is given, by name or by their folder.
import { type Dirent, readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { DeblurError } from '../core/errors.js';
import { isZarr, systemReason } from '../io/files.js';
import { resultFormatOf } from '../io/formats.js';
import { statNow } from '../pipeline/destination.js';
import { standardStream } from './terminal.js';

export interface Input {
  path: string;
  /** Its path from the folder that was named, or else its own name. */
  place: string;
  /** Why it is not even tried. */
  refusal?: Error;
}

/** A Zarr counts as a file. */
export const isFolder = (path: string): boolean =>
  path !== standardStream && statNow(path)?.isDirectory() === true && !isZarr(path);

/** The same for every name of a file that exists, links too. */
export function inodeOf(path: string): string | undefined {
  const stats = statNow(path);
  return stats?.ino ? `${stats.dev}:${stats.ino}` : undefined;
}

const refused = (path: string, place: string, reason: string): Input => ({
  path,
  place,
  refusal: new DeblurError('READ_FAILED', `${path}: ${reason}`),
});

/** Hidden files hold a system's notes, such as `._photo.jpg`. As with `find`, a link to a folder is not followed. */
function picturesIn(folder: string, from: string, others: Set<string | undefined>): Input[] {
  let entries: Dirent[];
  try {
    entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (cause) {
    return [refused(folder, from, `cannot be read: ${systemReason(cause)}`)];
  }
  return entries.flatMap((entry) => {
    const [path, place] = [join(folder, entry.name), join(from, entry.name)];
    const inode = inodeOf(path);
    if (entry.name.startsWith('.') || (inode && others.has(inode))) return [];
    if (isZarr(path)) return [{ path, place }];
    if (entry.isDirectory()) return picturesIn(path, place, others);
    // A pipe would hold the batch for ever.
    return resultFormatOf(entry.name) && statNow(path)?.isFile() !== false ? [{ path, place }] : [];
  });
}

/** Each file once. A folder stands for the pictures in it and under it, but for `others`, such as the results' own folder. */
export function inputsOf(given: string[], others: string[] = []): Input[] {
  const all = given.flatMap((path): Input[] => {
    if (!isFolder(path)) return [{ path, place: basename(path) }];
    const found = picturesIn(path, '', new Set(others.map(inodeOf)));
    return found.length > 0 ? found : [refused(path, '', 'the folder holds no pictures')];
  });
  return [...new Map(all.map((one) => [one.path === standardStream ? one.path : resolve(one.path), one])).values()];
}

/** Whether the words may stand for several files. */
export const areSeveral = (given: string[]): boolean => given.length > 1 || isFolder(given[0]);
