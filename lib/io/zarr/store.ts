import { readdir } from 'node:fs/promises';
import { join } from 'node:path';

/** zarrita, and a folder as its store. It is loaded only for a Zarr, and only as an ES module. */
export async function openStore(folder: string) {
  const [zarr, { default: FileSystemStore }] = await Promise.all([import('zarrita'), import('@zarrita/storage/fs')]);
  return { zarr, root: zarr.root(new FileSystemStore(folder)) };
}

/** The files in a folder and under it, in one order. Links to folders are not followed. */
export async function* filesUnder(folder: string): AsyncGenerator<string, void> {
  const entries = await readdir(folder, { withFileTypes: true });
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (entry.isDirectory()) yield* filesUnder(join(folder, entry.name));
    else yield join(folder, entry.name);
  }
}
