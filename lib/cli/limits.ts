import type { Command } from 'commander';
import { kebabCase } from '../core/helpers.js';
import { type Limits, limits } from '../index.js';
import { bytes, positiveInteger } from './values.js';

const meanings: Record<Exclude<keyof Limits, 'jobs'>, string> = {
  pixels: 'the most pixels in a picture',
  psfSize: 'the most pixels across a PSF',
  iterations: 'the most iterations or passes',
  matrixElements: 'the most elements in a matrix',
  memory: 'the most bytes for the process to hold, such as 500MB or 1GiB',
};

/** Each flag moves its limit as soon as it is read. */
export function addLimitFlags(command: Command): void {
  command.optionsGroup('Limits:');
  for (const name of Object.keys(meanings) as (keyof typeof meanings)[]) {
    const move = (text: string): number =>
      limits({ [name]: (name === 'memory' ? bytes : positiveInteger)(text) })[name];
    command.option(
      `--limit-${kebabCase(name)} <n>`,
      `${meanings[name]} (default: ${name === 'memory' ? "the container's limit" : limits()[name]})`,
      move,
    );
  }
}
