/** Prints a Markdown table. Numbers get `digits` decimals. */
export function printTable(header: string[], rows: (string | number)[][], digits = 2): void {
  const cells = [
    header,
    ...rows.map((row) => row.map((cell) => (typeof cell === 'number' ? cell.toFixed(digits) : cell))),
  ];
  const widths = header.map((_, column) => Math.max(3, ...cells.map((row) => (row[column] ?? '').length)));
  cells.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  for (const row of cells)
    console.log(`| ${widths.map((width, column) => (row[column] ?? '').padEnd(width)).join(' | ')} |`);
  console.log();
}

export { mean } from '../../lib/core/helpers.js';

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];
