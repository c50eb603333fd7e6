import { extname } from 'node:path';
import { checkOptions } from '../../core/options.js';
import { isField, takeField, takePsf } from '../../psf/check.js';
import type { Psf, PsfField } from '../../psf/types.js';
import { checkPath, fileError, loadSource, type Source, unsupported, writeAtomically } from '../files.js';
import { formatOfPath, formats } from '../formats.js';
import { looksLikeImage } from '../header.js';
import { type FileOptions, fileRules, runCodec, warnerFor } from '../options.js';
import { decodeText } from './characters.js';
import { formatArray, formatField, looksLikeField, parseField } from './field.js';
import { decodeKernel, encodeKernel } from './picture.js';
import { formatRows, parseTable } from './table.js';

/**
 * Reads a PSF from a picture or a table of numbers, or a field of PSFs from a field file. The content decides, not the
 * name. Taps are `Float64Array`s of the values as stored. What is ambiguous in a table is refused with its line.
 */
export async function readPsf(source: Source, options?: FileOptions): Promise<Psf | PsfField> {
  const checked = checkOptions(options, fileRules);
  return runCodec(checked, async () => {
    const file = await loadSource(source, checked.signal);
    const { name, bytes } = file;
    if (bytes.length === 0) throw fileError(name, 'the file is empty');
    if (looksLikeImage(bytes)) return { ...(await decodeKernel(file, checked)), channels: 1 };
    const text = decodeText(file);
    if (looksLikeField(text)) return parseField(text, name);
    return { ...parseTable(text, name, warnerFor(checked, name)), channels: 1 };
  });
}

/** Refuses a name whose format cannot hold a PSF, or a field. */
export function checkPsfPath(path: string, forField: boolean): void {
  const format = formatOfPath(path);
  if (format && forField) throw unsupported(path, 'a picture cannot hold a field of PSFs; use .json');
  if (format && format !== 'png' && format !== 'tiff') {
    throw unsupported(path, `${formats[format].label} would change the PSF; use .txt, .csv, .tif or .png`);
  }
}

function encodePsf(psf: Psf | PsfField, path: string): string | Promise<Buffer> {
  checkPsfPath(path, isField(psf));
  if (isField(psf)) {
    const { columns, rows } = takeField(psf, false);
    return formatField(
      psf.psfs.map((node) => takePsf(node, false)),
      columns,
      rows,
    );
  }
  const kernel = takePsf(psf, false);
  const format = formatOfPath(path);
  if (format === 'png' || format === 'tiff') return encodeKernel(kernel, format, path);
  const extension = extname(path).toLowerCase();
  if (extension === '.json') return `${formatArray(kernel)}\n`;
  return `${formatRows(kernel, { '.csv': ',', '.tsv': '\t' }[extension] ?? ' ').join('\n')}\n`;
}

/**
 * Writes a PSF as the extension says: `.csv`, `.tsv`, `.json`, a float `.tif`, a 16-bit `.png` scaled to its peak, and
 * otherwise numbers with spaces between. A field is written as a field file, which is JSON. Text keeps every digit.
 * The file appears whole or not at all.
 */
export async function writePsf(path: string | URL, psf: Psf | PsfField, options?: FileOptions): Promise<void> {
  const name = checkPath(path);
  const checked = checkOptions(options, fileRules);
  await runCodec(checked, async () => writeAtomically(name, await encodePsf(psf, name), checked.signal));
}
