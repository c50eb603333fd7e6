import { type Command, Option } from 'commander';
import { copyOf } from '../core/image.js';
import type { Caller } from '../pipeline/caller.js';
import type { BurstFileOptions } from '../pipeline/options.js';
import { restoreFileFor } from '../pipeline/restore-file.js';
import { commandLine, describeBurst } from '../report/describe.js';
import { ExitError, exitStatus, explain, failureOf, isLoadError, UsageError } from './failure.js';
import {
  addFinishFlags,
  addSessionFlags,
  depthOption,
  formatOption,
  overwriteOption,
  qualityOption,
  whiteOption,
} from './flags.js';
import { checkDestinations, singleTask } from './outputs.js';
import { printContent, standardInput } from './pictures.js';
import { checkReportFlags, type ReportFlags, Reports } from './reports.js';
import { inSession, nameOf, printJson, printPath, type Session, say, standardStream } from './terminal.js';
import { integerFrom, notNegative, region } from './values.js';
import { type Shown, tell } from './wording.js';

interface Flags extends ReportFlags, Pick<BurstFileOptions, 'from' | 'to' | 'reference' | 'finish'> {
  output: string;
}

async function restoreBurst(inputs: string[], args: string[], session: Session<Flags>): Promise<void> {
  const { files, flags } = session;
  const { output, report, json, from, to, reference, only, finish, quality, depth, white, overwrite } = flags;
  checkReportFlags(flags);
  if (inputs.length > 1 && inputs.includes(standardStream))
    throw new UsageError('standard input must be the only input, such as a video');
  const pair = singleTask({ path: inputs[0], place: '' }, output, flags.format);
  checkDestinations([output, report], inputs, overwrite);
  const toStream = output === standardStream;
  let shown: Shown | undefined;
  const caller: Caller = {
    ...(inputs[0] === standardStream && { name: nameOf(standardStream) }),
    ...(toStream && { write: printContent }),
    needsSource: report !== undefined,
    onPrincipal(subject, { after, ...rest }) {
      shown = { ...subject, ...rest, after: report ? { ...after, data: copyOf(after.data) } : after };
    },
  };
  const source = inputs[0] === standardStream ? await standardInput(files.signal) : inputs;
  const destination = { output: toStream ? undefined : output, format: pair.format, overwrite, quality, depth };
  const options = { burst: true as const, from, to, reference, only, finish, white, ...destination, ...files };
  const { format, record } = await session.job(output, (job) => restoreFileFor(caller, source, { ...options, ...job }));
  const summary = record.burst
    ? `Restored from ${describeBurst(record.burst)}.`
    : tell(nameOf(inputs[0]), shown as Shown, session);
  if (record.burst) session.note(summary);
  if (report && shown) await new Reports(report, false, commandLine(args), session).add(pair, shown, record, summary);
  if (json) await printJson({ files: inputs, output, format, ...record });
  else if (!toStream) await printPath(output);
}

/** With --json a failure has its line too. */
async function tellFailure(error: unknown, [first]: string[], { files, flags }: Session<Flags>): Promise<never> {
  if (!flags.json || files.signal.aborted || isLoadError(error) || UsageError.covers(error)) throw error;
  say(explain(error));
  await printJson(failureOf(first, error, explain(error)));
  throw new ExitError(exitStatus.failure);
}

/** `args` are repeated in the report. */
export function addBurstCommand(program: Command, args: string[]): void {
  const command = addSessionFlags(program.command('burst'))
    .description('make one sharp picture from a burst or a video')
    .argument(
      '<frames...>',
      'pictures of one scene, a folder of them, a multi-page TIFF or GIF, a FITS cube, SER, a video, or - for standard input',
    )
    .optionsGroup('The frames:')
    .option('--from <seconds>', 'where in a video to start', notNegative)
    .option('--to <seconds>', 'where in a video to stop', notNegative)
    .option(
      '--reference <n>',
      'the frame whose view the result has, from 0 (default: the sharpest, and with --only the first)',
      integerFrom(0),
    )
    .addOption(
      new Option(
        '--only <l,t,w,h>',
        'a box of the reference to follow, such as a number plate; the rest stays as it is',
      ).argParser(region),
    );
  addFinishFlags(command.optionsGroup('Restoring:'))
    .optionsGroup('Output:')
    .requiredOption('-o, --output <file>', 'where the result goes, or - for standard output')
    .addOption(formatOption())
    .addOption(qualityOption())
    .addOption(depthOption())
    .addOption(whiteOption())
    .addOption(overwriteOption())
    .option('--json', "print the record as one line of JSON, with each frame's weight, shift and kernel")
    .option('--report <file>', 'write an HTML page that compares the result with the reference, and lists the frames')
    .action((inputs: string[], flags: Flags) =>
      inSession(flags, (session) =>
        restoreBurst(inputs, args, session).catch((error) => tellFailure(error, inputs, session)),
      ),
    );
}
