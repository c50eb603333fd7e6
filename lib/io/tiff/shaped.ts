// tifffile's description: the shape of the array that was saved, and perhaps the letters of its axes.
import { type Directory, descriptionsOf, integerOf, tags } from '../directory.js';
import type { Layout } from './layout.js';

export const shapedDescription = (directory: Directory): string | undefined =>
  descriptionsOf(directory).find((text) => /^\{.*"shape": *\[/.test(text));

/** Axes without letters are taken as ImageJ's. A shape that is not of these pages was left by a program that changed them. */
export function shapedLayout(directory: Directory): Layout | undefined {
  const description = shapedDescription(directory) ?? '';
  const shape = /"shape": *\[([\d, ]{1,999})\]/.exec(description)?.[1].split(',').map(Number) ?? [];
  const ofPage = [tags.height, tags.width, tags.samplesPerPixel].map((tag) => integerOf(directory.get(tag)) ?? 1);
  const area = ofPage.reduce((a, b) => a * b);
  const sides = [...shape];
  let [held, taken] = [1, 0];
  for (; sides.length > 0 && (held < area || taken < 2); taken++) held *= sides.pop() as number;
  if (held !== area || sides.includes(0)) return undefined;
  const named = /"axes": *"([A-Z]+)"/.exec(description)?.[1].slice(0, sides.length) ?? '';
  const isNamed = /^[TZC]+$/.test(named) && new Set(named).size === sides.length;
  const letters = isNamed ? named : (['', 'Z', 'TZ'][sides.length] ?? 'TZC');
  // Any further axes count as time.
  while (sides.length > 3) sides.splice(0, 2, sides[0] * sides[1]);
  const [T, Z, C] = [...'TZC'].map((axis) => sides[letters.indexOf(axis)] ?? 1);
  return { sizes: { T, Z, C }, order: [...new Set([...[...letters].reverse(), ...'CZT'])].join(''), metadata: {} };
}
