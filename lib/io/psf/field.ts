// The field file, which docs/files.md defines. Every version that was ever written must stay readable.
import { describe, messageOf } from '../../core/errors.js';
import { checkLimit } from '../../core/limits.js';
import { isRecord } from '../../core/options.js';
import { type Blur, takeBlur } from '../../psf/blur.js';
import type { Kernel, Psf, PsfField } from '../../psf/types.js';
import { fileError, unsupported } from '../errors.js';
import { pacer } from '../slices.js';
import { formatRows } from './table.js';

const formatName = 'deblur-psf-field';
/** Version 2 adds "blur". A field alone is still written as version 1, which every release reads. */
const version = { ofField: 1, ofBlur: 2 };

export const looksLikeField = (text: string): boolean => /^[^\S\n]*\{/m.test(text);

function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const reason = messageOf(cause).replace(/\s+/g, ' ');
    const position = /at position (\d+)/.exec(reason)?.[1];
    const line = position ? `line ${text.slice(0, Number(position)).split('\n').length}: ` : '';
    throw fileError(name, `${line}the field file is truncated or is not JSON (${reason})`, cause);
  }
}

function parseNode(rows: unknown, where: string, name: string): Psf {
  if (!Array.isArray(rows) || !Array.isArray(rows[0]) || rows[0].length === 0) {
    throw fileError(name, `${where} must be an array of rows of numbers, but is ${describe(rows)}`);
  }
  const [width, height] = [rows[0].length, rows.length];
  checkLimit('psfSize', Math.max(width, height), `${name}: the size of ${where}`);
  for (const [y, row] of rows.entries()) {
    if (!Array.isArray(row) || row.length !== width) {
      throw fileError(name, `${where}[${y}] must be a row of ${width} numbers, but is ${describe(row)}`);
    }
    const x = row.findIndex((tap) => !Number.isFinite(tap));
    if (x >= 0) throw fileError(name, `${where}[${y}][${x}] must be a finite number, but is ${describe(row[x])}`);
  }
  return { data: Float64Array.from(rows.flat()), width, height, channels: 1 };
}

export function parseField(text: string, name: string): PsfField | Blur {
  const file = parseJson(text, name);
  if (!isRecord(file) || file.format !== formatName) {
    throw unsupported(name, `not a field file, which has "format": "${formatName}"`);
  }
  const count = (key: string): number => {
    const value = file[key];
    if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 1) return value;
    throw fileError(name, `"${key}" must be an integer of at least 1, but is ${describe(value)}`);
  };
  if (count('version') > version.ofBlur) {
    throw unsupported(
      name,
      `the field file has version ${file.version}, and this deblur reads ${version.ofBlur}; update it`,
    );
  }
  const [columns, rows] = [count('columns'), count('rows')];
  const { psfs } = file;
  if (!Array.isArray(psfs) || psfs.length !== columns * rows) {
    throw fileError(name, `"psfs" must be an array of ${columns} × ${rows} PSFs, but is ${describe(psfs)}`);
  }
  const field = { psfs: psfs.map((node, index) => parseNode(node, `psfs[${index}]`, name)), columns, rows };
  if (file.version === version.ofField) return field;
  if (!isRecord(file.blur)) throw fileError(name, `"blur" must be an object, but is ${describe(file.blur)}`);
  try {
    return takeBlur({ ...file.blur, psf: field.psfs[psfs.length >> 1], ...(psfs.length > 1 && { field }) });
  } catch (cause) {
    throw fileError(name, messageOf(cause), cause);
  }
}

/** A kernel as a JSON array of rows, one a line. */
export async function formatArray(kernel: Kernel, indent = ''): Promise<string> {
  const rows = (await formatRows(kernel, ', ')).map((row) => `${indent}  [${row}]`);
  return `${indent}[\n${rows.join(',\n')}\n${indent}]`;
}

export async function formatField(
  kernels: Kernel[],
  columns: number,
  rows: number,
  recipe?: Omit<Blur, 'psf' | 'field'>,
): Promise<string> {
  const arrays: string[] = [];
  const pace = pacer();
  for (const kernel of kernels) {
    arrays.push(await formatArray(kernel, '    '));
    await pace();
  }
  const head = Object.entries({
    format: formatName,
    version: recipe ? version.ofBlur : version.ofField,
    ...(recipe && { blur: recipe }),
    columns,
    rows,
  })
    .map(([key, value]) => `  "${key}": ${JSON.stringify(value)},\n`)
    .join('');
  return `{\n${head}  "psfs": [\n${arrays.join(',\n')}\n  ]\n}\n`;
}
