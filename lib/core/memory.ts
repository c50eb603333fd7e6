// Keeps the process under `limits().memory`. Work says what it needs, and starts when that is free.

import { abortError, onAbort } from './abort.js';
import { runSync } from './addon.js';
import { DeblurError } from './errors.js';
import { host } from './host.js';
import { limits, unlimited } from './limits.js';

export const mebibyte = 2 ** 20;

/** In bytes. */
export interface Need {
  /** What it must have. */
  bytes: number;
  /** The workspace of its tiles: the least that will do, and the most that is of use. */
  tiles?: [least: number, most: number];
  /** If all that is of use fits in this share of the limit, it has it. Its tiles otherwise keep to a quarter. */
  share?: number;
  /** The share of the limit to leave free while other work goes on. Reading does, or nothing could restore what it read. */
  leave?: number;
}

export interface Grant {
  /** The workspace that its tiles may take. */
  tiles: number;
  release(): void;
}

interface Waiter {
  need: Need;
  start(tiles: number): void;
  refuse(error: unknown): void;
}

const waiting: Waiter[] = [];
const granted = new Set<{ bytes: number }>();

/** For what no need counts: the heap, the stacks of threads, and the system's own tables. */
const marginOf = (cap: number): number => 16 * mebibyte + cap / 32;
const cacheOf = (cap: number): number => cap / 16;
/** The work that follows a read needs at most about so many times its memory, so a small one leaves little. */
const mostGrowth = 32;
/** The same for every job, so that its tiles, and so its result, do not depend on the load. */
export const tilesOf = ({ bytes, tiles: [least, most] = [0, 0], share = 0 }: Need, cap: number): number =>
  Math.max(least, bytes + most <= cap * share ? most : Math.min(most, cap / 4));

/** What the workspace of the core may grow to, with all else as it is. */
function roomUnder(cap: number): number {
  const { used, cached } = runSync('measureWorkspace', { emptyCache: false });
  return cap - marginOf(cap) - Math.max(0, host.heldBytes() - used - cached);
}

const promised = (): number => [...granted].reduce((sum, { bytes }) => sum + bytes, 0);

/** V8 frees the arrays of finished jobs in its own time, which knows nothing of the limit. */
function tidy(): void {
  host.collectGarbage();
  runSync('measureWorkspace', { emptyCache: true });
}

function tooMuch(bytes: number, free: number, cap: number): DeblurError {
  const [a, b, c] = [bytes, Math.max(0, free), cap].map((amount) => Math.round(amount / mebibyte));
  return new DeblurError('OUT_OF_MEMORY', `This needs ${a} MiB, and ${b} of the process's limit of ${c} are free`, {
    limit: 'memory',
  });
}

let ceiling = unlimited;

/** A need that was too low then fails its job, and not the process. */
function setCeiling(most: number, cap: number): void {
  if (most !== ceiling) runSync('limitWorkspace', { most, mostCached: cacheOf(cap) });
  ceiling = most;
}

/** `hasTidied` comes a turn of the event loop after that, in which sharp's buffers are freed. */
function admit(hasTidied = false): void {
  const { memory: cap } = limits();
  while (waiting.length > 0) {
    const [{ need, start, refuse }] = waiting;
    const free = roomUnder(cap) - promised();
    const tiles = tilesOf(need, cap);
    const lack = need.bytes + tiles - free;
    if (lack + Math.min((need.leave ?? 0) * cap, mostGrowth * need.bytes) > 0 && granted.size > 0) return;
    if (lack > 0 && !hasTidied) {
      tidy();
      host.soon(() => admit(true));
      return;
    }
    waiting.shift();
    const least = need.bytes + (need.tiles?.[0] ?? 0);
    if (least > free) refuse(tooMuch(least, free, cap));
    else start(Math.min(tiles, free - need.bytes));
    setCeiling(roomUnder(cap) + marginOf(cap) / 2, cap);
  }
  // What is held now may be garbage, and gone by the next call.
  if (granted.size === 0) setCeiling(cap - marginOf(cap), cap);
}

/** Waits until there is room, or fails if there is none with no other work going on. Never call it while holding a grant. */
export function reserve(need: Need, signal?: AbortSignal): Promise<Grant> {
  if (limits().memory === unlimited) {
    setCeiling(unlimited, unlimited);
    return Promise.resolve({ tiles: Infinity, release() {} });
  }
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw abortError(signal);
    const stopListening = onAbort(signal, () => {
      waiting.splice(waiting.indexOf(waiter), 1);
      waiter.refuse(abortError(signal as AbortSignal));
      host.soon(admit);
    });
    const waiter: Waiter = {
      need,
      start(tiles) {
        const share = { bytes: need.bytes + tiles };
        granted.add(share);
        stopListening();
        // Later, so that what the caller does next with the result is in the queue by then.
        resolve({ tiles, release: () => granted.delete(share) && host.soon(admit) });
      },
      refuse(error) {
        stopListening();
        reject(error);
      },
    };
    waiting.push(waiter);
    waiting.sort((a, b) => (a.need.leave ?? 0) - (b.need.leave ?? 0));
    host.soon(admit);
  });
}

export async function withMemory<T>(need: Need, signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  const { release } = await reserve(need, signal);
  return work().finally(release);
}

/** Refuses a large array that must be made now, such as the copy of a caller's, if it would pass the limit. */
export function checkRoom(bytes: number): void {
  const { memory: cap } = limits();
  if (cap === unlimited || bytes < mebibyte) return;
  const free = (): number => cap - marginOf(cap) / 2 - host.heldBytes();
  if (bytes > free()) tidy();
  if (bytes > free()) throw tooMuch(bytes, free(), cap);
  setCeiling(roomUnder(cap) + marginOf(cap) / 2 - bytes, cap);
}
