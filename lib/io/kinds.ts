// Tells the kinds of picture, and what is taken for one, by their first bytes.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: these are bytes.
import { isBmp } from './bmp.js';
import { isNetpbm } from './netpbm.js';

/** In order: MP4, HEIF and Canon's CR3 share a first box, whose brands tell them apart. */
const signatures = {
  jpeg: /^\xff\xd8\xff/,
  png: /^\x89PNG/,
  tiff: /^(II[*+]\0|MM\0[*+])/,
  gif: /^GIF8[79]a/,
  webp: /^RIFF....WEBP/s,
  raw: /^(....ftypcrx |FUJIFILMCCD-RAW|IIR[OS]\x08|MMOR|IIU\0)/s,
  avif: /^....ftyp(....){0,12}avi[fs]/s,
  heic: /^....ftyp(....){0,12}(he[iv][cxms]|m[is]f1)/s,
  // MP4 and QuickTime, AVI, Matroska and WebM, MPEG's streams, Windows Media, Flash, and astronomers' SER.
  video:
    /^(\0...(ftyp|moov|wide)|....mdat|RIFF....AVI |\x1a\x45\xdf\xa3|\0\0\x01\xba|G@\0.{185}G|....G@\0.{189}G|0&\xb2u|FLV\x01|LUCAM-RECORDER)/s,
};

export type Kind = keyof typeof signatures | 'bmp' | 'netpbm';

export function kindOf(bytes: Buffer): Kind | undefined {
  if (isBmp(bytes)) return 'bmp';
  if (isNetpbm(bytes)) return 'netpbm';
  const start = bytes.toString('latin1', 0, 200);
  return (Object.keys(signatures) as (keyof typeof signatures)[]).find((kind) => signatures[kind].test(start));
}
