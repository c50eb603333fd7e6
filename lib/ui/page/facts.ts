import type { Blur } from '../../psf/blur.js';
import { blurFacts, describeBlur } from '../../report/describe.js';
import { heatMap, psfSheet } from '../../report/heat-map.js';
import { type AnyBlur, fieldOf } from './blur.js';
import { canvas, element } from './elements.js';
import { contextOf, paint } from './pixels.js';

/** Draws the kernel, and beside it what is known of the blur. */
export function showBlur(blur?: AnyBlur, found?: Blur): void {
  const field = blur && fieldOf(blur);
  if (field) paint(canvas('kernel'), heatMap(psfSheet(field), 0, 1));
  else contextOf(canvas('kernel'), 1, 1);
  const facts = [
    ...(found ? [['Verdict', found.verdict], ...blurFacts(found)] : []),
    ...(field ? [['Kernel', `${field.width} × ${field.height} px`]] : []),
  ];
  element('facts').replaceChildren(
    ...facts.flatMap((pair) =>
      pair.map((textContent, i) => Object.assign(document.createElement(i ? 'dd' : 'dt'), { textContent })),
    ),
  );
}

/** What became of the picture, in a sentence or two. */
export function verdictOf(found: Blur): string {
  const words = describeBlur(found);
  if (found.verdict === 'solved') return `Solved: ${words}.`;
  return `${words[0].toUpperCase()}${words.slice(1)}. The picture is unchanged; you may choose a kind of blur, or a box.`;
}
