import { constants } from 'node:os';
import { SingleBar } from 'cli-progress';
import { DeblurError } from '../core/errors.js';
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

/** Writes a result to standard output. */
export function print(result: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(typeof result === 'string' ? `${result}\n` : result, (cause) => {
      if (!cause) resolve();
      else
        reject(new DeblurError('WRITE_FAILED', `standard output cannot be written: ${systemReason(cause)}`, { cause }));
    });
  });
}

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
  async each(inputs: string[], work: (input: string, index: number) => Promise<void>): Promise<void> {
    let failures = 0;
    for (const [index, input] of inputs.entries()) {
      try {
        await work(input, index);
      } catch (error) {
        this.files.signal.throwIfAborted();
        // It is no fault of this input, and every other would fail too.
        if (isLoadError(error)) throw error;
        const [name, reason] = [nameOf(input), explain(error)];
        say(reason.startsWith(`${name}: `) ? reason : `${name}: ${reason}`);
        failures++;
      }
    }
    if (failures === 0) return;
    if (inputs.length > 1) say(`${failures} of ${inputs.length} pictures failed`);
    throw new ExitError(exitStatus.failure);
  }
}

const stopSignals = ['SIGINT', 'SIGTERM'] as const;

/**
 * Hears the first signal to stop, until the returned function is called. The second finds no listener, and so ends the
 * process at once.
 */
export function onStopSignal(listener: (name: NodeJS.Signals) => void): () => void {
  const release = (): void => {
    for (const name of stopSignals) process.off(name, listener).off(name, release);
  };
  for (const name of stopSignals) process.on(name, listener).on(name, release);
  return release;
}

/** Runs a command. Ctrl-C stops its job and removes a half-written file. */
export async function inSession<Flags extends SessionFlags>(
  flags: Flags,
  work: (session: Session<Flags>) => Promise<void>,
) {
  const controller = new AbortController();
  const release = onStopSignal((name) => controller.abort(new ExitError(128 + constants.signals[name])));
  try {
    await work(new Session(flags, controller.signal));
  } catch (error) {
    controller.signal.throwIfAborted();
    throw error;
  } finally {
    release();
  }
}
