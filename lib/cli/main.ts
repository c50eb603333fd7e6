#!/usr/bin/env node
import { run } from './program.js';
import { isClosedPipe, OutputError, sayFailure } from './terminal.js';

// Our own writes hear of a failure by their callbacks. This is for the others, such as --help.
let fault: Error | undefined;
process.stdout.on('error', (error) => {
  if (!isClosedPipe(error)) fault = error;
});
process.once('beforeExit', () => {
  if (!fault || process.exitCode) return;
  sayFailure(new OutputError(fault));
  process.exitCode = 1;
});
process.stderr.on('error', () => {});

run(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
