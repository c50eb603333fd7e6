// A series as a flow. Its job makes the plan, waits for a child for each piece, and writes the file. The children only help: what
// they leave undone, for any cause, the job does itself, and so it is the job that fails, with the true error.
import { createHash } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Job, Queue } from 'bullmq';
import { DeblurError } from '../core/errors.js';
import type { JobOptions } from '../core/job.js';
import { statOf } from '../io/files.js';
import type { Caller } from '../pipeline/caller.js';
import { makeFolder } from '../pipeline/destination.js';
import { checkSettings } from '../pipeline/options.js';
import { openWork } from '../pipeline/restore-file.js';
import { restorePiece } from '../pipeline/series/piece.js';
import { piecesOf } from '../pipeline/series/plan.js';
import { plannedShare } from '../pipeline/series/restore.js';
import { folderBeside, sharedSpool } from '../pipeline/series/shelf.js';
import { peers } from './connection.js';
import { confine } from './folders.js';
import { loadJob, type StoredPiece } from './format.js';
import { locate, type Workplace } from './perform.js';
import { type Entry, entryOf } from './store.js';

/** Each submission has its own. An id may be any text. */
const folderOf = (target: string, { id, timestamp }: Entry): string =>
  folderBeside(target, createHash('sha256').update(`${timestamp} ${id}`).digest('hex').slice(0, 16));

/** Children are added so many at a time. */
const batch = 1000;

async function addPieces(job: Job, queue: Queue, count: number): Promise<void> {
  const entry = entryOf(job);
  const opts = {
    parent: { id: entry.id, queue: job.queueQualifiedName },
    // They go before the jobs that came later, so that few files are half done at a time.
    lifo: true,
    ignoreDependencyOnFailure: true,
    removeOnComplete: true,
    removeOnFail: true,
  };
  for (let end = count; end > 0; end -= batch) {
    const children = Array.from({ length: Math.min(batch, end) }, (_, i) => {
      const data: StoredPiece = { version: 3, of: entry, piece: end - 1 - i };
      return { name: 'piece', data, opts: { ...opts, jobId: `${entry.id.replaceAll(':', '-')}.${data.piece}` } };
    });
    await queue.addBulk(children);
  }
}

/** How a job hands out its pieces. It then gives its worker up, and is run again from its start when they have all ended. */
export const sharingOf =
  (job: Job, token: string, queue: Queue, { patiently }: Workplace) =>
  (target: string): Caller['sharing'] => ({
    open() {
      makeFolder(dirname(target));
      return folderOf(target, entryOf(job));
    },
    async spread(count) {
      const children = await patiently(() => job.getDependenciesCount());
      if (!Object.values(children).some(Boolean)) {
        // A job with progress is not removed when it is cancelled, so that a worker comes to clear its folder.
        await patiently(() => job.updateProgress(Math.max(plannedShare, Number(job.progress))));
        await patiently(() => addPieces(job, queue, count));
      }
      if (await patiently(() => job.moveToWaitingChildren(token))) throw new (peers().WaitingChildrenError)();
    },
  });

/** Removes the pieces of a job that has ended here, unless it has since gone to another worker, which needs them. */
export async function clearPieces(
  job: Job,
  token: string,
  { write }: Workplace,
  leaseMilliseconds: number,
): Promise<void> {
  const folder = folderOf(await confine(job.data.output, write, 'write'), entryOf(job));
  if ((await statOf(folder)) && (await job.extendLock(token, leaseMilliseconds)))
    await rm(folder, { recursive: true, force: true });
}

async function openFlow({ id, timestamp }: Entry, queue: Queue, place: Workplace) {
  const job = await queue.getJob(id);
  const found = job?.timestamp === timestamp ? await locate(id, loadJob(job.data), place) : undefined;
  const spool = found?.target === undefined ? undefined : sharedSpool(folderOf(found.target, { id, timestamp }));
  const plan = await spool?.plan();
  const work =
    found &&
    plan &&
    !Array.isArray(found.source) &&
    (await openWork({}, found.source as string | Buffer, checkSettings(found.options))).work;
  if (job && spool && plan && work) return { job, spool, plan, work, pieces: piecesOf(work, plan) };
  throw new DeblurError(
    'QUEUE_FAILED',
    `The plan of job ${id} is not beside its output; workers must share that folder`,
  );
}

/** The share of a job's progress that its children make. */
const piecesShare = 0.85;

/** Gives the function by which a worker does a piece. It keeps the last file open, since the next piece is most often of that. */
export function pieceWorker(queue: Queue, place: Workplace) {
  let last: { key: string; flow: ReturnType<typeof openFlow> } | undefined;
  return async ({ of, piece: index }: StoredPiece, control: JobOptions): Promise<void> => {
    const key = JSON.stringify(of);
    if (last?.key !== key) last = { key, flow: openFlow(of, queue, place) };
    const { job, spool, plan, work, pieces } = await last.flow.catch((error) => {
      last = undefined;
      throw error;
    });
    if (index >= pieces.length) throw new DeblurError('QUEUE_FAILED', `Job ${of.id} has no piece ${index}`);
    const run = { job: control, files: { signal: control.signal, onWarning() {} } };
    if (!(await spool.outcome(index)))
      await spool.put(index, await restorePiece(work, plan, pieces[index], index === 0, run));
    const tell = async (): Promise<void> => {
      const { unprocessed = 1 } = await job.getDependenciesCount({ unprocessed: true });
      await job.updateProgress(plannedShare + piecesShare * (1 - (unprocessed - 1) / pieces.length));
    };
    await tell().catch(() => {});
  };
}
