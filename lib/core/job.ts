import { type ArgumentsOf, addon, callAddon, nativeError, type Operation, type ResultOf } from './addon.js';
import { DeblurError, messageOf } from './errors.js';
import { checkLimit } from './limits.js';
import { callback, integer, rule } from './options.js';

/** What every function that returns a promise takes. */
export interface JobOptions {
  /** Stops the job, which then rejects with an `AbortError`. */
  signal?: AbortSignal;
  /** Hears the fraction done, rising to 1. If it throws, it is not called again and the job goes on. */
  onProgress?: (fraction: number) => void;
  /** The most threads to use. Default: one for each core. The result does not depend on it. */
  threads?: number;
}

export const jobRules = {
  signal: rule<AbortSignal>('an AbortSignal', (value) => value instanceof AbortSignal),
  onProgress: callback<(fraction: number) => void>(),
  threads: integer({ min: 1 }),
};

/** One public call, or a part of it. Internal functions take a job and pass it down. */
export interface Job {
  /** Runs a native operation off the event loop. Its progress fills this job's range. */
  run<Name extends Operation>(name: Name, args: ArgumentsOf<Name>): Promise<ResultOf<Name>>;
  /** The job of a step that covers `from` to `to` of this one's progress. */
  part(from: number, to: number): Job;
  /** The job of one of `count` equal steps. */
  step(index: number, count: number): Job;
  /** Reports progress from 0 to 1, and throws if the job was aborted. */
  progress(fraction: number): void;
  /** The job of a step too short to have progress of its own. */
  readonly quiet: Job;
}

let jobsInFlight = 0;

export function abortError(signal: AbortSignal): DeblurError {
  return new DeblurError('ABORTED', 'The job was aborted', { cause: signal.reason });
}

const abortListeners = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Calls `listener` when the signal aborts, until the returned function is called. All listeners share one of the
 * signal's own, because Node warns of a leak when more than ten jobs listen to it.
 */
function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (!signal) return () => {};
  const listeners = abortListeners.get(signal) ?? new Set();
  abortListeners.set(signal, listeners.add(listener));
  signal.addEventListener('abort', tellAbortListeners);
  return () => {
    listeners.delete(listener);
    if (listeners.size === 0) signal.removeEventListener('abort', tellAbortListeners);
  };
}

function tellAbortListeners(this: AbortSignal): void {
  for (const listener of abortListeners.get(this) ?? []) listener();
}

/** For work that cannot be stopped: settles as `promise` does, but rejects at once if the signal aborts first. */
export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(abortError(signal));
    promise.then(resolve, reject).finally(onAbort(signal, abort));
    if (signal.aborted) abort();
  });
}

/** Wraps a user's `onProgress`, so that it hears only rising fractions and its errors go no further. */
export function risingProgress(onProgress: JobOptions['onProgress']): (fraction: number) => void {
  let last = 0;
  const giveUp = (error: unknown): void => {
    last = Infinity;
    process.emitWarning(`onProgress threw, and will not be called again for this job: ${messageOf(error)}`);
  };
  return (fraction) => {
    if (!onProgress || !(fraction > last)) return;
    last = fraction;
    try {
      const result: unknown = onProgress(fraction);
      if (result instanceof Promise) result.catch(giveUp);
    } catch (error) {
      giveUp(error);
    }
  };
}

/**
 * The home of progress, cancellation, threads and the limit on jobs. `body` starts at once, and must copy the user's
 * arrays before its first `await`.
 */
export async function runJob<T>(options: JobOptions, body: (job: Job) => Promise<T>): Promise<T> {
  const { signal } = options;
  const threads = Math.min(options.threads ?? Infinity, addon().cores);
  const report = risingProgress(options.onProgress);
  const running = new Set<number>();
  let hasEnded = false;
  const cancel = (): void => {
    for (const id of running) addon().cancel(id);
  };
  const throwIfAborted = (): void => {
    if (signal?.aborted) throw abortError(signal);
    // When one of several parallel steps fails, this stops the others.
    if (hasEnded) throw new DeblurError('ABORTED', 'The job has ended');
  };

  const jobFor = (from: number, to: number): Job => {
    const scaled = (fraction: number): number => from + fraction * (to - from);
    // 1 is kept for the moment when the result is ready.
    const advance = (fraction: number): void => report(Math.min(scaled(fraction), 0.999));
    return {
      get quiet() {
        return jobFor(from, from);
      },
      part: (start, end) => jobFor(scaled(start), scaled(end)),
      step: (index, count) => jobFor(scaled(index / count), scaled((index + 1) / count)),
      progress(fraction) {
        throwIfAborted();
        advance(fraction);
      },
      run: (operation, args) =>
        new Promise((resolve, reject) => {
          throwIfAborted();
          const id = callAddon((native) =>
            native.start(operation, args, threads, (fraction, result, code, message) => {
              if (!signal?.aborted && !hasEnded && !code) advance(fraction ?? 1);
              if (fraction !== null) return;
              running.delete(id);
              if (signal?.aborted) reject(abortError(signal));
              else if (code) reject(nativeError(code, message));
              else resolve(result);
            }),
          );
          running.add(id);
        }),
    };
  };

  throwIfAborted();
  checkLimit('jobs', jobsInFlight + 1, 'The number of jobs in flight');
  jobsInFlight++;
  const stopListening = onAbort(signal, cancel);
  try {
    const result = await body(jobFor(0, 1));
    throwIfAborted();
    report(1);
    return result;
  } finally {
    hasEnded = true;
    cancel();
    stopListening();
    jobsInFlight--;
  }
}
