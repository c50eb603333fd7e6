// Results in words.

import { short } from '../core/helpers.js';
import type { Blur } from '../psf/blur.js';

function kindOf(blur: Blur): string {
  switch (blur.model) {
    case 'motion':
      return `motion of ${short(blur.length)} px at ${short(blur.angle)}°`;
    case 'defocus':
      return `defocus of radius ${short(blur.radius)} px`;
    case 'gaussian':
      return `Gaussian blur of sigma ${short(blur.sigma)} px`;
    case 'shake':
      return `camera shake within ${blur.psf.width} × ${blur.psf.height} px${blur.field ? ' that changes across the frame' : ''}`;
    case 'none':
      return 'no blur found';
  }
}

export function describeBlur(blur: Blur): string {
  if (blur.model === 'none') return kindOf(blur);
  return `${kindOf(blur)}${blur.linearLight ? ', in linear light' : ''}, confidence ${blur.confidence.toFixed(2)}`;
}

/** The blur's fields under their names, for the report. */
export function blurFacts(blur: Blur): [string, string][] {
  const { field, linearLight, confidence, model } = blur;
  const parameters = Object.entries(blur).filter(([name]) => ['length', 'angle', 'radius', 'sigma'].includes(name));
  const measures = parameters.map(([name, value]): [string, string] => [
    name[0].toUpperCase() + name.slice(1),
    `${short(value as number)}${name === 'angle' ? '°' : ' px'}`,
  ]);
  if (field) measures.push(['Field', `${field.columns} × ${field.rows} PSFs`]);
  if (model !== 'none') measures.push(['Tone', linearLight ? 'linear light' : 'as stored']);
  return [['Model', model], ...measures, ['Confidence', confidence.toFixed(2)]];
}

/** What to try when no blur was found. */
export function adviceWhenSharp(model = 'auto'): string {
  if (model !== 'auto') return 'Try --region or another --model.';
  return 'To fit a blur anyway, add --model motion, defocus, gaussian or shake.';
}

/** A terminal acts on a control character that is pasted, so `printf` spells it. A line feed is safe between quotes. */
function quoted(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  const spelled = (control: string): string => `'"$(printf '\\${control.charCodeAt(0).toString(8)}')"'`;
  return `'${word.replaceAll("'", "'\\''").replace(/[^\n -~\x80-\uffff]/g, spelled)}'`;
}

/** The command as a POSIX shell would take it. Each argument stays one word, whatever it holds. */
export const commandLine = (args: string[]): string => ['deblur', ...args.map(quoted)].join(' ');
