// The folder that holds a spool, and what becomes of it.
import { createHash, randomUUID } from 'node:crypto';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { DeblurError } from '../../core/errors.js';
import { sum } from '../../core/helpers.js';
import { limits } from '../../core/limits.js';
import { piecesOf, removedAtExit, statOf, writeFailure } from '../../io/files.js';
import { stampOf } from '../../io/lazy.js';
import { filesUnder } from '../../io/zarr/store.js';
import { sideFilesOf } from '../history.js';
import { mostHeldBytes } from './room.js';
import { type Spool, spoolIn, spoolInMemory } from './spool.js';
import { samplesIn, type Work } from './work.js';

export interface Shelf {
  spool: Spool;
  /** Left out, the pieces are in memory. */
  folder?: string;
  /** Called when the result has been written, or with the reason why it will not be. */
  close(error?: unknown): Promise<void>;
}

/** As floats. */
export const spooledBytes = ({ pictures }: Work): number =>
  sum(pictures.map((series) => samplesIn(series) * Math.max(4, series.sampleBytes)));

/** A hidden folder beside a result. A name may have 255 bytes. */
export const folderBeside = (output: string, mark?: string): string =>
  join(
    dirname(output),
    ['', Array.from(basename(output)).slice(0, 50).join(''), ...(mark ? [mark] : []), 'pieces'].join('.'),
  );

/** Changes with all that a piece depends on: the release, the files, the options, and the limits that it was cut by. */
async function keyOf({ file, pictures, settings }: Work): Promise<string> {
  const hash = createHash('sha256');
  const { control: _, output: __, overwrite: ___, ...options } = settings;
  const plainly = (_key: string, value: unknown): unknown => {
    if (!ArrayBuffer.isView(value)) return typeof value === 'function' && _key === 'snr' ? String(value) : value;
    for (const part of piecesOf(value)) hash.update(part);
    return value.byteLength;
  };
  const { memory, pixels } = limits();
  hash.update(JSON.stringify([require('../../../package.json').version, memory, pixels, options], plainly));
  const stamp = async (path: string): Promise<void> => {
    const stats = await statOf(path);
    hash.update(`${basename(path)} ${stats && stampOf(stats)}\n`);
  };
  if (file.isZarr) for await (const path of filesUnder(file.path as string)) await stamp(path);
  else if (file.path !== undefined) await stamp(file.path);
  else for (const part of piecesOf(file.bytes)) hash.update(part);
  for (const path of [...(pictures[0].otherFiles ?? []), ...sideFilesOf(settings)]) await stamp(path);
  return hash.digest('hex').slice(0, 24);
}

async function make(folder: string, name: string, mode?: number): Promise<void> {
  await mkdir(folder, mode).catch(async (cause) => {
    if (cause.code !== 'EEXIST') throw await writeFailure(name, cause);
  });
}

/** The same call may go on from these. */
const isInterruption = (error: unknown): boolean =>
  error instanceof DeblurError && ['ABORTED', 'READ_FAILED', 'WRITE_FAILED'].includes(error.code);

/** The pieces of a Zarr outlive an interruption. Any that were made of another input, or with other options, go. */
async function resumable(work: Work, output: string): Promise<Shelf> {
  const [folder, key] = [folderBeside(output), await keyOf(work)];
  const remove = (path: string): Promise<void> => rm(path, { recursive: true, force: true });
  await make(folder, output);
  for (const name of await readdir(folder)) if (!name.startsWith(key)) await remove(join(folder, name));
  const spool = spoolIn(folder, key);
  const close = async (error?: unknown): Promise<void> => {
    if (!isInterruption(error) || !(await spool.plan())) await remove(folder);
  };
  return { spool, folder, close };
}

/** The spool of a job that several workers share. */
export const sharedSpool = (folder: string): Spool => spoolIn(folder, 'job');

/** `shared` is the folder of such a job, which its caller removes. */
export async function shelfFor(work: Work, shared: string | undefined): Promise<Shelf> {
  const { output, format } = work.settings;
  if (shared) {
    await make(shared, output ?? shared);
    return { spool: sharedSpool(shared), folder: shared, async close() {} };
  }
  if (output !== undefined && format === 'zarr') return resumable(work, output);
  if (spooledBytes(work) <= mostHeldBytes()) return { spool: spoolInMemory(), async close() {} };
  const isFile = output !== undefined && (await statOf(output))?.isFile() !== false;
  const folder = folderBeside(isFile ? output : join(tmpdir(), 'deblur'), randomUUID());
  await make(folder, isFile ? output : folder, 0o700);
  return { spool: spoolIn(folder, 'own'), folder, close: removedAtExit(folder) };
}
