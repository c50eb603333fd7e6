import pLimit from 'p-limit';
import { abortError } from '../core/abort.js';

/** sharp works in libuv's pool, which has four threads and also serves `fs` and DNS. Half of them are left free. */
const limit = pLimit(Math.max(1, (Number(process.env.UV_THREADPOOL_SIZE) || 4) >> 1));

/** Runs a codec when a thread of the pool is its to take, unless it was aborted while it waited. */
export const inTurn = <T>(signal: AbortSignal | undefined, codec: () => Promise<T>): Promise<T> =>
  limit(() => (signal?.aborted ? Promise.reject(abortError(signal)) : codec()));
