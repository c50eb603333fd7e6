// PSFs and fields as text. Nothing here needs Node, since the page of `deblur ui` uses it too.
import { type Blur, isBlur, takeBlur } from '../../psf/blur.js';
import { isField, takeField, takePsf } from '../../psf/check.js';
import type { Psf, PsfField } from '../../psf/types.js';
import type { Warn } from '../options.js';
import { decodeText } from './characters.js';
import { formatArray, formatField, looksLikeField, parseField } from './field.js';
import type { StoredPsf } from './stored.js';
import { formatRows, parseTable } from './table.js';

export async function decodeTextPsf(name: string, bytes: Uint8Array, warn: Warn): Promise<StoredPsf | PsfField | Blur> {
  const text = await decodeText(name, bytes);
  return looksLikeField(text) ? parseField(text, name) : { ...(await parseTable(text, name, warn)), channels: 1 };
}

export async function formatTextPsf(psf: Psf | PsfField | Blur, extension: string): Promise<string> {
  if (isBlur(psf)) {
    const { psf: centre, field = { psfs: [centre], columns: 1, rows: 1 }, ...recipe } = takeBlur(psf);
    return formatField(
      field.psfs.map((node) => takePsf(node, false)),
      field.columns,
      field.rows,
      recipe,
    );
  }
  if (isField(psf)) {
    const { columns, rows } = takeField(psf, false);
    return formatField(
      psf.psfs.map((node) => takePsf(node, false)),
      columns,
      rows,
    );
  }
  const kernel = takePsf(psf, false);
  if (extension === '.json') return `${await formatArray(kernel)}\n`;
  return `${(await formatRows(kernel, { '.csv': ',', '.tsv': '\t' }[extension] ?? ' ')).join('\n')}\n`;
}
