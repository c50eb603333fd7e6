import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { systemReason, writeAtomically } from '../io/files.js';
import type { Picture } from '../ui/files.js';
import { explain, UsageError } from './failure.js';
import { openPicture } from './pictures.js';
import { inSession, onStopSignal, print, say } from './terminal.js';
import { integerFrom } from './values.js';

async function exportPage(folder: string): Promise<void> {
  const files = (await import('../ui/server.js')).readPage();
  await mkdir(folder, { recursive: true }).catch((error) => {
    throw new Error(`${folder}: ${systemReason(error)}`);
  });
  for (const { name, bytes } of files) await writeAtomically(join(folder, name), bytes);
  await print(join(folder, 'index.html'));
}

async function serve(path: string | undefined, flags: { port?: number; export?: string }): Promise<void> {
  if (flags.export && path) throw new UsageError('--export writes the page alone, and takes no picture');
  if (flags.export) return exportPage(flags.export);
  const [{ servePage }, { pictureFor }] = await Promise.all([
    import('../ui/server.js'),
    import('../ui/served-files.js'),
  ]);
  let given: Picture | undefined;
  if (path)
    await inSession({}, async (session) => {
      given = pictureFor(path, await openPicture(path, session));
    });
  const { url, close } = await servePage(flags.port ?? 0, given, explain).catch((error) => {
    throw error.syscall === 'listen'
      ? new Error(`port ${flags.port}: ${systemReason(error)}; give another --port`)
      : error;
  });
  try {
    const stopped = new Promise(onStopSignal);
    await print(url);
    say('Open that address in a browser. Ctrl-C stops.');
    await stopped;
  } finally {
    close();
  }
}

export function addUiCommand(program: Command): void {
  program
    .command('ui')
    .description('serve a page in which to see and steer a restoration')
    .argument('[picture]', 'the picture to open')
    .option('--port <n>', 'the port on 127.0.0.1 (default: any that is free)', integerFrom(0, 65535))
    .addOption(new Option('--export <folder>', 'write the page as static files, and serve nothing').conflicts('port'))
    .action(serve);
}
