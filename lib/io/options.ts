import { unlessAborted } from '../core/abort.js';
import { type JobOptions, jobRules, runJob } from '../core/job.js';
import { mebibyte, withMemory } from '../core/memory.js';
import { callback } from '../core/options.js';

export type Warn = (message: string) => void;

/** What every function of `deblur/io` takes. */
export interface FileOptions extends JobOptions {
  /** Hears what could not be kept, such as 16 bits in a JPEG. Default: `process.emitWarning`. */
  onWarning?: Warn;
}

export interface ReadOptions extends FileOptions {
  /** Which picture of a multi-page file to read, from 0. Left out, such a file is refused; of an MPO or a FITS file the first is read. */
  page?: number;
}

export const fileRules = { ...jobRules, onWarning: callback<Warn>() };

/** The warning handler of a call, with the file's name before each message. */
export function warnerFor({ onWarning }: FileOptions, name: string): Warn {
  const warn = onWarning ?? ((message) => process.emitWarning(message, 'DeblurWarning'));
  return (message) => warn(`${name}: ${message}`);
}

/** Runs a codec as a job. A codec cannot be stopped, so an abort rejects at once and drops its result. */
export function runCodec<T>(options: FileOptions, body: () => Promise<T>): Promise<T> {
  return runJob(options, () => unlessAborted(body(), options.signal));
}

/** Decodes so many bytes of samples when there is room for `copies` of them, and after that for the work that they are read for,
 * which starts with one more. */
export const whenDecodable = <T>(
  bytes: number,
  copies: number,
  signal: AbortSignal | undefined,
  decode: () => Promise<T>,
): Promise<T> => withMemory({ bytes: (copies + 1) * bytes + 4 * mebibyte, leave: 0.4 }, signal, decode);
