import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, Queue } from 'bullmq';
import { unlessAborted } from '../core/abort.js';
import { lowerPriority } from '../core/addon.js';
import type { DeblurError } from '../core/errors.js';
import { type JobOptions, jobRules } from '../core/job.js';
import { callback, integer, number, rule } from '../core/options.js';
import { checkAddressed, type QueueAddress } from './address.js';
import { connect, isPassing, peers, queueError } from './connection.js';
import { removeExpired, scheduleExpiry } from './expiry.js';
import { clearPieces, pieceWorker, sharingOf } from './flow.js';
import { realFolders } from './folders.js';
import { loadFailure, loadJob, loadPiece, type StoredResult, storeFailure } from './format.js';
import { perform, type Workplace } from './perform.js';
import { cancelledSeconds, type Entry, entryOf, Store } from './store.js';

/** What a worker has to tell. `'error'` is a fault that it works through, such as a lost connection. */
export type WorkerEvent =
  | { type: 'started' | 'done'; id: string }
  | { type: 'failed'; id: string; error: DeblurError }
  | { type: 'error'; error: DeblurError };

export interface WorkerOptions extends QueueAddress {
  /** The folders under which jobs may read. Default: none, so pictures must come as bytes. */
  read?: readonly string[];
  /** The folders under which jobs may write. Default: none, so results go back as bytes. */
  write?: readonly string[];
  /** Jobs at once. Default 1. More keeps the cores busy while files are coded, and takes more memory. */
  concurrency?: number;
  /** The most threads for each job. Default: one for each core. */
  threads?: number;
  /** A worker that is silent for this long counts as lost, and its jobs are run again. Default 30. */
  leaseSeconds?: number;
  onEvent?: (event: WorkerEvent) => void;
}

export interface DeblurWorker {
  /** Takes no more jobs, finishes those in hand, and disconnects. */
  close(): Promise<void>;
}

const foldersRule = rule<string[]>(
  'an array of paths',
  (value) => Array.isArray(value) && Array.from(value).every((path) => typeof path === 'string'),
);
const rules = {
  read: foldersRule,
  write: foldersRule,
  concurrency: integer({ min: 1, max: 1024 }),
  threads: jobRules.threads,
  leaseSeconds: number({ min: 1, max: 86_400 }),
  onEvent: callback<(event: WorkerEvent) => void>(),
};

/** How often a running job tells Redis its progress and asks whether it was cancelled. */
const watchMilliseconds = 100;
/** How often a worker tries again when Redis refuses, and looks for expired jobs. */
const retryMilliseconds = 500;
/** A job that has lost this many workers may be what ends them, and fails at the next loss. */
const maxLostWorkers = 3;

/** A job that was cancelled leaves only its fate, as one does that was still waiting, so that its id is free again. */
async function giveUp(job: Job, store: Store): Promise<void> {
  await store.claim(entryOf(job), 'cancelled', cancelledSeconds);
  await store.dropInput(String(job.id));
  job.opts.removeOnFail = true;
}

/** Does work for the job of an entry, while passing a cancellation to it, and to `report` its progress. */
async function watched<T>(
  entry: Entry,
  store: Store,
  report: (progress: number) => Promise<void> | undefined,
  work: (control: JobOptions) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  let progress = 0;
  let isRunning = true;
  const watch = async (): Promise<void> => {
    while (isRunning) {
      // If these fail the job runs unseen, and the claim before its writing still honours a cancellation.
      if (await store.isCancelled(entry).catch(() => false)) return controller.abort();
      if (isRunning) await report(progress)?.catch(() => {});
      await sleep(watchMilliseconds);
    }
  };
  watch();
  const onProgress = (fraction: number): void => {
    // 1 is kept for a job that has ended.
    progress = Math.min(Math.floor(100 * fraction), 99) / 100;
  };
  try {
    return await work({ signal: controller.signal, onProgress });
  } finally {
    isRunning = false;
  }
}

/** Gives what BullMQ calls for each job, and for each piece of one. `lease` is in milliseconds. */
function processorOf(queue: Queue, place: Workplace, threads: number | undefined, lease: number) {
  const { store } = place;
  const { UnrecoverableError, WaitingChildrenError } = peers();
  const doPiece = pieceWorker(queue, place);

  async function doJob(job: Job, token: string): Promise<StoredResult> {
    const entry = entryOf(job);
    const report = (progress: number) => (progress > Number(job.progress) ? job.updateProgress(progress) : undefined);
    const clear = (): Promise<void> => clearPieces(job, token, place, lease).catch(() => {});
    try {
      const result = await watched(entry, store, report, (control) =>
        perform(entry, loadJob(job.data), place, { ...control, threads }, sharingOf(job, token, queue, place)),
      );
      await clear();
      return result;
    } catch (error) {
      if (error instanceof WaitingChildrenError) throw error;
      await clear();
      if (queueError(error).code === 'ABORTED') await giveUp(job, store).catch(() => {});
      throw error;
    }
  }

  return async (job: Job, token = ''): Promise<StoredResult | undefined> => {
    try {
      const piece = loadPiece(job.data);
      if (!piece) return await doJob(job, token);
      await watched(
        piece.of,
        store,
        () => undefined,
        (control) => doPiece(piece, { ...control, threads }),
      );
      return undefined;
    } catch (error) {
      throw error instanceof WaitingChildrenError ? error : new UnrecoverableError(storeFailure(queueError(error)));
    }
  };
}

/** Starts taking jobs from a queue, as `deblur worker` does. Needs the packages `bullmq` and `ioredis`. */
export async function startWorker(options: WorkerOptions): Promise<DeblurWorker> {
  const checked = checkAddressed(options, rules);
  const { name, concurrency = 1, threads, leaseSeconds = 30, onEvent } = checked;
  const read = await realFolders(checked.read ?? [], 'read');
  const write = await realFolders(checked.write ?? [], 'write');
  // Leases are renewed on the event loop. This also loads the core, without which a worker would only fail every job.
  lowerPriority();
  const { Queue, Worker } = peers();
  const redis = await connect(checked.redis, null);
  const store = new Store(redis, name);

  const tell = (event: WorkerEvent): void => {
    // A listener that throws must not fail a job.
    (async () => onEvent?.(event))().catch((error) => process.emitWarning(error));
  };
  const tellError = (error: unknown): void => tell({ type: 'error', error: queueError(error) });
  const stopping = new AbortController();
  const stuck = new AbortController();
  async function patiently<T>(call: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    for (;;) {
      try {
        return await call();
      } catch (error) {
        if (!isPassing(error)) throw error;
        tellError(error);
      }
      if (stopping.signal.aborted) stuck.abort();
      await unlessAborted(sleep(retryMilliseconds), signal);
    }
  }
  const place = { store, read, write, patiently };
  const keep = (job: Job | undefined): void => {
    // A piece is removed as it ends.
    if (job && job.data?.piece === undefined)
      patiently(() => scheduleExpiry(job, store), stopping.signal).catch(() => {});
  };
  const end = (job: Job | undefined, event: WorkerEvent & { id: string }): void => {
    // The keys of a job that is gone may be its successor's.
    if (event.type !== 'failed' || event.error.code !== 'ABORTED') {
      keep(job);
      store.dropInput(event.id).catch(tellError);
    }
    tell(event);
  };

  const lease = Math.round(1000 * leaseSeconds);
  const queue = new Queue(name, { connection: redis }).on('error', () => {});
  const worker = new Worker(name, processorOf(queue, place, threads, lease), {
    connection: redis,
    concurrency,
    lockDuration: lease,
    stalledInterval: Math.ceil(lease / 2),
    maxStalledCount: maxLostWorkers,
    runRetryDelay: retryMilliseconds,
  });
  worker.on('error', tellError);
  worker.on('active', (job) => {
    keep(job);
    tell({ type: 'started', id: String(job.id) });
  });
  worker.on('completed', (job) => end(job, { type: 'done', id: String(job.id) }));
  worker.on('failed', (job, { message }) =>
    end(job, { type: 'failed', id: String(job?.id), error: loadFailure(message) }),
  );

  (async () => {
    while (!stopping.signal.aborted) {
      await removeExpired(queue, store).catch(() => {});
      await sleep(retryMilliseconds, undefined, { ref: false });
    }
  })();

  async function drain(): Promise<void> {
    stopping.abort();
    // While Redis is away or full no job can be finished. Another worker runs them again.
    await new Promise<unknown>((resolve, reject) => {
      redis.once('close', resolve);
      stuck.signal.addEventListener('abort', resolve);
      worker.close(redis.status !== 'ready').then(resolve, reject);
    });
    redis.disconnect();
  }
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closing ??= drain();
    return closing;
  };
  await worker.waitUntilReady().catch(async (error) => {
    await close();
    throw queueError(error);
  });
  return { close };
}
