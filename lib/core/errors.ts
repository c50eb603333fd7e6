/** Why a call failed. Codes are stable; messages are for people. */
export type ErrorCode =
  | 'INVALID_IMAGE'
  | 'INVALID_PSF'
  | 'INVALID_ARGUMENT'
  | 'INVALID_OPTION'
  | 'UNKNOWN_OPTION'
  | 'ILL_CONDITIONED'
  | 'WOULD_CLIP'
  | 'LIMIT_EXCEEDED'
  | 'OUT_OF_MEMORY'
  | 'ABORTED'
  | 'READ_FAILED'
  | 'WRITE_FAILED'
  | 'FILE_EXISTS'
  | 'INVALID_FILE'
  | 'UNSUPPORTED_FORMAT'
  | 'FORBIDDEN_PATH'
  | 'QUEUE_FAILED'
  | 'MISSING_DEPENDENCY'
  | 'ADDON_NOT_LOADED'
  | 'INTERNAL';

/** What would help. The message ends by saying it in the library's terms, and an interface may say it in its own. */
export type Remedy =
  | 'page'
  | 'volume'
  | 'psf'
  | 'gaussian'
  | 'voxel'
  | 'white'
  | 'floats'
  | 'format'
  | 'overwrite'
  | 'burst'
  | 'axes'
  | 'repair';

const remedies: Record<Remedy, string> = {
  page: 'choose one with page, from 0',
  volume: 'read it with readVolume',
  psf: 'give psf, or choose one plane with page, from 0',
  gaussian: 'use deconvolve with psf.gaussian, which holds the noise back',
  voxel: 'give voxel, in micrometres',
  white: 'write a TIFF, or give the level of white',
  floats: 'give the samples as floats, in a Float32Array',
  format: "write TIFF, FITS or .npy, or give depth: 'same' to clip them",
  burst: 'restoreFile makes one of its frames, with burst: true',
  axes: 'say whether they are, with channelsAreSlices',
  repair: 'repair: false uses it as it is',
  overwrite: 'give another name, or overwrite: true to replace it',
};

/** What an error knows beside its words. */
export interface ErrorDetails {
  /** The option or argument that is at fault. The message starts with its name. */
  option?: string;
  /** The key of `limits` that was passed. */
  limit?: string;
  remedy?: Remedy;
  /** The keys of the option `optics` that neither it nor the file gave. */
  lacking?: string[];
  /** An option that the method does not take, and the methods that do. */
  unsuited?: { option: string; methods: string[] };
}

/** Every error that the package raises. An aborted job's has the code `ABORTED` and the name `AbortError`. */
export class DeblurError extends Error {
  readonly code: ErrorCode;
  /** The message, less what it says of the details. */
  readonly reason: string;
  readonly details: ErrorDetails;

  constructor(code: ErrorCode, reason: string, { cause, ...details }: ErrorDetails & { cause?: unknown } = {}) {
    const { option, limit, remedy, lacking } = details;
    const advice = limit ? `raise it with limits({ ${limit} })` : remedy && remedies[remedy];
    super(
      inWords(option, reason, lacking ? `give optics: { ${lacking.join(', ')} }, or ${advice}` : advice),
      cause === undefined ? undefined : { cause },
    );
    this.code = code;
    this.reason = reason;
    this.details = details;
    this.name = code === 'ABORTED' ? 'AbortError' : 'DeblurError';
  }
}

/** A message of its three parts. */
export const inWords = (option: string | undefined, reason: string, advice: string | undefined): string =>
  `${option ? `${option} ` : ''}${reason}${advice ? `; ${advice}` : ''}`;

/** A short description of any value, for a message. It runs none of the value's own conversions. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return `'${value.length > 60 ? `${value.slice(0, 60)}…` : value}'`;
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) {
    const short = value.length <= 4 && value.every((item) => typeof item === 'number');
    return short ? `[${value.join(', ')}]` : `an array of ${value.length}`;
  }
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  return kind === 'Object' ? 'an object' : `${/^[AEIO]/.test(kind) ? 'an' : 'a'} ${kind}`;
}

/** The one form of an argument error: what it is called, what is allowed and what arrived. */
export function invalid(code: ErrorCode, name: string, allowed: string, actual: unknown): DeblurError {
  return new DeblurError(code, `must be ${allowed}, but got ${describe(actual)}`, { option: name });
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : describe(error);
}
