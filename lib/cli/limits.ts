import type { Command, OptionValues } from 'commander';
import { type Limits, limits } from '../index.js';
import { kebabCase } from './failure.js';
import { positiveInteger } from './values.js';

const meanings: Partial<Record<keyof Limits, string>> = {
  pixels: 'the most pixels in a picture',
  psfSize: 'the most pixels across a PSF',
  iterations: 'the most iterations or passes',
  matrixElements: 'the most elements in a matrix',
};

const names = Object.keys(meanings) as (keyof Limits)[];

export function addLimitFlags(command: Command): void {
  command.optionsGroup('Limits:');
  for (const name of names) {
    command.option(`--limit-${kebabCase(name)} <n>`, `${meanings[name]} (default: ${limits()[name]})`, positiveInteger);
  }
}

export function applyLimits(flags: OptionValues): void {
  limits(Object.fromEntries(names.map((name) => [name, flags[`limit${name[0].toUpperCase()}${name.slice(1)}`]])));
}
