#!/usr/bin/env node
import { run } from './program.js';

// A reader such as `head` may close the pipe early. A write that matters hears of it by its own callback.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

run(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
