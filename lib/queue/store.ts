import type { Redis } from 'ioredis';
import { DeblurError } from '../core/errors.js';

/** The first of a canceller and a worker to claim a job decides whether it has a result. */
type Fate = 'cancelled' | 'finishing';

/** One submission of a job. An id may be used again when its job is gone, and BullMQ's `timestamp` tells the two apart. */
export interface Entry {
  id: string;
  timestamp: number;
}

export const entryOf = ({ id, timestamp }: { id?: string; timestamp: number }): Entry => ({
  id: String(id),
  timestamp,
});

export const cancelledError = (): DeblurError => new DeblurError('ABORTED', 'The job was cancelled');

/** A cancellation is kept at least this long. A worker that is lost leaves its job to another, which must still find it. */
export const cancelledSeconds = 86_400;

/** The largest value that Redis holds. */
export const maxFileBytes = 2 ** 29;

/** A picture waits this long for a worker. It bounds what a client leaves behind if it dies while it submits. */
const inputSeconds = 30 * 24 * 3600;

/** Redis lets a script that starts by deleting go on when it is full. So jobs can then be cancelled, or end in files. */
const claimScript = `
  local none, fate, fated, written = unpack(KEYS)
  local wish, seconds, timestamp, digest, digestSeconds = unpack(ARGV)
  redis.call('del', none)
  if (redis.call('get', fated) or timestamp) ~= timestamp then redis.call('del', fate, fated, written) end
  redis.call('set', fate, wish, 'EX', seconds, 'NX')
  redis.call('set', fated, timestamp, 'EX', seconds, 'NX')
  if digest ~= '' then
    redis.call('sadd', written, digest)
    redis.call('expire', written, digestSeconds)
  end
  return redis.call('get', fate)`;

/**
 * What a job keeps in Redis beside BullMQ's record. Files have keys of their own, because BullMQ would hold them as
 * JSON, send them with every look at the job, and copy each result into its stream of events.
 */
export class Store {
  constructor(
    private readonly redis: Redis,
    private readonly queueName: string,
  ) {}

  private key(id: string, part: 'input' | 'output' | 'fate' | 'fated' | 'written'): string {
    return `deblur:${this.queueName}:${id}:${part}`;
  }

  async putFile(id: string, part: 'input' | 'output', bytes: Buffer, seconds = inputSeconds): Promise<void> {
    await this.redis.set(this.key(id, part), bytes, 'EX', seconds);
  }

  file(id: string, part: 'input' | 'output'): Promise<Buffer | null> {
    return this.redis.getBuffer(this.key(id, part));
  }

  /** Drops what only a run of the job needs. */
  async dropInput(id: string): Promise<void> {
    await this.redis.del(this.key(id, 'input'), this.key(id, 'written'));
  }

  /** Sets the job's fate unless it has one, and says whether it is now the one asked for. `digest` is of a file to be written. */
  async claim({ id, timestamp }: Entry, fate: Fate, seconds: number, digest = ''): Promise<boolean> {
    const keys = [`${this.key(id, 'fate')}:none`, this.key(id, 'fate'), this.key(id, 'fated'), this.key(id, 'written')];
    return (await this.redis.eval(claimScript, 4, ...keys, fate, seconds, timestamp, digest, inputSeconds)) === fate;
  }

  /** The digests of the files that runs of the job were about to write. */
  written(id: string): Promise<string[]> {
    return this.redis.smembers(this.key(id, 'written'));
  }

  private get expiries(): string {
    return `deblur:${this.queueName}:expiries`;
  }

  /** By Redis's clock, which all workers share. */
  private async now(): Promise<number> {
    const [seconds, microseconds] = await this.redis.time();
    return Number(seconds) + Number(microseconds) / 1e6;
  }

  /** Notes when a job's record may go. BullMQ's own expiry would apply this job's to all the others. */
  async expireIn(id: string, seconds: number): Promise<void> {
    await this.redis.zadd(this.expiries, (await this.now()) + seconds, id);
  }

  async expired(most: number): Promise<string[]> {
    return this.redis.zrangebyscore(this.expiries, 0, await this.now(), 'LIMIT', 0, most);
  }

  async forget(id: string): Promise<void> {
    await this.redis.zrem(this.expiries, id);
  }

  /** Whether this submission was cancelled, or with no `timestamp` the last one. */
  async isCancelled({ id, timestamp }: Pick<Entry, 'id'> & Partial<Entry>): Promise<boolean> {
    const [fate, fated] = await this.redis.mget(this.key(id, 'fate'), this.key(id, 'fated'));
    return fate === 'cancelled' && (timestamp === undefined || fated === null || fated === String(timestamp));
  }
}
