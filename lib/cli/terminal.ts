import { constants } from 'node:os';
import { SingleBar } from 'cli-progress';
import type { JobOptions } from '../index.js';
import { systemReason } from '../io/files.js';
import { ExitError, exitStatus, explain, isLoadError } from './failure.js';

/** The name that stands for standard input or output. */
export const standardStream = '-';

export const nameOf = (input: string): string => (input === standardStream ? 'standard input' : input);

/** A file's name may hold a line break or a terminal's escape code. */
export const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);

/** Writes one line to standard error, over the progress bar if there is one. */
export function say(message: string): void {
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}deblur: ${printable(message)}\n`);
}

/** A core that did not load has several lines to say. In any other message a line break comes from a user's text. */
export function sayFailure(error: unknown): void {
  for (const line of isLoadError(error) ? error.message.split('\n') : [explain(error)]) say(line);
}

/** Standard output cannot be written. */
export class OutputError extends Error {
  constructor(cause: unknown) {
    super(`standard output cannot be written: ${systemReason(cause)}`, { cause });
  }
}

/** Whether a reader such as `head` has had enough. */
export const isClosedPipe = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'EPIPE';

/** Writes a result to standard output. If that fails, so does the whole command. */
export function print(result: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(typeof result === 'string' ? `${result}\n` : result, (cause) =>
      cause ? reject(new OutputError(cause)) : resolve(),
    );
  });
}

export const printJson = (value: object): Promise<void> => print(JSON.stringify(value));

/** Names a file that was written. That is the result, so the work goes on though nobody reads of it. */
export const printPath = (path: string): Promise<void> =>
  print(printable(path)).catch((error) => {
    if (!isClosedPipe(error.cause)) throw error;
  });

export interface SessionFlags {
  quiet?: boolean;
  threads?: number;
}

/** What a command needs while it runs. */
export class Session<Flags extends SessionFlags = SessionFlags> {
  /** For the functions of `deblur/io`. */
  readonly files: { signal: AbortSignal; onWarning: (message: string) => void };

  constructor(
    readonly flags: Flags,
    signal: AbortSignal,
  ) {
    this.files = { signal, onWarning: (message) => say(message) };
  }

  /** Says what was found or done. Unlike a warning, it is silenced by --quiet. */
  note(message: string): void {
    if (!this.flags.quiet) say(message);
  }

  /** Runs a job of the library, with a progress bar on a terminal. */
  async job<T>(label: string, start: (options: JobOptions) => Promise<T>): Promise<T> {
    const options = { signal: this.files.signal, threads: this.flags.threads };
    if (this.flags.quiet || !process.stderr.isTTY) return start(options);
    const bar = new SingleBar({
      format: (_, { progress }) => {
        const cells = '█'.repeat(Math.round(24 * progress)).padEnd(24, '░');
        return `${cells} ${String(Math.floor(100 * progress)).padStart(3)}% ${printable(label)}`;
      },
      stream: process.stderr,
      clearOnComplete: true,
      // Cuts the line to the terminal's width, and leaves the terminal's own wrapping alone.
      linewrap: true,
    });
    bar.start(1, 0);
    try {
      return await start({ ...options, onProgress: (fraction) => bar.update(fraction) });
    } finally {
      bar.stop();
    }
  }

  /** Does the work for each input. A failure gets a line that names its input, and the rest go on. */
  async each<Item extends { path: string; refusal?: Error }>(
    inputs: Item[],
    work: (input: Item) => Promise<void>,
    onFailure?: (input: Item, error: unknown, message: string) => Promise<void>,
  ): Promise<void> {
    let failures = 0;
    for (const input of inputs) {
      try {
        this.files.signal.throwIfAborted();
        if (input.refusal) throw input.refusal;
        await work(input);
      } catch (error) {
        this.files.signal.throwIfAborted();
        // It is no fault of this input, and every other would fail too.
        if (isLoadError(error) || error instanceof OutputError) throw error;
        const [name, reason] = [nameOf(input.path), explain(error)];
        const message = [': ', ', '].some((mark) => reason.startsWith(name + mark)) ? reason : `${name}: ${reason}`;
        say(message);
        await onFailure?.(input, error, message);
        failures++;
      }
    }
    if (failures === 0) return;
    if (inputs.length > 1) say(`${failures} of ${inputs.length} pictures failed`);
    throw new ExitError(exitStatus.failure);
  }
}

const stopSignals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const statusAfter = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/**
 * Hears the first signal to stop, until the returned function is called. The second ends the process at once, but by
 * way of `exit`, on which a half-written file is removed.
 */
export function onStopSignal(listener: (name: NodeJS.Signals) => void): () => void {
  let isStopping = false;
  const hear = (name: NodeJS.Signals): void => {
    if (isStopping) process.exit(statusAfter(name));
    isStopping = true;
    listener(name);
  };
  for (const name of stopSignals) process.on(name, hear);
  return () => {
    for (const name of stopSignals) process.off(name, hear);
  };
}

/** Runs a command. Ctrl-C stops its job and removes a half-written file. */
export async function inSession<Flags extends SessionFlags>(
  flags: Flags,
  work: (session: Session<Flags>) => Promise<void>,
) {
  const controller = new AbortController();
  const release = onStopSignal((name) => controller.abort(new ExitError(statusAfter(name))));
  try {
    await work(new Session(flags, controller.signal));
  } catch (error) {
    controller.signal.throwIfAborted();
    throw error;
  } finally {
    release();
  }
}
