// The Zarrs that Python wrote, and the files of a folder.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import stores from './zarr/stores.json';

/** The samples of each, as zarr/make.py has them. */
export const sampleAt = (index: number): number => (7 * index) % 251;

export function unpackZarr(name: string, folder: string): string {
  for (const [path, content] of Object.entries(stores).filter(([path]) => path.startsWith(`${name}/`))) {
    const target = join(folder, path.slice(name.length));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, typeof content === 'string' ? Buffer.from(content, 'base64') : JSON.stringify(content));
  }
  return folder;
}

export const jsonAt = (...names: string[]) => JSON.parse(readFileSync(join(...names), 'utf8'));

/** Their bytes as text, which compares quickly, by their paths. */
export const filesIn = (folder: string): Record<string, string> =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name))
      .map((path) => [relative(folder, path), readFileSync(path, 'latin1')]),
  );
