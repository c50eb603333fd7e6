import { readdir, realpath } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { DeblurError } from '../core/errors.js';
import { isZarr, statOf } from '../io/files.js';

/** Where a path leads once links are followed, also when its last parts do not exist yet. */
async function destination(path: string): Promise<string> {
  const parent = dirname(path);
  return realpath(path).catch(async () => (parent === path ? path : join(await destination(parent), basename(path))));
}

export function isUnder(folder: string, path: string): boolean {
  const rest = relative(folder, path);
  return rest !== '' && rest.split(sep)[0] !== '..' && !isAbsolute(rest);
}

/** The real paths of folders, which must exist. `name` is the option that gave them. */
export function realFolders(folders: readonly string[], name: string): Promise<string[]> {
  return Promise.all(
    folders.map(async (folder) => {
      if ((await statOf(folder))?.isDirectory()) return realpath(folder);
      throw new DeblurError('INVALID_OPTION', `${name} must name folders that exist, but got '${folder}'`);
    }),
  );
}

/** Any of a Zarr's chunks may be a link or a pipe. */
async function confineWithin(name: string, folder: string, folders: readonly string[]): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) await confineWithin(name, path, folders);
    else if (!entry.isFile()) {
      const real = await destination(path);
      if (!(await statOf(real))?.isFile() || !folders.some((allowed) => isUnder(allowed, real)))
        throw new DeblurError('FORBIDDEN_PATH', `${name}: holds what is not a file that this worker may read`);
    }
  }
}

/**
 * The real path of a job's file, which must lie under one of the real `folders`. A relative path starts at the first.
 * The refusal is the same whether or not the file exists, so a job learns nothing about the rest of the machine.
 */
export async function confine(path: string, folders: readonly string[], use: 'read' | 'write'): Promise<string> {
  const real = folders.length > 0 ? await destination(resolve(folders[0], path)) : undefined;
  if (real === undefined || !folders.some((folder) => isUnder(folder, real))) {
    throw new DeblurError('FORBIDDEN_PATH', `${path}: is not under a folder that this worker may ${use}`);
  }
  // A pipe would hold the worker for ever.
  if ((await statOf(real))?.isFile() === false && !isZarr(real)) {
    throw new DeblurError('FORBIDDEN_PATH', `${path}: is not a regular file`);
  }
  if (use === 'read' && isZarr(real)) await confineWithin(path, real, folders);
  return real;
}
