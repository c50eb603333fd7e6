import { DeblurError, inWords, messageOf, type Remedy } from '../core/errors.js';
import { kebabCase } from '../core/helpers.js';
import { opticsFlags } from '../pipeline/optics.js';

export const exitStatus = { success: 0, failure: 1, usage: 2 };

/** The command cannot be carried out as it was typed, whatever the files hold. */
export class UsageError extends Error {
  /** Options reach the library as they were typed, so its complaints about them are usage errors too. */
  static covers(error: unknown): boolean {
    const isOption = error instanceof DeblurError && ['INVALID_OPTION', 'UNKNOWN_OPTION'].includes(error.code);
    return isOption || error instanceof UsageError;
  }
}

/** The result of one of the library's checks, whose refusal is then a usage error. */
export function asUsage<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

/** Ends the command with a status, when all has been said already. */
export class ExitError extends Error {
  constructor(readonly status: number) {
    super(`Exit status ${status}`);
  }
}

export const isLoadError = (error: unknown): error is DeblurError =>
  error instanceof DeblurError && error.code === 'ADDON_NOT_LOADED';

const opticsFlag = (key: string): string | undefined => opticsFlags[key as keyof typeof opticsFlags];

/** A name of several words is a flag's. One of a single word may be a shape's parameter, and reads well either way. */
const flagOf = (option: string): string =>
  opticsFlag(/^optics\.(\w+)/.exec(option)?.[1] ?? '') ??
  (/^[a-z]+([A-Z][a-z]+)+$/.test(option) ? (opticsFlag(option) ?? `--${kebabCase(option)}`) : option);

const remedies: Record<Remedy, string> = {
  page: 'choose one with --page, from 0',
  volume: 'with --psf, all of its planes are restored',
  psf: 'give --psf, or choose one plane with --page, from 0',
  gaussian: 'restore it with --psf gaussian:SIGMA, which holds the noise back',
  voxel: 'give --voxel X,Z in micrometres',
  white: 'write a TIFF, or give the level of white with --white',
  floats: '--depth float keeps it',
  format: 'write TIFF, FITS or .npy, or give --depth same to clip them',
  burst: 'deblur burst makes one of its frames',
  axes: 'give --channels-are-slices or --no-channels-are-slices',
  repair: '--no-repair uses it as it is',
  overwrite: 'give another name, or --overwrite to replace it',
};

/** An error's message in the terms of the command line. */
export function explain(error: unknown): string {
  if (!(error instanceof DeblurError)) return messageOf(error);
  const { option, limit, remedy, unsuited, lacking } = error.details;
  if (unsuited) return `--${kebabCase(unsuited.option)} needs --method '${unsuited.methods.join("' or '")}'`;
  const advice = limit ? `raise it with --limit-${kebabCase(limit)}` : remedy && remedies[remedy];
  const flags = lacking?.map(opticsFlag).join(' ');
  return inWords(option && flagOf(option), error.reason, flags ? `give ${flags}, or ${advice}` : advice);
}

/** The line of --json for a file that failed. A usage error here is a result that would replace its input. */
export function failureOf(file: string, error: unknown, message: string): object {
  const code = error instanceof DeblurError ? error.code : error instanceof UsageError ? 'FILE_EXISTS' : 'INTERNAL';
  return { file, error: { code, message } };
}
