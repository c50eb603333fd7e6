// Makers hide previews where only their own programs can find them, so we look for the JPEGs themselves.
import { markers } from './jpeg/segments.js';

/** More than a preview has before its scan. It bounds the search in bytes that only look like the start of one. */
const mostSegments = 64;

/** Where the scan starts, if an unbroken chain of segments leads from `at` to one. */
function scanAfter(bytes: Buffer, at: number): number | undefined {
  for (let count = 0; count < mostSegments && at + 4 <= bytes.length && bytes[at] === 0xff; count++) {
    if (bytes[at + 1] === markers.scan) return count > 0 ? at : undefined;
    if (bytes[at + 1] < 0xc0) break;
    at += 2 + bytes.readUInt16BE(at + 2);
  }
  return undefined;
}

/**
 * Fills every JPEG among some bytes with zeros, so that the offsets of all else hold. Minolta and Sony overwrite the
 * first byte of theirs, and one in a maker's note may be cut off by the end of the block.
 */
export function wipeJpegs(bytes: Buffer): void {
  const [start, end] = [Buffer.of(markers.start, 0xff), Buffer.of(0xff, markers.end)];
  for (let at = bytes.indexOf(start, 1); at >= 0; at = bytes.indexOf(start, at + 1)) {
    const scan = scanAfter(bytes, at + 1);
    if (scan === undefined) continue;
    const last = bytes.indexOf(end, scan);
    bytes.fill(0, at - 1, last < 0 ? bytes.length : last + end.length);
  }
}
