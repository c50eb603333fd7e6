// Results in words.

import type { BurstFrame, BurstResult } from '../burst/types.js';
import { short } from '../core/helpers.js';
import { isCurved, type Tone } from '../core/tone.js';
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
      return `camera shake of ${short(blur.size)} px${blur.field ? ' that changes across the frame' : ''}`;
    case 'none':
      if (blur.verdict === 'sharp') return 'sharp: no blur found';
      if (blur.size === 0) return 'unsolved: it is too flat or too small to show a blur';
      return `unsolved: it is blurred by about ${short(blur.size)} px, but no blur was found that can be trusted (confidence ${blur.confidence.toFixed(2)})`;
  }
}

export function describeBlur(blur: Blur): string {
  if (blur.model === 'none') return kindOf(blur);
  return `${kindOf(blur)}${blur.linearLight ? ', in linear light' : ''}, confidence ${blur.confidence.toFixed(2)}`;
}

interface Joined extends Pick<BurstResult, 'reference' | 'common' | 'moved'> {
  frames: { name: string; use: BurstFrame['use'] }[];
}

export function describeBurst({ frames, reference, common, moved }: Joined): string {
  const used = frames.filter(({ use }) => use !== 'left out').length;
  const kinds = {
    seeing: 'the blur of the air',
    shake: 'shake',
    motion: 'motion',
    defocus: 'defocus',
    gaussian: 'softness',
  };
  return [
    `${used < frames.length ? `${used} of ` : ''}${frames.length} frames, with ${frames[reference].name} as the reference`,
    ...(common === 'none' ? [] : [`they have ${kinds[common]} in common`]),
    ...(moved >= 0.001
      ? [`${short(Math.round(1000 * moved) / 10)}% of the picture moved, and is the reference's alone`]
      : []),
  ].join('; ');
}

export const describeTone = (tone: Tone): string =>
  !isCurved(tone) ? 'as stored' : `linear light, by gamma ${short(tone.gamma)} and contrast ${short(tone.contrast)}`;

/** The blur's fields under their names, for the report. */
export function blurFacts(blur: Blur): [string, string][] {
  const { field, tone, confidence, model } = blur;
  const parameters = Object.entries(blur).filter(([name]) =>
    ['size', 'length', 'angle', 'radius', 'sigma'].includes(name),
  );
  const measures = parameters.map(([name, value]): [string, string] => [
    name[0].toUpperCase() + name.slice(1),
    `${short(value as number)}${name === 'angle' ? '°' : ' px'}`,
  ]);
  if (field) measures.push(['Field', `${field.columns} × ${field.rows} PSFs`]);
  if (model !== 'none') measures.push(['Tone', describeTone(tone)]);
  return [['Model', model], ...measures, ['Confidence', confidence.toFixed(2)]];
}

/** A terminal acts on a control character that is pasted, so `printf` spells it. A line feed is safe between quotes. */
function quoted(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  const spelled = (control: string): string => `'"$(printf '\\${control.charCodeAt(0).toString(8)}')"'`;
  return `'${word.replaceAll("'", "'\\''").replace(/[^\n -~\x80-\uffff]/g, spelled)}'`;
}

/** The command as a POSIX shell would take it. Each argument stays one word, whatever it holds. */
export const commandLine = (args: string[]): string => ['deblur', ...args.map(quoted)].join(' ');
