// What an AVIF or a HEIC says of its tones, which their decoders pass over.
import type { Metadata } from '../core/image.js';
import { unsupported } from './errors.js';
import type { NamedBytes } from './files.js';
import { codedProfile, hdrCurves } from './icc.js';
import type { Warn } from './options.js';

/** The boxes that lead to a picture's properties, and the bytes before the boxes in each. */
const containers: Record<string, number> = { meta: 4, iprp: 0, ipco: 0, iinf: 6 };

/** Of an MP4 too. `end` is counted from the start of the box around it. */
export function* boxesOf(bytes: Buffer, depth = 0): Generator<{ type: string; content: Buffer; end: number }, void> {
  for (let at = 0; at + 8 <= bytes.length; ) {
    const [stated, type] = [bytes.readUInt32BE(at), bytes.toString('latin1', at + 4, at + 8)];
    // 0 is all that is left, and 1 says that 64 bits follow.
    const length = stated === 1 && at + 16 <= bytes.length ? bytes.readUIntBE(at + 10, 6) : stated || bytes.length - at;
    if (length < 8) return;
    const content = bytes.subarray(at + 8, at + length);
    if (depth < 3 && Object.hasOwn(containers, type)) yield* boxesOf(content.subarray(containers[type]), depth + 1);
    at += length;
    yield { type, content, end: at };
  }
}

/** Refuses an HDR picture, and says what is lost of another. */
export function checkTones({ name, bytes }: NamedBytes, curve: number, warn: Warn): void {
  if (hdrCurves[curve])
    throw unsupported(
      name,
      `it is an HDR picture with the ${hdrCurves[curve].name} curve; export it as SDR, or as a linear float TIFF`,
    );
  const boxes = [...boxesOf(bytes)];
  const has = (box: string, mark: string) => boxes.some(({ type, content }) => type === box && content.includes(mark));
  if (has('infe', 'tmap') || has('auxC', 'hdrgainmap')) warn('its HDR gain map is not kept');
  if (has('mpvd', 'ftyp')) warn('its motion video is not kept');
}

export function metadataOfAvif(file: NamedBytes, channels: number, warn: Warn): Metadata {
  // The first is the main picture's. One with a gain map has another, for the HDR picture that the two make.
  const colour = [...boxesOf(file.bytes)].find(
    ({ type, content }) => type === 'colr' && content.length >= 10 && content.toString('latin1', 0, 4) === 'nclx',
  );
  const [primaries, curve, matrix] = colour ? [4, 6, 8].map((at) => colour.content.readUInt16BE(at)) : [];
  checkTones(file, curve, warn);
  // Encoders leave red, green and blue unmixed when they are to lose nothing.
  return {
    icc: codedProfile([primaries, curve], channels),
    compression: matrix === 0 ? { lossless: true } : undefined,
  };
}
