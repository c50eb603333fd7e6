// --redis: the files are restored by the workers of a queue, which must see them under the same paths.
import { resolve } from 'node:path';
import { namesFile } from '../pipeline/named-blur.js';
import type { RestoreFileOptions } from '../pipeline/options.js';
import type { DeblurQueue, QueueJob, QueueResult } from '../queue/index.js';
import { failureOf } from './failure.js';
import type { FilePair } from './outputs.js';
import { begin, type FileFlags, standardInput } from './pictures.js';
import { nameOf, print, printJson, printPath, type Session, standardStream } from './terminal.js';

export interface SubmitFlags extends FileFlags {
  redis?: string;
  queue?: string;
  json?: boolean;
}

async function jobOf(
  { path, output, format }: FilePair,
  given: RestoreFileOptions,
  { files }: Session,
): Promise<QueueJob> {
  const { psf, mask, overwrite, quality, threads: _, ...options } = given;
  return {
    input: path === standardStream ? await standardInput(files.signal) : resolve(path),
    output: output === standardStream ? undefined : resolve(output),
    overwrite,
    format,
    quality,
    psf: psf && ([psf].flat() as string[]).map((blur) => (namesFile(blur) ? resolve(blur) : blur)),
    options: { ...options, mask: mask && resolve(mask as string) } as QueueJob['options'],
  };
}

/** Where there is no terminal for a bar, as in a cluster's log, each tenth gets a line. */
function follow(queue: DeblurQueue, id: string, name: string, session: Session): Promise<QueueResult> {
  let tenths = 0;
  const inLines = (fraction: number): void => {
    if (Math.floor(10 * fraction) === tenths) return;
    tenths = Math.floor(10 * fraction);
    session.note(`${name}: ${10 * tenths}%`);
  };
  return session.job(name, ({ signal, onProgress = inLines }) => queue.result(id, { signal, onProgress }));
}

/** All are submitted before any is waited for. A command that is stopped cancels those that have not ended. */
export async function submitAll(
  pairs: FilePair[],
  options: RestoreFileOptions,
  session: Session<SubmitFlags>,
): Promise<void> {
  const { flags, files } = session;
  const { connectQueue } = await import('../queue/index.js');
  const queue = await connectQueue({ redis: flags.redis as string, name: flags.queue });
  const ids = new Map<FilePair, string>();
  const submit = async (pair: FilePair): Promise<void> => {
    if (pair.refusal || !begin(pair, session)) return;
    ids.set(pair, await queue.submit(await jobOf(pair, options, session)));
    session.note(`${nameOf(pair.path)}: submitted as ${ids.get(pair)}`);
  };
  const finish = async (pair: FilePair): Promise<void> => {
    const [{ path: file, output }, id] = [pair, ids.get(pair)];
    if (id === undefined) return flags.json ? printJson({ file, output, skipped: true }) : undefined;
    const { data, format, record, warnings } = await follow(queue, id, nameOf(file), session);
    ids.delete(pair);
    for (const warning of warnings) files.onWarning(warning);
    if (record?.verdict !== 'solved')
      files.onWarning(`${nameOf(file)}: it is ${record?.verdict}, so its pixels are unchanged`);
    if (data) await print(data);
    else await (flags.json ? printJson({ file, output, format, ...record }) : printPath(output));
  };
  try {
    for (const pair of pairs) {
      files.signal.throwIfAborted();
      await submit(pair).catch((error) => Object.assign(pair, { refusal: error }));
    }
    await session.each(pairs, finish, async ({ path }, error, message) => {
      if (flags.json) await printJson(failureOf(path, error, message));
    });
  } finally {
    if (files.signal.aborted) await Promise.allSettled([...ids.values()].map(queue.cancel));
    await queue.close();
  }
}
