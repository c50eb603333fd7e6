import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { unlessAborted } from '../core/abort.js';
import { DeblurError } from '../core/errors.js';
import { type JobOptions, jobRules, risingProgress } from '../core/job.js';
import { checkOptions, integer, rule } from '../core/options.js';
import { checkAddressed, type QueueAddress } from './address.js';
import { connect, isPassing, patienceFor, peers, queueError } from './connection.js';
import {
  defaultKeepSeconds,
  keepSecondsRule,
  loadFailure,
  loadResult,
  type QueueJob,
  type QueueResult,
  type StoredJob,
  type StoredResult,
  storeJob,
} from './format.js';
import { cancelledError, cancelledSeconds, entryOf, maxFileBytes, Store } from './store.js';

export interface QueueOptions extends QueueAddress {
  /** How long a job's result or failure stays in Redis. Default 86,400, a day. */
  keepSeconds?: number;
  /** `submit` is refused while this many jobs wait. Default 100,000. */
  maxWaiting?: number;
}

export interface JobStatus {
  /** `'unknown'`: there never was such a job, or it has expired. */
  state: 'waiting' | 'running' | 'done' | 'failed' | 'cancelled' | 'unknown';
  /** From 0 to 1. */
  progress: number;
}

/** A connection to a queue. An id is good on any connection to the same queue. */
export interface DeblurQueue {
  /** Checks a job and stores it. Resolves to its id. */
  submit(job: QueueJob): Promise<string>;
  status(id: string): Promise<JobStatus>;
  /**
   * Waits for a job, also while Redis is away. Rejects with the job's own error, or with an `AbortError` if it was
   * cancelled. `signal` ends only the waiting.
   */
  result(id: string, options?: Pick<JobOptions, 'signal' | 'onProgress'>): Promise<QueueResult>;
  /** Stops a job, waiting or running. True means that it will write nothing; false, that it is too late. */
  cancel(id: string): Promise<boolean>;
  /** Disconnects. The jobs go on. */
  close(): Promise<void>;
}

const idRule = rule<string>(
  'the id of a job',
  (value) => typeof value === 'string' && value !== '',
  'INVALID_ARGUMENT',
);
/** How many reconnections, half a second apart, a command waits through. */
const retries = 20;
/** A waiter asks Redis again after a tenth of the time that it has waited, within these bounds in milliseconds. */
const pollBounds = { least: 20, most: 500 };

/** Connects to a queue in Redis, to submit jobs and follow them. Needs the packages `bullmq` and `ioredis`. */
export async function connectQueue(options: QueueOptions): Promise<DeblurQueue> {
  const checked = checkAddressed(options, { keepSeconds: keepSecondsRule, maxWaiting: integer({ min: 1 }) });
  const { name, keepSeconds = defaultKeepSeconds, maxWaiting = 100_000 } = checked;
  const { Queue, ReplyError } = peers();
  const redis = await connect(checked.redis, retries);
  const store = new Store(redis, name);
  // Faults reach the calls that they affect.
  const queue = new Queue<StoredJob, StoredResult>(name, { connection: redis }).on('error', () => {});

  // A command that waits for Redis to return never settles once the connection is closed.
  const closing = new AbortController();
  async function guarded<T>(call: () => Promise<T>): Promise<T> {
    try {
      closing.signal.throwIfAborted();
      return await unlessAborted(call(), closing.signal);
    } catch (error) {
      throw closing.signal.reason ?? queueError(error);
    }
  }

  /** Fails a call that Redis has not answered in time. Its commands may still arrive, and `undo` then follows them. */
  async function inTime<T>(call: Promise<T>, bytes = 0, undo?: () => Promise<unknown>): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        reject(new Error('Redis does not answer, or takes no writes'));
        call.then(undo, undo).catch(() => {});
      }, patienceFor(bytes)).unref();
    });
    return Promise.race([call, late]).finally(() => clearTimeout(timer));
  }

  /** BullMQ keeps its own keys among those of the jobs. */
  const isReserved = (id: string): boolean => Object.hasOwn(queue.keys, id);
  const jobOf = async (id: string) => (isReserved(id) ? undefined : queue.getJob(id));

  async function enqueue(jobId: string, stored: StoredJob, file?: Buffer): Promise<void> {
    if ((await queue.getWaitingCount()) >= maxWaiting) {
      throw new DeblurError('LIMIT_EXCEEDED', `${maxWaiting} jobs are waiting already; raise it with maxWaiting`);
    }
    if (file) await store.putFile(jobId, 'input', file);
    await queue.add('deblur', stored, { jobId }).catch(async (error) => {
      if (error instanceof ReplyError) await store.dropInput(jobId);
      throw error;
    });
  }

  async function submit(job: QueueJob): Promise<string> {
    const { stored, file } = storeJob(job, keepSeconds);
    if (file && file.length > maxFileBytes) {
      throw new DeblurError('LIMIT_EXCEEDED', `job.input has ${file.length} bytes, past Redis's 512 MB; give a path`);
    }
    // With an id of our own, a command that is sent again after a lost connection adds no second job.
    const jobId = randomUUID();
    await inTime(enqueue(jobId, stored, file), file?.length, () => cancel(jobId));
    return jobId;
  }

  async function status(id: string): Promise<JobStatus> {
    const state = isReserved(idRule(id, 'id')) ? 'unknown' : await queue.getJobState(id);
    if (state === 'completed') return { state: 'done', progress: 1 };
    const job = await jobOf(id);
    const progress = Number(job?.progress ?? 0);
    if (await store.isCancelled({ id, timestamp: job?.timestamp })) return { state: 'cancelled', progress };
    if (state === 'failed' || state === 'unknown') return { state, progress };
    return { state: state === 'active' || state === 'waiting-children' ? 'running' : 'waiting', progress };
  }

  /** The result, or the progress while there is none. */
  async function look(id: string): Promise<QueueResult | number> {
    const job = await jobOf(id);
    if (await store.isCancelled({ id, timestamp: job?.timestamp })) throw cancelledError();
    if (job && !job.finishedOn) return Number(job.progress);
    if (job && !job.returnvalue) throw loadFailure(job.failedReason);
    const result = job && loadResult(job.returnvalue);
    if (result?.output !== undefined) return result;
    const data = await store.file(id, 'output');
    if (result && data) return { ...result, data };
    throw new DeblurError('QUEUE_FAILED', `There is no job ${id}: it has expired, or was never submitted`);
  }

  async function result(id: string, waitOptions?: JobOptions): Promise<QueueResult> {
    const { signal, onProgress } = checkOptions(waitOptions, {
      signal: jobRules.signal,
      onProgress: jobRules.onProgress,
    });
    idRule(id, 'id');
    const report = risingProgress(onProgress);
    for (const started = Date.now(); ; ) {
      closing.signal.throwIfAborted();
      const seen = await unlessAborted(look(id), signal).catch((error) => {
        if (error instanceof DeblurError || (error instanceof ReplyError && !isPassing(error))) throw error;
        return 0; // Redis is away.
      });
      report(typeof seen === 'number' ? seen : 1);
      if (typeof seen !== 'number') return seen;
      const pause = Math.min(pollBounds.most, Math.max(pollBounds.least, (Date.now() - started) / 10));
      await unlessAborted(sleep(pause), signal);
    }
  }

  async function cancel(id: string): Promise<boolean> {
    const job = await jobOf(idRule(id, 'id'));
    if (!job || job.finishedOn) return store.isCancelled({ id, timestamp: job?.timestamp });
    if (!(await store.claim(entryOf(job), 'cancelled', Math.max(keepSeconds, cancelledSeconds)))) return false;
    // A running job cannot be removed, and one that has begun may have pieces to clear. Its worker sees the claim.
    if (!job.progress && (await queue.remove(id))) await store.dropInput(id);
    return true;
  }

  async function close(): Promise<void> {
    closing.abort(new DeblurError('QUEUE_FAILED', 'The connection to the queue was closed'));
    await inTime(queue.close()).catch(() => {});
    redis.disconnect();
  }

  await guarded(() => inTime(queue.waitUntilReady())).catch(async (error) => {
    await close();
    throw error;
  });
  return {
    submit: (job) => guarded(() => submit(job)),
    status: (id) => guarded(() => inTime(status(id))),
    result: (id, waitOptions) => guarded(() => result(id, waitOptions)),
    cancel: (id) => guarded(() => inTime(cancel(id))),
    close,
  };
}
