import { Command, CommanderError } from 'commander';
import { addBurstCommand } from './burst.js';
import { addCalibrateCommand } from './calibrate.js';
import { addEstimateCommand } from './estimate.js';
import { ExitError, exitStatus, UsageError } from './failure.js';
import { addDownsampleCommand, addSharpenCommand } from './filters.js';
import { addLimitFlags } from './limits.js';
import { addRestoreAction } from './restore.js';
import { addScoreCommand } from './score.js';
import { sayFailure } from './terminal.js';
import { addUiCommand } from './ui.js';
import { addWorkerCommand } from './worker.js';

const examples = `
Examples:
  deblur photo.jpg -o sharp.png                     estimate the blur and restore
  deblur photo.jpg -o sharp.png --psf motion:22,45  restore a known blur
  deblur stack.tif -o sharp.tif --psf psf.tif       a microscope's stack
  deblur m51.fits -o sharp.fits --psf stars         measure the blur from the stars
  deblur uploads --out-dir sharp --json             a folder, with a record of each file
  deblur burst IMG_*.jpg -o sharp.jpg               one picture from a burst or a video
  deblur score uploads --json                       how blurred each picture is
  deblur estimate photo.jpg --json                  only describe the blur
  deblur ui photo.jpg                               see and steer it in a browser

Exit status: 0 on success, 1 if an input failed, 2 on wrong usage.`;

function createProgram(args: string[]): Command {
  const program = new Command('deblur')
    .description('Take the blur out of pictures.')
    .usage('<pictures...> (-o <file> | --out-dir <folder>) [options]\n       deblur <command> [options]')
    .version(require('../../package.json').version)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: (message, write) => write(message.replace(/^error:/, 'deblur:')) })
    .addHelpText('after', examples)
    .hook('preSubcommand', (_, command) => {
      if (args[0].startsWith('-')) throw new UsageError(`options go after the command: deblur ${command.name()} …`);
    });
  addRestoreAction(program, args);
  addBurstCommand(program, args);
  addScoreCommand(program);
  addEstimateCommand(program);
  addCalibrateCommand(program);
  addSharpenCommand(program);
  addDownsampleCommand(program);
  addUiCommand(program);
  addWorkerCommand(program);
  for (const command of [program, ...program.commands]) addLimitFlags(command);
  return program.helpCommand(true);
}

/** Runs the command line, and returns its exit status. */
export async function run(args: string[]): Promise<number> {
  const program = createProgram(args);
  try {
    if (args.length === 0) program.help({ error: true });
    // An unset shell variable leaves an empty word, which would pass for a flag that was left out.
    if (args.includes('')) throw new UsageError(`argument ${args.indexOf('') + 1} is empty`);
    await program.parseAsync(args, { from: 'user' });
    return exitStatus.success;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? exitStatus.success : exitStatus.usage;
    if (error instanceof ExitError) return error.status;
    sayFailure(error);
    return UsageError.covers(error) ? exitStatus.usage : exitStatus.failure;
  }
}
