// Writes the formats that hold every type of sample, and stacks.
import { DeblurError, messageOf } from '../core/errors.js';
import { flipRegion, flipRows } from '../core/rows.js';
import { type Content, gathered } from './content.js';
import { unsupported } from './errors.js';
import { encodeFits } from './fits/write.js';
import { checkHoldsStack, formats, type ImageFormat, warnOfLosses } from './formats.js';
import { encodeNpy } from './npy.js';
import type { Warn } from './options.js';
import { warnOfCompanions } from './series.js';
import type { Frames } from './stream.js';
import { encodeTiff } from './tiff/write.js';
import type { Version } from './zarr/ngff.js';
import { encodeZarr } from './zarr/write.js';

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
  if (count === 1 || ['tiff', 'fits', 'zarr'].includes(format)) return;
  throw unsupported(
    name,
    `${formats[format].label} cannot hold ${count} separate pictures, as TIFF, FITS and OME-Zarr can`,
    {
      remedy: 'page',
    },
  );
}

function topDown(frames: Frames): Frames {
  if (!frames.metadata.bottomUp) return frames;
  const read: Frames['read'] = async (time, group, box) =>
    flipRows({ ...box, data: await frames.read(time, group, flipRegion(box, frames.height)) }).data;
  return { ...frames, read };
}

export interface Coding {
  format: ImageFormat;
  zarrVersion?: Version;
}

async function encodeAs(parts: Frames[], { format, zarrVersion }: Coding, name: string, warn: Warn): Promise<Content> {
  if (format === 'tiff') return encodeTiff(parts.map(topDown), name, warn);
  if (format === 'zarr') return encodeZarr(parts.map(topDown), zarrVersion, name, warn);
  return format === 'fits' ? encodeFits(parts, warn) : encodeNpy(parts[0], warn);
}

/** One file of them all. Frames that are held are used up, and others are read when the file is written. */
export async function encodeFrames(parts: Frames[], coding: Coding, name: string, warn: Warn): Promise<Content> {
  const { format } = coding;
  checkHoldsParts(parts.length, format, name);
  checkHoldsStack(format, name);
  warnOfLosses(parts[0].metadata, format, warn);
  if (format !== 'zarr') warnOfCompanions(parts, warn);
  try {
    const content = await encodeAs(parts, coding, name, warn);
    return parts[0].isHeld ? await gathered(content) : content;
  } catch (cause) {
    throw encodingFailed(name, format, cause);
  }
}
