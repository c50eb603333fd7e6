import { vi } from 'vitest';
import { run } from '../../lib/cli/program.js';
import { limits } from '../../lib/index.js';
import { scratch } from '../support/files.js';

/** Runs the command line in this process, which is much quicker than starting another. */
export async function deblur(...args) {
  const output = { stdout: '', stderr: '' };
  const spies = ['stdout', 'stderr'].map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text, done) => {
      output[name] += text;
      done?.();
      return true;
    }),
  );
  const before = limits();
  try {
    return { status: await run(args), ...output };
  } finally {
    for (const spy of spies) spy.mockRestore();
    limits(before);
  }
}

/** Runs a line in which the words that start with ./ are files of a new folder. */
export function shell() {
  const path = scratch();
  return { path, run: (line) => deblur(...line.split(' ').map((word) => (word.startsWith('./') ? path(word) : word))) };
}
