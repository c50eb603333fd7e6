// Writes the formats that hold every type of sample, and stacks.
import { DeblurError, messageOf } from '../core/errors.js';
import { flipRows } from '../core/rows.js';
import { unsupported } from './errors.js';
import { encodeFits } from './fits/write.js';
import { checkHoldsStack, formats, type ImageFormat, warnOfLosses } from './formats.js';
import { encodeNpy } from './npy.js';
import type { Warn } from './options.js';
import type { Frames } from './series.js';
import { encodeTiff } from './tiff/write.js';

export function encodingFailed(name: string, format: ImageFormat, cause: unknown): DeblurError {
  if (cause instanceof DeblurError) return cause;
  return new DeblurError(
    'WRITE_FAILED',
    `${name}: cannot be encoded as ${formats[format].label}: ${messageOf(cause)}`,
    { cause },
  );
}

/** Refuses a format that cannot hold so many separate pictures or stacks. */
export function checkHoldsParts(count: number, format: ImageFormat, name: string): void {
  if (count === 1 || format === 'tiff' || format === 'fits') return;
  throw unsupported(name, `${formats[format].label} cannot hold ${count} separate pictures, as TIFF and FITS can`, {
    remedy: 'page',
  });
}

const topDown = (frames: Frames): Frames =>
  frames.metadata.bottomUp
    ? { ...frames, data: frames.data.map((data) => flipRows({ ...frames, data }).data) }
    : frames;

/** One file of them all. Uses the frames up. */
export async function encodeFrames(
  given: Frames | Frames[],
  format: ImageFormat,
  name: string,
  warn: Warn,
): Promise<Buffer[]> {
  const parts = [given].flat();
  checkHoldsParts(parts.length, format, name);
  checkHoldsStack(format, name);
  warnOfLosses(parts[0].metadata, format, warn);
  try {
    if (format === 'tiff') return await encodeTiff(parts.map(topDown), name, warn);
    return await (format === 'fits' ? encodeFits(parts, warn) : encodeNpy(parts[0], warn));
  } catch (cause) {
    throw encodingFailed(name, format, cause);
  }
}
