// One operation on a worker. No memory is shared, so its arrays are copied there, and those that it wrote back.
import type { Listener } from '../backend.js';
import { type ErrorCode, messageOf } from '../errors.js';
import { arrayTypeOf, isSamples, type Samples } from '../samples.js';
import { type Call, tooLarge } from './instance.js';
import type { Borrower, Lease, Pool } from './pool.js';
import { type Answer, buffersOf } from './protocol.js';

/** What is copied in one turn of the event loop. */
const bytesPerTurn = 2 * 2 ** 20;
/** Of the module's 4 GiB, what arrays and tiles may count on. The rest goes on gaps and rounding. */
const usableBytes = 3.4 * 2 ** 30;

/** Plain data with each array replaced. */
function mapArrays(value: unknown, replace: (array: Samples) => Samples): unknown {
  if (isSamples(value)) return replace(value);
  if (Array.isArray(value)) return value.map((item) => mapArrays(item, replace));
  if (typeof value === 'function') return undefined;
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, mapArrays(member, replace)]));
}

export class RemoteCall implements Borrower {
  private readonly arrays: Samples[];
  private readonly args: unknown;
  private lease?: Lease;
  private hasEnded = false;

  constructor(
    private readonly call: Call,
    private readonly listener: Listener<unknown>,
    private readonly pool: Pool,
    private readonly soon: (callback: () => void) => void,
  ) {
    const found = new Set<Samples>();
    this.args = mapArrays(call.args, (array) => found.add(array) && array);
    this.arrays = [...found];
  }

  async start(lease: Lease): Promise<void> {
    this.lease = lease;
    const { arrays, call } = this;
    const room = usableBytes - arrays.reduce((sum, { byteLength }) => sum + byteLength, 0);
    if (room < 0) return this.end('OUT_OF_MEMORY', tooLarge);
    try {
      const copies = arrays.map((array) => new (arrayTypeOf(array))(array.length));
      await this.copy(arrays, copies);
      if (this.hasEnded) return;
      const copyOf = new Map(arrays.map((array, place) => [array, copies[place]]));
      const args = mapArrays(this.args, (array) => copyOf.get(array) as Samples) as object;
      lease.post({ call: { ...call, args, memory: Math.min(call.memory, room) }, arrays: copies }, buffersOf(copies));
    } catch (error) {
      if (error instanceof RangeError) this.end('OUT_OF_MEMORY');
      else this.fail(error);
    }
  }

  async hear(answer: Answer): Promise<void> {
    if (this.hasEnded) return;
    if (typeof answer === 'number') return this.listener(answer, null);
    const { result, failure, written, places, heldBytes } = answer;
    const isTooFull = heldBytes > this.call.ceiling.mostCached;
    if (isTooFull) this.lease?.terminate();
    else this.lease?.release(heldBytes);
    this.lease = undefined;
    await this.copy(
      written,
      places.map((place) => this.arrays[place]),
    );
    this.end(failure?.code, failure?.message, result);
  }

  fail(error: unknown): void {
    this.end('INTERNAL', messageOf(error));
  }

  cancel(): void {
    this.pool.withdraw(this);
    this.end('ABORTED');
  }

  private end(code?: ErrorCode, message?: string, result?: unknown): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    const { lease } = this;
    // Later, so that a signal which stops many jobs has stopped them all before the worker goes to the next.
    queueMicrotask(() => {
      lease?.terminate();
      this.listener(null, result, code, message);
    });
  }

  private async copy(sources: Samples[], targets: Samples[]): Promise<void> {
    let copied = 0;
    for (const [place, from] of sources.entries()) {
      const step = bytesPerTurn / from.BYTES_PER_ELEMENT;
      for (let at = 0; at < from.length && !this.hasEnded; at += step) {
        const part = from.subarray(at, at + step);
        targets[place].set(part, at);
        copied += part.byteLength;
        if (copied < bytesPerTurn) continue;
        copied = 0;
        await new Promise<void>(this.soon);
      }
    }
  }
}
