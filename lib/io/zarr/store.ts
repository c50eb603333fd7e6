// A folder as zarrita's store. zarrita trusts what it reads, so a chunk that was only half copied is noticed here.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { buf as crc32c } from 'crc-32/crc32c.js';
import { once } from '../../core/helpers.js';
import { statOf } from '../files.js';

const viewOf = ({ buffer, byteOffset, byteLength }: Uint8Array): Buffer => Buffer.from(buffer, byteOffset, byteLength);

/** Blosc states its length in a header of 16 bytes, and would read on past the end. */
const hasBloscLength = (bytes: Buffer): boolean => bytes.length >= 16 && bytes.readUInt32LE(12) <= bytes.length;

const hasChecksum = (bytes: Buffer): boolean =>
  bytes.length >= 4 && crc32c(bytes.subarray(0, -4)) === bytes.readInt32LE(bytes.length - 4);

const checks = { blosc: hasBloscLength, 'numcodecs.blosc': hasBloscLength, crc32c: hasChecksum };

/** It is loaded only for a Zarr, and only as an ES module. */
const loadZarrita = once(async () => {
  const zarr = await import('zarrita');
  for (const [name, isWhole] of Object.entries(checks)) {
    const load = zarr.registry.get(name) as NonNullable<ReturnType<typeof zarr.registry.get>>;
    zarr.registry.set(name, async () => {
      const entry = await load();
      const fromConfig: typeof entry.fromConfig = (config, meta) => {
        const codec = entry.fromConfig(config, meta);
        const decode = codec.decode.bind(codec);
        codec.decode = (bytes: Uint8Array) => {
          if (!isWhole(viewOf(bytes))) throw new Error('a chunk is not whole');
          return decode(bytes);
        };
        return codec;
      };
      return { fromConfig };
    });
  }
  return zarr;
});

export async function openStore(folder: string) {
  const [zarr, { default: FileSystemStore }] = await Promise.all([loadZarrita(), import('@zarrita/storage/fs')]);
  const store = new FileSystemStore(folder);
  const getRange = store.getRange.bind(store);
  // A read of 2 GiB would end the process.
  store.getRange = async (key, range, options) => {
    const [start, length] = 'offset' in range ? [range.offset, range.length] : [0, range.suffixLength];
    const stats = await statOf(join(folder, key));
    if (stats && (start + length > stats.size || length >= 2 ** 31)) throw new Error('a shard is not whole');
    return getRange(key, range, options);
  };
  return { zarr, root: zarr.root(store) };
}

/** The files in a folder and under it, in one order. Links to folders are not followed. */
export async function* filesUnder(folder: string): AsyncGenerator<string, void> {
  const entries = await readdir(folder, { withFileTypes: true });
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (entry.isDirectory()) yield* filesUnder(join(folder, entry.name));
    else yield join(folder, entry.name);
  }
}
