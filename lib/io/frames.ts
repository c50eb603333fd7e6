// Writes the formats that hold every type of sample, and stacks.
import { DeblurError, messageOf } from '../core/errors.js';
import { type CheckedImage, copyOf } from '../core/image.js';
import { isFloats, type Samples } from '../core/samples.js';
import { unsupported } from './errors.js';
import { encodeFits } from './fits/write.js';
import { checkHoldsStack, formats, type ImageFormat } from './formats.js';
import { encodeNpy } from './npy.js';
import type { Warn } from './options.js';
import type { Frames } from './series.js';
import { encodeTiff } from './tiff/write.js';

/** A private copy of samples that are to be written. NaN marks those that are missing, and infinity is a fault. */
export function takeToWrite({ data }: CheckedImage, name: string): Samples {
  const copy = copyOf(data);
  const index = isFloats(copy) ? Math.max(copy.indexOf(Infinity), copy.indexOf(-Infinity)) : -1;
  if (index < 0) return copy;
  throw new DeblurError(
    'INVALID_IMAGE',
    `${name}.data must hold finite numbers or NaN, but has ${copy[index]} at index ${index}`,
  );
}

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

/** One file of them all. Uses the frames up. */
export async function encodeFrames(
  given: Frames | Frames[],
  format: ImageFormat,
  name: string,
  warn: Warn,
): Promise<Buffer[]> {
  const parts = [given].flat();
  const [frames] = parts;
  checkHoldsParts(parts.length, format, name);
  checkHoldsStack(format, name);
  try {
    if (format === 'tiff') return await encodeTiff(frames, name, warn);
    return await (format === 'fits' ? encodeFits : encodeNpy)(frames, warn);
  } catch (cause) {
    throw encodingFailed(name, format, cause);
  }
}
