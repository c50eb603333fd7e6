import { type JobOptions, jobRules, runJob, unlessAborted } from '../core/job.js';
import { callback } from '../core/options.js';

export type Warn = (message: string) => void;

/** What every function of `deblur/io` takes. */
export interface FileOptions extends JobOptions {
  /** Hears what could not be kept, such as 16 bits in a JPEG. Default: `process.emitWarning`. */
  onWarning?: Warn;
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
