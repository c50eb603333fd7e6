import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { dirname } from 'node:path';
import { DeblurError } from '../core/errors.js';
import type { Image } from '../core/image.js';
import type { JobOptions } from '../core/job.js';
import { isFloats } from '../core/samples.js';
import { type Content, joined, lengthOf, partsOf } from '../io/content.js';
import { alreadyThere, isZarr, statOf, writeAtomically } from '../io/files.js';
import type { ImageFormat } from '../io/formats.js';
import { filesUnder } from '../io/zarr/store.js';
import type { Caller } from '../pipeline/caller.js';
import { makeFolder } from '../pipeline/destination.js';
import { namesFile } from '../pipeline/named-blur.js';
import type { GivenBlur, RestoreFileOptions } from '../pipeline/options.js';
import { restoreFileFor } from '../pipeline/restore-file.js';
import { confine, isUnder } from './folders.js';
import { type CheckedJob, type StoredResult, storeResult } from './format.js';
import { cancelledError, type Entry, maxFileBytes, type Store } from './store.js';

/** What a worker brings to each job. The folders are real paths. */
export interface Workplace {
  store: Store;
  read: string[];
  write: string[];
  /** Repeats a call to Redis for as long as it is refused for a passing cause. */
  patiently<T>(call: () => Promise<T>, signal?: AbortSignal): Promise<T>;
}

/** Whether they are one file, or one lies in the other, as it may in a Zarr. */
async function overlap(first: string, second: string): Promise<boolean> {
  if (isUnder(first, second) || isUnder(second, first)) return true;
  const [a, b] = await Promise.all([first, second].map(statOf));
  return a !== undefined && b !== undefined && a.dev === b.dev && a.ino === b.ino;
}

/** Where the job reads and writes, and its options with the real paths, settled before any work is spent on it. */
export async function locate(
  id: string,
  { input, output, format, quality, psf, options }: CheckedJob,
  { store, read, write, patiently }: Workplace,
) {
  const target = output === undefined ? undefined : await confine(output, write, 'write');
  const toRead = async (path: string): Promise<string> => {
    const real = await confine(path, read, 'read');
    // A job that is run again would read its own result.
    if (target === undefined || !(await overlap(real, target))) return real;
    throw new DeblurError('FORBIDDEN_PATH', `${output}: is the job's own input, which a worker never replaces`);
  };
  const toReadAll = (paths: string | readonly string[]) =>
    typeof paths === 'string' ? toRead(paths) : Promise.all(paths.map(toRead));
  const source = input === undefined ? await patiently(() => store.file(id, 'input')) : await toReadAll(input);
  if (source === null) throw new DeblurError('READ_FAILED', 'The picture of the job is no longer in Redis');
  const toBlur = (blur: GivenBlur) => (typeof blur === 'string' && namesFile(blur) ? toRead(blur) : blur);
  const sideFiles = {
    psf: psf && (await Promise.all([psf].flat().map(toBlur))),
    mask: options?.mask && (await toRead(options.mask)),
  };
  return { source, target, options: { ...options, ...sideFiles, output, format, quality } as RestoreFileOptions };
}

/** Of a file, or of those of a Zarr. */
async function digestOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const file of isZarr(path) ? filesUnder(path) : [path])
    for await (const part of createReadStream(file, { highWaterMark: 2 ** 20 })) hash.update(part);
  return hash.digest('hex');
}

/** Whether the file is one that another run of this job wrote, as a worker does that is then lost. */
async function isOwnResult(id: string, path: string, { store, patiently }: Workplace): Promise<boolean> {
  const digests = await patiently(() => store.written(id));
  return digests.length > 0 && digests.includes(await digestOf(path));
}

function checkFitsRedis(bytes: number): void {
  if (bytes <= maxFileBytes) return;
  throw new DeblurError(
    'LIMIT_EXCEEDED',
    `The result may have ${bytes} bytes, past Redis's 512 MB; give the job an output path`,
  );
}

const formatOfVersion1 = ({ data }: Image): ImageFormat => (isFloats(data) ? 'tiff' : 'png');

/** Does one job. It may be done twice, even at the same time, and still leaves one whole result. */
export async function perform(
  entry: Entry,
  task: CheckedJob,
  place: Workplace,
  control: JobOptions,
  sharingAt: (target: string) => Caller['sharing'],
): Promise<StoredResult> {
  const { id } = entry;
  const { output, overwrite = false, keepSeconds } = task;
  const { store, patiently } = place;
  const { source, target, options } = await locate(id, task, place);
  const refuseForeign = async (path: string): Promise<void> => {
    if (!(await isOwnResult(id, path, place))) throw alreadyThere(output ?? path);
  };
  if (target !== undefined && !overwrite && (await statOf(target))) await refuseForeign(target);

  const claim = async (digest?: string): Promise<void> => {
    if (!(await patiently(() => store.claim(entry, 'finishing', keepSeconds, digest), control.signal)))
      throw cancelledError();
  };
  const toRedis = async (content: Content): Promise<void> => {
    checkFitsRedis(lengthOf(partsOf(content, 'The result')));
    const bytes = await joined(content, 'The result');
    await claim();
    await patiently(() => store.putFile(id, 'output', bytes, keepSeconds));
  };
  const toFile = async (content: Content, path: string): Promise<void> => {
    const approve = async (temporary: string) => claim(overwrite ? undefined : await digestOf(temporary));
    makeFolder(dirname(path));
    await writeAtomically(path, content, control.signal, { replace: overwrite, approve }).catch((error) =>
      error.code === 'FILE_EXISTS' ? refuseForeign(path) : Promise.reject(error),
    );
  };
  const caller: Caller = {
    ...(target === undefined
      ? { checkSize: checkFitsRedis, write: toRedis }
      : { write: (content: Content) => toFile(content, target), sharing: sharingAt(target) }),
    ...(task.version === 1 && { usualFormat: formatOfVersion1 }),
  };
  return storeResult(task, await restoreFileFor(caller, source, { ...options, ...control }));
}
