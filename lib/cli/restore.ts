import { type Command, Option } from 'commander';
import { copyOf } from '../core/image.js';
import { formats, resultFormatOf } from '../io/formats.js';
import { type Aids, loadAids } from '../pipeline/aids.js';
import type { Caller } from '../pipeline/caller.js';
import { sideFilesOf } from '../pipeline/history.js';
import { psfForms } from '../pipeline/named-blur.js';
import { checkSettings, type FileRestoreOptions, type RestoreFileOptions } from '../pipeline/options.js';
import { restoreFileFor } from '../pipeline/restore-file.js';
import { commandLine } from '../report/describe.js';
import { failureOf, UsageError } from './failure.js';
import {
  addEstimateFlags,
  addInputs,
  addOutputFlags,
  checkSavePsf,
  depthOption,
  type EstimateFlags,
  jsonOption,
  savePsfOption,
} from './flags.js';
import { areSeveral } from './inputs.js';
import { addMethodFlags, typedOptions } from './method.js';
import { addOpticsFlags } from './optics.js';
import { type FilePair, pairFiles } from './outputs.js';
import { begin, printContent, standardInput } from './pictures.js';
import { checkReportFlags, type ReportFlags, Reports } from './reports.js';
import { saveBlur, savePsfs } from './save-blur.js';
import { type SubmitFlags, submitAll } from './submit.js';
import { inSession, nameOf, printJson, printPath, type Session, standardStream } from './terminal.js';
import { grid, knownBlur, voxel } from './values.js';
import { type Shown, tell } from './wording.js';

interface Flags extends SubmitFlags, EstimateFlags, ReportFlags, Pick<FileRestoreOptions, 'grid'> {
  psf?: string;
  channelPsf?: string[];
}

/** What is the same for every input. */
interface Plan {
  options: RestoreFileOptions;
  aids: Aids;
  reports?: Reports;
  session: Session<Flags>;
}

async function restoreTask(pair: FilePair, { options, aids, reports, session }: Plan): Promise<void> {
  const { path: file, output } = pair;
  const { files, flags } = session;
  if (!begin(pair, session)) {
    reports?.addSkipped(pair);
    if (flags.json) await printJson({ file, output, skipped: true });
    return;
  }
  const name = nameOf(file);
  const toStream = output === standardStream;
  let shown!: Shown;
  const caller: Caller = {
    name,
    aids,
    needsSource: reports !== undefined,
    onPrincipal(subject, { after, ...rest }) {
      shown = { ...subject, ...rest, after: reports ? { ...after, data: copyOf(after.data) } : after };
    },
    ...(toStream && { write: printContent }),
  };
  const source = file === standardStream ? await standardInput(files.signal) : file;
  const destination = { output: toStream ? undefined : output, format: pair.format };
  const { format, record } = await session.job(name, (job) =>
    restoreFileFor(caller, source, { ...options, ...destination, ...files, ...job }),
  );
  const summary = tell(name, shown, session);
  if (flags.savePsf)
    await (shown.blur ? saveBlur(flags.savePsf, shown.blur, session) : savePsfs(flags.savePsf, shown.psfs, session));
  if (flags.savePsf && record.parts && !flags.psf)
    files.onWarning(`${flags.savePsf}: holds the blur of only one of ${record.parts.length} pictures`);
  await reports?.add(pair, shown, record, summary);
  if (flags.json) await printJson({ file, output, format, ...record });
  else if (!toStream) await printPath(output);
}

async function restoreAll(inputs: string[], command: Command, args: string[], session: Session<Flags>): Promise<void> {
  const { flags, files } = session;
  checkSavePsf(flags.savePsf, inputs, flags.grid !== undefined);
  checkReportFlags(flags);
  if (flags.queue !== undefined && flags.redis === undefined) throw new UsageError('--queue needs --redis');
  const options = { ...typedOptions(command), psf: flags.psf ?? flags.channelPsf };
  const mayBeStack = inputs.some((input) => formats[resultFormatOf(input) ?? 'tiff'].bits === 64);
  const settings = checkSettings({ ...options, ...files }, mayBeStack);
  const aids = flags.redis === undefined ? await loadAids(settings) : undefined;
  const isBatch = flags.outDir !== undefined && areSeveral(inputs);
  const written = [flags.savePsf, isBatch ? undefined : flags.report];
  const pairs = pairFiles(inputs, flags, { read: sideFilesOf(settings), written });
  if (!aids) return submitAll(pairs, options, session);

  const reports = flags.report ? new Reports(flags.report, isBatch, commandLine(args), session) : undefined;
  const onFailure = async (pair: FilePair, error: unknown, message: string): Promise<void> => {
    reports?.addFailed(pair, message);
    if (flags.json) await printJson(failureOf(pair.path, error, message));
  };
  try {
    await session.each(pairs, (pair) => restoreTask(pair, { options, aids, reports, session }), onFailure);
  } finally {
    if (!files.signal.aborted) await reports?.finish();
  }
}

/** Restoring is what `deblur` does when no command is named. `args` are repeated in the report. */
export function addRestoreAction(program: Command, args: string[]): void {
  addOutputFlags(addInputs(program))
    .addOption(depthOption())
    .addOption(jsonOption())
    .addOption(savePsfOption())
    .option('--report <file>', 'write an HTML page that compares before and after, or for a batch an index of them')
    .addOption(
      new Option('--redis <url>', 'have the workers of this queue do it, and wait for them').conflicts([
        'report',
        'savePsf',
      ]),
    )
    .option('--queue <name>', 'the name of that queue (default: deblur)');
  addEstimateFlags(program)
    .addOption(
      new Option(
        '--grid <CxR>',
        'find a blur that changes across the frame, on a grid such as 3x3; also with --psf stars',
      )
        .argParser(grid)
        .conflicts(['model', 'minConfidence', 'region', 'only']),
    )
    .addOption(
      new Option('--psf <blur>', `the blur is known: ${psfForms}, or a PSF, field or blur file`)
        .argParser(knownBlur)
        .conflicts(['model', 'minConfidence', 'region', 'maxSize']),
    )
    .addOption(
      new Option('--channel-psf <blur>', 'as --psf, given once for each channel')
        .argParser((text, earlier: string[] = []) => [...earlier, knownBlur(text)])
        .conflicts(['model', 'minConfidence', 'region', 'maxSize', 'grid', 'psf']),
    )
    .option('--voxel <x,z>', "the pixel size and the slice spacing in micrometres (default: the file's)", voxel)
    .option('--channels-are-slices', "the file's channels are slices that its writer mislabelled")
    .option('--no-channels-are-slices', 'they are channels, however many')
    .option('--centre-psf', "centre a PSF file's bead, even if its shift may be calibrated")
    .addOption(new Option('--no-repair', 'use a PSF file exactly as it is').conflicts('centrePsf'));
  addMethodFlags(addOpticsFlags(program)).action((inputs: string[], flags: Flags) =>
    inSession(flags, (session) => restoreAll(inputs, program, args, session)),
  );
}
