import type { Redis } from 'ioredis';
import { DeblurError } from '../core/errors.js';

/** The first of a canceller and a worker to claim a job decides whether it has a result. */
type Fate = 'cancelled' | 'finishing';

export const cancelledError = (): DeblurError => new DeblurError('ABORTED', 'The job was cancelled');

/** A picture waits this long for a worker. It bounds what a client leaves behind if it dies while it submits. */
const inputSeconds = 30 * 24 * 3600;

/**
 * What a job keeps in Redis beside BullMQ's record. Files have keys of their own, because BullMQ would hold them as
 * JSON, send them with every look at the job, and copy each result into its stream of events.
 */
export class Store {
  constructor(
    private readonly redis: Redis,
    private readonly queueName: string,
  ) {}

  private key(id: string, part: 'input' | 'output' | 'fate'): string {
    return `deblur:${this.queueName}:${id}:${part}`;
  }

  async putFile(id: string, part: 'input' | 'output', bytes: Buffer, seconds = inputSeconds): Promise<void> {
    await this.redis.set(this.key(id, part), bytes, 'EX', seconds);
  }

  file(id: string, part: 'input' | 'output'): Promise<Buffer | null> {
    return this.redis.getBuffer(this.key(id, part));
  }

  async dropInput(id: string): Promise<void> {
    await this.redis.del(this.key(id, 'input'));
  }

  /** Sets the job's fate unless it has one, and says whether it is now the one asked for. */
  async claim(id: string, fate: Fate, seconds: number): Promise<boolean> {
    await this.redis.set(this.key(id, 'fate'), fate, 'EX', seconds, 'NX');
    return (await this.redis.get(this.key(id, 'fate'))) === fate;
  }

  async isCancelled(id: string): Promise<boolean> {
    return (await this.redis.get(this.key(id, 'fate'))) === 'cancelled';
  }
}
