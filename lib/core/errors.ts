/** Why a call failed. Codes are stable; messages are for people. */
export type ErrorCode =
  | 'INVALID_IMAGE'
  | 'INVALID_PSF'
  | 'INVALID_ARGUMENT'
  | 'INVALID_OPTION'
  | 'UNKNOWN_OPTION'
  | 'ILL_CONDITIONED'
  | 'LIMIT_EXCEEDED'
  | 'OUT_OF_MEMORY'
  | 'ABORTED'
  | 'READ_FAILED'
  | 'WRITE_FAILED'
  | 'INVALID_FILE'
  | 'UNSUPPORTED_FORMAT'
  | 'FORBIDDEN_PATH'
  | 'QUEUE_FAILED'
  | 'MISSING_DEPENDENCY'
  | 'ADDON_NOT_LOADED'
  | 'INTERNAL';

/** Every error that the package raises. An aborted job's has the code `ABORTED` and the name `AbortError`. */
export class DeblurError extends Error {
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
    this.name = code === 'ABORTED' ? 'AbortError' : 'DeblurError';
  }
}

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
  return new DeblurError(code, `${name} must be ${allowed}, but got ${describe(actual)}`);
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : describe(error);
}
