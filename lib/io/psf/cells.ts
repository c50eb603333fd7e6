// From lines of text to rows of cells, which are not yet numbers.

import Papa from 'papaparse';
import { findPaced, mapPaced, pacer } from '../slices.js';

export type Separator = ' ' | ',' | ';';

export interface Line {
  /** Counted from 1. */
  line: number;
  text: string;
}

export interface Row {
  line: number;
  cells: string[];
}

/** A spreadsheet's #N/A or #DIV/0! is a cell, and so is a percentage. */
const comment = /#(?!N\/A|NV\b|[A-Z]+(?:\/0)?[!?])|^\s*(?:%|```)|\s%(?=\s*\p{L})|(?:^|\s)\/\//u;

export async function linesOf(text: string): Promise<Line[]> {
  const lines = await mapPaced(text.split('\n'), (whole, index) => ({
    line: index + 1,
    text: whole.slice(0, comment.exec(whole)?.index),
  }));
  return lines.filter(({ text }) => /[^\s,;"]/.test(text));
}

/** The pieces of a line, whichever separator it has. Enough to tell numbers from a title. */
export const wordsOf = (text: string): string[] => text.split(/[\s,;"']+/).filter(Boolean);

export const looksNumeric = (word: string): boolean =>
  /^[+-]?(?:\.?\d[\d.]*(?:[ed][+-]?\d+)?%?|nan|na|inf|infinity)$|^#/i.test(word);

/** The first word that is not a number. A line without one is a row of the table. */
export const strayWord = (text: string): string | undefined => wordsOf(text).find((word) => !looksNumeric(word));

/** Tabs count as spaces, but for the empty cells between them. */
export async function separatorOf(lines: Line[]): Promise<Separator> {
  const some = (pattern: RegExp) => findPaced(lines, ({ text }) => pattern.test(text));
  if (await some(/;\s*[^\s;]/)) return ';';
  if (await some(/,\s+\S|\s,|",|,"/)) return ',';
  // In "0,5 0,25" the commas are decimal.
  return (await some(/[^\s,][ \t]+[^\s,;]/)) || !(await some(/,/)) ? ' ' : ',';
}

export function splitLine({ line, text }: Line, separator: Separator): Row {
  // MATLAB ends a row with a semicolon.
  const row = separator === ';' ? text : text.replace(/;\s*$/, '');
  // In CSV a quote opens a cell only at its very start.
  const csv = row.replace(/(^|[,;\t]) +"/g, '$1"');
  const [fields] = Papa.parse<string[]>(csv, { delimiter: separator === ' ' ? '\t' : separator, newline: '\n' }).data;
  const cells = fields.flatMap((field) =>
    separator === ' '
      ? field
          .replaceAll('"', '')
          .trim()
          .split(/[ \u3000]+/)
      : field.trim(),
  );
  while (cells.at(-1) === '') cells.pop();
  return { line, cells };
}

const literalStart = /^\s*(?:[\w.]+\s*=\s*)?(?:[\w.]+\(\s*)?\[\s*(?:$|[[\d.+-])/;

/**
 * The rows of an array as NumPy prints it or as MATLAB or JSON spell it, or `undefined` when the text is not one.
 * `after` is the first line past the array, or the last line if the array is never closed.
 */
export async function literalRows(
  lines: Line[],
): Promise<{ rows: Row[]; closed: boolean; after?: number } | undefined> {
  const first = lines.findIndex(({ text }) => literalStart.test(text));
  if (first < 0 || lines.slice(0, first).some(({ text }) => !strayWord(text))) return undefined;
  const rows: Row[] = [];
  let row: Row | undefined;
  let depth = 0;
  let tokens = 0;
  const pace = pacer();
  for (let index = first; index < lines.length; index++) {
    const { line, text } = lines[index];
    for (const [token] of text.slice(index === first ? text.indexOf('[') : 0).matchAll(/[[\];]|[^\s,[\];]+/g)) {
      if (++tokens % 1024 === 0) await pace();
      if ('[];'.includes(token)) {
        depth += Number(token === '[') - Number(token === ']');
        row = undefined;
        if (depth === 0) return { rows, closed: true, after: lines[index + 1]?.line };
      } else if (row) {
        row.cells.push(token);
      } else {
        row = { line, cells: [token] };
        rows.push(row);
      }
    }
    // NumPy wraps a long row inside its own brackets; in MATLAB a new line is a new row.
    if (depth === 1) row = undefined;
  }
  return { rows, closed: false, after: lines.at(-1)?.line };
}
