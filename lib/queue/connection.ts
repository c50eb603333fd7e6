// No public type may come from here: these declarations name packages that most users do not have.
import type * as BullMq from 'bullmq';
import type * as IoRedis from 'ioredis';
import { DeblurError, messageOf } from '../core/errors.js';

/** The two libraries, which only those who use a queue need to install. */
export function peers(): typeof BullMq & Pick<typeof IoRedis, 'Redis' | 'ReplyError'> {
  try {
    const { Redis, ReplyError } = require('ioredis') as typeof IoRedis;
    return { ...(require('bullmq') as typeof BullMq), Redis, ReplyError };
  } catch (cause) {
    const message = 'A queue needs two more packages; install them with "npm install bullmq ioredis"';
    throw new DeblurError('MISSING_DEPENDENCY', message, { cause });
  }
}

export function queueError(cause: unknown): DeblurError {
  if (cause instanceof DeblurError) return cause;
  return new DeblurError('QUEUE_FAILED', `The queue failed: ${messageOf(cause)}`, { cause });
}

const reconnectMilliseconds = 500;
const connectMilliseconds = 10_000;

/**
 * A connection that is ready. The first attempt must succeed, so that a wrong address shows at once; after that it
 * reconnects for ever. A command fails once it has waited through `patience` reconnections, or with null never.
 */
export async function connect(url: string, patience: number | null): Promise<IoRedis.Redis> {
  const redis = new (peers().Redis)(url, {
    lazyConnect: true,
    maxRetriesPerRequest: patience,
    retryStrategy: () => reconnectMilliseconds,
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      // This listener stays: later faults reach the commands that they affect, and ioredis would print them.
      redis.on('error', reject);
      timer = setTimeout(() => reject(new Error('it does not answer')), connectMilliseconds);
      redis.connect().then(resolve, reject);
    });
    return redis;
  } catch (cause) {
    redis.disconnect();
    // A host with several addresses fails with an AggregateError, which has a code but no message.
    const reason = messageOf(cause) || (cause as NodeJS.ErrnoException).code;
    throw new DeblurError('QUEUE_FAILED', `Cannot connect to Redis at ${new URL(url).host}: ${reason}`, { cause });
  } finally {
    clearTimeout(timer);
  }
}
