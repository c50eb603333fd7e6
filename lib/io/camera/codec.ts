// libheif and LibRaw are WebAssembly, which would hold up the event loop and never give its memory back. So each call has a thread of its own.
import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { truncated, unsupported } from '../errors.js';
import type { NamedBytes } from '../files.js';
import type { ReadOptions } from '../options.js';
import { inTurn } from '../turns.js';

/** What worker.mjs finds in a file. */
export interface Found {
  width: number;
  height: number;
  channels: number;
  bits: number;
  pages: number;
  icc?: Uint8Array;
  exif?: Uint8Array;
  xmp?: Uint8Array;
  /** A HEIC's primaries and curve, by their numbers in ITU-T H.273. */
  tones?: number[];
  /** The width and height of a raw file's sensor, with its margins. */
  sensor?: number[];
  data: Uint8Array | Uint16Array;
}

/** Gives `data` only with `wantsPixels`. An abort ends the thread. */
export function runInWorker(
  codec: 'heic' | 'dng' | 'raw',
  { name, bytes }: NamedBytes,
  wantsPixels: boolean,
  { page = 0, signal }: ReadOptions,
): Promise<Found> {
  return inTurn(signal, async () => {
    // Without the flags of this process, whose loaders and preloads would run again.
    const options = { workerData: { codec, bytes, page, wantsPixels }, execArgv: [], env: {} };
    const worker = new Worker(join(__dirname, 'worker.mjs'), options);
    const [{ result, fault }] = await once(worker, 'message', { signal }).finally(() => worker.terminate());
    if (result) return result;
    if (fault || codec === 'heic')
      throw truncated(name, fault.replace(/^unknown file: /, '').trim() || 'it cannot be decoded');
    throw unsupported(
      name,
      'this raw file is damaged, or of a camera or a compression that LibRaw lacks; develop it in a raw converter, and export a 16-bit TIFF',
    );
  });
}
