import { analyse } from 'chardet';
import { DeblurError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { unsupported } from '../errors.js';
import { mapPaced, pacer } from '../slices.js';

/** Half of the longest string that Node can hold. */
const mostBytes = 2 ** 28;

/** Each cell becomes an object, and a full heap cannot be caught, so cells are counted before the text is split. */
async function checkCellCount(text: string, name: string): Promise<void> {
  const pace = pacer();
  // Eight of the largest PSFs, or a 16 × 16 field of PSFs 180 pixels across.
  const most = Math.max(2 ** 23, 2 * limits().psfSize ** 2);
  const separator = /[\n\r,;\t[{] *| +/g;
  for (let count = 0; separator.test(text); count++) {
    if (count % 4096 === 0) await pace();
    if (count < most) continue;
    throw new DeblurError('LIMIT_EXCEEDED', `${name}: the file has more than ${most} cells`, { limit: 'psfSize' });
  }
}

const binaryKinds: [signature: string, advice: string][] = [
  ['MATLAB 5.0 MAT', 'a binary MATLAB file; save it with writematrix'],
  ['MATLAB 7.3 MAT', 'a binary MATLAB file; save it with writematrix'],
  ['PK\x03\x04', 'a workbook or an archive; save the table as CSV'],
  ['\xd0\xcf\x11\xe0', 'a workbook; save the table as CSV'],
];

const startsWith = (bytes: Uint8Array, signature: string): boolean =>
  String.fromCharCode(...bytes.subarray(0, signature.length)) === signature;

/** Digits are the same in every code page, and a title is not read. So only Unicode's encodings need telling apart. */
const encodingOf = (bytes: Uint8Array): string =>
  analyse(bytes.subarray(0, 2 ** 16)).find(({ name }) => /^UTF-(8|16)/.test(name))?.name ?? 'latin1';

/** The text of a file, whatever it was saved with: `\n` ends its lines, and digits, signs and quotes are ASCII. */
export async function decodeText(name: string, bytes: Uint8Array): Promise<string> {
  const kind = binaryKinds.find(([signature]) => startsWith(bytes, signature));
  if (kind) throw unsupported(name, `this is ${kind[1]}`);
  if (bytes.length > mostBytes) {
    throw new DeblurError('LIMIT_EXCEEDED', `${name}: ${bytes.length} bytes are past the ${mostBytes} of a PSF file`);
  }
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes('\0'))
    throw unsupported(name, 'neither a picture nor text in UTF-8, a code page, or UTF-16 with a byte-order mark');
  await checkCellCount(text, name);
  // Pieces end after a line feed, so that no line end is split.
  const pieces: string[] = [];
  for (let at = 0; at < text.length; at += pieces[pieces.length - 1].length)
    pieces.push(text.slice(at, text.indexOf('\n', at + 2 ** 16) + 1 || undefined));
  return (await mapPaced(pieces, inAscii)).join('');
}

function inAscii(text: string): string {
  const endOfFileMark = '\x1a';
  return text
    .replaceAll(endOfFileMark, '')
    .replace(/[\ufeff\u200b\u200e\u200f]/g, '')
    .replace(/\r\r\n|\r\n?|[\u2028\u2029]/g, '\n')
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/[\u201c\u201d]/g, '"');
}
