// The stored form of jobs, results and failures. docs/servers.md specifies it. Jobs outlive releases, so a version
// that has been released is read for ever, and any change of meaning needs a new one.
import { types } from 'node:util';
import { DeblurError, describe, type ErrorCode, invalid } from '../core/errors.js';
import { jobRules as controlRules, type JobOptions } from '../core/job.js';
import { boolean, checkOptions, integer, isRecord, type Rule, rule } from '../core/options.js';
import { isPath } from '../io/files.js';
import { formatRule, type ImageFormat, qualityRule } from '../io/formats.js';
import type { RestoredFile } from '../pipeline/caller.js';
import {
  asksForBurst,
  type BurstFileOptions,
  checkBurstSettings,
  checkSettings,
  type FileRestoreOptions,
  type RestoreFileOptions,
  type Without,
} from '../pipeline/options.js';
import type { RestoreRecord } from '../pipeline/record.js';
import type { Blur } from '../psf/blur.js';
import type { Psf } from '../psf/types.js';
import { loadBlur, storeBlur } from './blurs.js';

type JobFields = Pick<FileRestoreOptions, 'overwrite' | 'format' | 'quality' | 'psf'>;

/** A file to restore, as `restoreFile` does. The paths of a `psf` or a `mask` are on the worker, like that of `input`. */
export interface QueueJob extends JobFields {
  /** The bytes of a file, its path on the worker, or the paths of a burst. A relative path starts at the worker's first `read` folder. */
  input: string | Uint8Array | readonly string[];
  /** Where the worker writes the result; a relative path starts at its first `write` folder. Left out, the result comes back as bytes. */
  output?: string;
  /** The other options of `restoreFile`. A function cannot be stored, and a `mask` only as a path. */
  options?: Without<
    RestoreFileOptions | BurstFileOptions,
    keyof JobFields | keyof JobOptions | 'output' | 'mask' | 'onWarning' | 'onChoice'
  > & { mask?: string };
}

/** What a job made. */
export interface QueueResult {
  /** The file that was written, as the job named it. */
  output?: string;
  /** The bytes of the file, when the job named no `output`. */
  data?: Uint8Array;
  format: ImageFormat;
  /** What was done. The result of a job of version 1 has none. */
  record?: RestoreRecord;
  /** The whole blur, unless the job gave a bare PSF. As another job's `psf`, it gives this result again. That of a job of version 1 lacks its `psf`. */
  blur?: Without<Blur, 'psf'> & { psf?: Psf };
  /** The noise that was measured, when the job gave no `psf`. */
  noise?: number;
  /** What could not be kept, such as 16 bits in a JPEG. */
  warnings: string[];
}

const versions = [1, 2] as const;
type Version = (typeof versions)[number];

/** A stored job, checked and ready to run. */
export interface CheckedJob extends Omit<QueueJob, 'input'> {
  version: Version;
  /** Left out, the file is in the store. */
  input?: string | readonly string[];
  keepSeconds: number;
}

export type StoredJob = Omit<CheckedJob, 'psf'> & { psf?: unknown };

export type StoredResult = Omit<QueueResult, 'data' | 'blur'> & { version: Version; blur?: unknown };

/** A child of a job: one piece of the plan that lies beside the job's output. */
export interface StoredPiece {
  version: 3;
  of: { id: string; timestamp: number };
  piece: number;
}

/** Nothing, if what was found in Redis is no piece. */
export function loadPiece(stored: unknown): StoredPiece | undefined {
  if (!isRecord(stored) || stored.version !== 3 || stored.piece === undefined) return undefined;
  const idRule = rule<string>('the id of a job', (value) => typeof value === 'string');
  const of = checkOptions(stored.of, {}, { id: idRule, timestamp: integer({ min: 0 }) }, 'job.of.');
  return { version: 3, of, piece: integer({ min: 0 })(stored.piece, 'job.piece') };
}

const pathRule = rule<string>('a path', isPath);
const recordRule = rule<Record<string, unknown>>('an object', isRecord);
const arePaths = (value: unknown): boolean =>
  isPath(value) || (Array.isArray(value) && value.length > 0 && Array.from(value).every(isPath));
const pathsRule = rule<string | string[]>('a path or a list of paths', arePaths);
const inputRule = rule<string | string[] | Uint8Array>(
  'a path or a Uint8Array, or a list of paths',
  (value) => arePaths(value) || types.isUint8Array(value),
);
/** `checkSettings` knows what a blur may be. */
const anyRule: Rule<unknown> = (value) => value;
const firstRules = { output: pathRule, format: formatRule, quality: qualityRule, psf: recordRule, options: recordRule };
const jobRules = { ...firstRules, overwrite: boolean, psf: anyRule };
export const defaultKeepSeconds = 86_400;
export const keepSecondsRule = integer({ min: 1, max: 2 ** 31 });

const refuse = (option: string, reason: string): DeblurError =>
  new DeblurError('INVALID_OPTION', reason, { option: `options.${option}` });

/** Checks what a job asks for, and gives a copy of its options. */
function checkStorable(input: unknown, options: Record<string, unknown> = {}, fields: object): QueueJob['options'] {
  for (const [key, value] of Object.entries(options).filter(([, value]) => value !== undefined)) {
    if (Object.hasOwn(jobRules, key)) throw refuse(key, `belongs beside the options, as job.${key}`);
    if (Object.hasOwn(controlRules, key) || typeof value === 'function')
      throw refuse(key, 'cannot be stored in a queue: a job holds no functions, signal or threads');
  }
  if (options.mask !== undefined && !isPath(options.mask))
    throw invalid('INVALID_OPTION', 'options.mask', 'a path, since a mask cannot be stored in a queue', options.mask);
  if (Number.isNaN(options.missing))
    throw refuse('missing', 'cannot be NaN in a queue, and need not be: NaN in a file is missing by itself');
  (asksForBurst(input, options) ? checkBurstSettings : checkSettings)({ ...options, ...fields });
  return JSON.parse(JSON.stringify(options));
}

/** Checks a job, and copies it into its stored form and the file that goes with it, if any. */
export function storeJob(job: QueueJob, keepSeconds: number): { stored: StoredJob; file?: Buffer } {
  const { input, options, ...fields } = checkOptions(job, jobRules, { input: inputRule }, 'job.');
  const stored: StoredJob = {
    version: 2,
    ...fields,
    options: checkStorable(input, options, fields),
    psf: fields.psf && storeBlur(fields.psf),
    keepSeconds,
  };
  return types.isUint8Array(input)
    ? { stored, file: Buffer.from(input) }
    : { stored: { ...stored, input: structuredClone(input) } };
}

/** What was stored, and its version, which must be one that this release reads. */
function versioned<Stored>(stored: Stored, what: string): [Version, Omit<Stored, 'version'>] {
  const { version, ...fields } = isRecord(stored) ? stored : { version: undefined };
  if (versions.includes(version as Version)) return [version as Version, fields as Omit<Stored, 'version'>];
  const known = `this release of deblur reads versions ${versions.join(' and ')}`;
  throw new DeblurError('QUEUE_FAILED', `The ${what} has version ${describe(version)}, and ${known}`);
}

/** A job of version 1 with the defaults that it was written for. Its format waits for the picture: see `perform`. */
function withFirstDefaults(task: CheckedJob): CheckedJob {
  const { method } = (task.options ?? {}) as { method?: string };
  const boundary = method === 'direct' ? { boundary: 'zero' as const } : {};
  return { quality: 95, ...task, overwrite: true, options: { ...boundary, depth: 'same', ...task.options } };
}

/** Checks what was found in Redis, where any program may have put it. */
export function loadJob(stored: unknown): CheckedJob {
  const [version, found] = versioned(stored, 'job');
  const rules = { ...(version === 1 ? firstRules : jobRules), input: version === 1 ? pathRule : pathsRule };
  const { input, keepSeconds, options, psf, ...rest } = checkOptions(
    found,
    rules,
    { keepSeconds: keepSecondsRule },
    'job.',
  );
  const fields = { ...rest, psf: psf === undefined ? undefined : (loadBlur(psf) as CheckedJob['psf']) };
  const task = { version, input, keepSeconds, ...fields, options: checkStorable(input, options, fields) };
  return version === 1 ? withFirstDefaults(task) : task;
}

/** A result has the version of its job, since whoever submitted that reads it. */
export function storeResult({ version, output }: CheckedJob, { format, record, blur }: RestoredFile): StoredResult {
  const found = blur && { blur: storeBlur(version === 1 ? { ...blur, psf: undefined } : blur), noise: record.noise };
  return { version, output, format, ...(version > 1 && { record }), ...found, warnings: record.warnings };
}

export function loadResult(stored: StoredResult): QueueResult {
  const [, { blur, ...result }] = versioned(stored, 'result');
  return blur ? { ...result, blur: loadBlur(blur) as QueueResult['blur'] } : result;
}

/** BullMQ keeps only the message of a failure, so the code goes in front of it. */
export const storeFailure = ({ code, message }: DeblurError): string => `${code}: ${message}`;

export function loadFailure(reason: string): DeblurError {
  const [, code, message] = /^([A-Z_]+): (.*)$/s.exec(reason) ?? [];
  if (code) return new DeblurError(code as ErrorCode, message);
  return new DeblurError('QUEUE_FAILED', `The queue gave the job up: ${reason}`);
}
