import { setImmediate as nextTurn } from 'node:timers/promises';

/** A few milliseconds of a simple loop: larger slices hold up timers, smaller ones cost turns of the event loop. */
const sliceLength = 2 ** 18;

/** Calls `work` on consecutive ranges of `0` to `count`, and lets the event loop turn between them. */
export async function inSlices(count: number, work: (from: number, to: number) => void): Promise<void> {
  for (let from = 0; from < count; from += sliceLength) {
    if (from > 0) await nextTurn();
    work(from, Math.min(count, from + sliceLength));
  }
}
