// What runs the declared operations: the N-API addon, or the WebAssembly module.
import type { ErrorCode } from './errors.js';
import type { Operations } from './operations.js';

export type Operation = keyof Operations;
/** Arrays among these are borrowed while a job runs, so pass it only arrays that no user holds. */
export type ArgumentsOf<Name extends Operation> = Parameters<Operations[Name]>[0];
export type ResultOf<Name extends Operation> = ReturnType<Operations[Name]>;

/** Hears a fraction while a job runs, and then null with the result or the failure. */
export type Listener<Result> = (fraction: number | null, result: Result, code?: ErrorCode, message?: string) => void;

export interface Backend {
  level: string;
  levels: string[];
  cores: number;
  /** Whether it works on copies of the arrays that it borrows. */
  copies: boolean;
  /** Gives the id of the job. `memory` is the workspace that its tiles should keep to. */
  start<Name extends Operation>(
    name: Name,
    args: ArgumentsOf<Name>,
    threads: number,
    listener: Listener<ResultOf<Name>>,
    memory?: number,
  ): number;
  cancel(id: number): void;
  lowerPriority(): void;
  /** What it throws has the `code` of the failure. */
  runSync<Name extends Operation>(name: Name, args: ArgumentsOf<Name>, threads: number): ResultOf<Name>;
}

/** All that the library asks of the system around it: host.ts in Node, and host.browser.ts in a page. */
export interface Host {
  loadBackend(): Backend;
  /** The bytes that the process may hold, or Infinity. */
  memoryLimit(): number;
  heldBytes(): number;
  collectGarbage(): void;
  /** Calls back in a later turn of the event loop. */
  soon(callback: () => void): void;
  warn(message: string): void;
  /** The same bytes in the host's own kind of array, if `like` is one. */
  bytesLike(like: Uint8Array, bytes: Uint8Array): Uint8Array;
}
