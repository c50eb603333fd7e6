// Archives serve FITS files through gzip.
import { promisify } from 'node:util';
import { constants, createGunzip, gunzip } from 'node:zlib';
import { allocate } from '../../core/allocate.js';
import { DeblurError, messageOf } from '../../core/errors.js';
import { checkLimit } from '../../core/limits.js';
import { checkRoom, mebibyte, withMemory } from '../../core/memory.js';
import { truncated } from '../errors.js';
import type { NamedBytes } from '../files.js';
import { loaded } from '../lazy.js';
import { isFits } from './read.js';

/** Hands on each part as it is expanded, and keeps none. It gives the length of them all. */
async function expand(
  bytes: Buffer,
  signal: AbortSignal | undefined,
  take: (part: Buffer, at: number) => void,
): Promise<number> {
  let at = 0;
  for await (const part of createGunzip({ chunkSize: 2 ** 16 }).end(bytes)) {
    signal?.throwIfAborted();
    take(part, at);
    at += part.length;
  }
  return at;
}

/** Any other file stays as it is. A zipped one is expanded twice, since the length that it states cannot be trusted. */
export async function unzipped(file: NamedBytes, signal?: AbortSignal): Promise<NamedBytes> {
  if (file.bytes[0] !== 0x1f || file.bytes[1] !== 0x8b) return file;
  const { name, bytes } = await loaded(file, signal);
  try {
    const start = await promisify(gunzip)(bytes.subarray(0, 2048), { finishFlush: constants.Z_SYNC_FLUSH });
    if (!isFits(start)) return file;
    let checked = 0;
    const length = await expand(bytes, signal, (_, at) => {
      checkLimit('pixels', Math.ceil((at - mebibyte) / 8), `${name}: the least number of pixels that it unzips to`);
      if (at < 1.25 * checked) return;
      checkRoom(at);
      checked = at;
    });
    return await withMemory({ bytes: length, leave: 0.5 }, signal, async () => {
      const all = Buffer.from(allocate(Uint8Array, length).buffer);
      await expand(bytes, signal, (part, at) => part.copy(all, at));
      return { name, bytes: all };
    });
  } catch (cause) {
    if (cause instanceof DeblurError || signal?.aborted) throw cause;
    throw truncated(name, `it cannot be unzipped: ${messageOf(cause)}`, cause);
  }
}
