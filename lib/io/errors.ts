import { DeblurError, type ErrorDetails } from '../core/errors.js';

export function fileError(name: string, reason: string, cause?: unknown): DeblurError {
  return new DeblurError('INVALID_FILE', `${name}: ${reason}`, { cause });
}

export const truncated = (name: string, reason: string, cause?: unknown): DeblurError =>
  fileError(name, `the file is truncated or damaged (${reason})`, cause);

export const unsupported = (name: string, reason: string, details?: ErrorDetails): DeblurError =>
  new DeblurError('UNSUPPORTED_FORMAT', `${name}: ${reason}`, details);
