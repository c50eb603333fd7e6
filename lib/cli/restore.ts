import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { historyOf } from '../core/cards.js';
import type { DeconvolveOptions, Image } from '../index.js';
import { isTiff } from '../io/directory.js';
import { unsupported } from '../io/errors.js';
import { type NamedBytes, writeAtomically } from '../io/files.js';
import { isFits } from '../io/fits/read.js';
import { formatOfPath, formats } from '../io/formats.js';
import { asPicture, isSeries, openSeries, unzipped } from '../io/open.js';
import { openImage, pictureOf } from '../io/read.js';
import { commandLine } from '../report/describe.js';
import type { Report } from '../report/report.js';
import { UsageError } from './failure.js';
import { addEstimateFlags, addInputs, addOutputFlags, checkSavePsf, savePsfOption } from './flags.js';
import { type Blurs, type KnownBlur, loadKnownBlur, parseKnownBlur, psfForms, type Subject } from './known-blur.js';
import { addMethodFlags, loadMask, typedOptions } from './method.js';
import { planTasks } from './outputs.js';
import { type Destination, encodeResult, type FileFlags, type Made, writeEach } from './pictures.js';
import { type Restoration, type RestoreFlags, restoreOne } from './restoration.js';
import { saveBlur, savePsfs } from './save-blur.js';
import { planeByPlane, restoreSeries } from './series.js';
import { inSession, type Session, standardStream } from './terminal.js';
import { grid, voxel } from './values.js';

interface Flags extends FileFlags, RestoreFlags {
  mask?: string;
  report?: string;
}

/** What is the same for every input. */
interface Plan {
  known?: Blurs;
  options: DeconvolveOptions;
  command: string;
  session: Session<Flags>;
}

async function writeSideOutputs(
  { name, source }: Subject,
  restoration: Restoration,
  { options, command, session }: Plan,
) {
  const { savePsf, report } = session.flags;
  const { found, psfs } = restoration;
  if (savePsf) await (found ? saveBlur(savePsf, found, session) : savePsfs(savePsf, psfs, session));
  if (!report) return;
  const { renderReport } = await import('../report/report.js');
  const { width, height, slices, data } = source;
  const size = `${[width, height, ...(slices ? [slices] : [])].join(' × ')} px, ${8 * data.BYTES_PER_ELEMENT} bits`;
  const facts: Report['facts'] = [
    ...restoration.facts,
    ['Method', options.method ?? 'auto'],
    [slices ? 'Stack' : 'Picture', size],
  ];
  const page = await renderReport({
    ...restoration,
    psf: psfs[0],
    title: basename(name),
    before: source,
    facts,
    command,
  });
  await writeAtomically(report, page, session.files.signal);
}

/** A FITS header records the command, and the voxel size that was typed is kept. */
function annotated(image: Image, { command, session }: Plan): Image {
  const { fits, voxelSize } = image.metadata ?? {};
  const { voxel } = session.flags;
  if (!fits && !voxel) return image;
  const notes = {
    ...(fits && { fits: { ...fits, cards: [...fits.cards, ...historyOf(command)] } }),
    ...(voxel && { voxelSize: { ...voxelSize, ...voxel } }),
  };
  return { ...image, metadata: { ...image.metadata, ...notes } };
}

async function restoreFile(given: NamedBytes, destination: Destination, plan: Plan): Promise<Made> {
  const { known, options, session } = plan;
  const { page, depth } = session.flags;
  let finish: Made['finish'];
  const restore = async (subject: Subject): Promise<Image> => {
    const restoration = await restoreOne(subject, known, options, session);
    // Of several time points, the first is reported.
    finish ??= () => writeSideOutputs(subject, restoration, plan);
    return annotated(restoration.after, plan);
  };

  const file = await unzipped(given);
  // sharp reads more kinds of TIFF page than we do.
  const mayBeStack = known && isSeries(file) && (page === undefined || isFits(file.bytes));
  const series = mayBeStack ? await openSeries(file, page, session.files) : undefined;
  if (series && (!asPicture(series) || (known?.isDeep && series.slices > 1))) {
    const planes = series.format === 'fits' && !known?.isDeep ? planeByPlane(series) : series;
    return { bytes: await restoreSeries(planes, destination, session, restore), finish };
  }
  if (!known && page === undefined && isTiff(file.bytes) && isSeries(file)) {
    throw unsupported(
      file.name,
      'it has several pages; give --psf to restore them as a stack, or choose one with page, from 0',
    );
  }
  const picture = {
    ...given,
    ...(series ? await pictureOf(series, session.files.signal) : await openImage(given, { ...session.files, page })),
  };
  const format = destination.format ?? (depth && formats[picture.format ?? 'png'].bits < 64 ? 'tiff' : undefined);
  const after = await restore({ name: file.name, source: picture.image });
  return {
    bytes: await encodeResult(
      { ...picture, isAsStored: picture.isAsStored && file === given },
      after,
      { ...destination, format },
      session,
    ),
    finish,
  };
}

function checkSideOutputs(inputs: string[], flags: Flags): void {
  checkSavePsf(flags.savePsf, inputs, flags.grid !== undefined);
  if (flags.report === standardStream) throw new UsageError('--report needs a file');
  if (flags.report && inputs.length > 1) throw new UsageError(`--report takes one picture, but got ${inputs.length}`);
}

async function restoreAll(inputs: string[], command: Command, args: string[], session: Session<Flags>): Promise<void> {
  const { flags } = session;
  const mayHoldStack = (input: string): boolean => formats[formatOfPath(input) ?? 'tiff'].bits === 64;
  const typed = typedOptions(command, Boolean(flags.psf ?? flags.channelPsf) && inputs.some(mayHoldStack));
  checkSideOutputs(inputs, flags);
  if (flags.grid && (typed.method === 'wiener' || typed.method === 'inverse')) {
    throw new UsageError(`--method ${typed.method} takes one PSF, so it cannot be used with --grid`);
  }
  const known = await loadKnownBlur(session);
  const options = { ...typed, ...(flags.mask && { mask: await loadMask(flags.mask, session) }) };
  const tasks = planTasks(inputs, flags, {
    read: [...[flags.psf, ...(flags.channelPsf ?? [])].map((blur) => blur?.text), flags.mask],
    written: [flags.savePsf, flags.report],
  });
  const shallow = tasks.find(({ format }) => flags.depth && format && formats[format].bits < 64);
  if (shallow)
    throw new UsageError(`${shallow.output} cannot hold floats; with --depth float, write TIFF, FITS or .npy`);
  await writeEach(tasks, session, (file, destination) =>
    restoreFile(file, destination, { known, options, command: commandLine(args), session }),
  );
}

/** Restoring is what `deblur` does when no command is named. `args` are repeated in the report. */
export function addRestoreAction(program: Command, args: string[]): void {
  addOutputFlags(addInputs(program))
    .addOption(
      new Option('--depth <type>', 'write floats, which keep peaks that integers would clip').choices(['float']),
    )
    .addOption(savePsfOption())
    .option('--report <file>', 'write one HTML page that compares before and after');
  addEstimateFlags(program)
    .addOption(
      new Option('--grid <CxR>', 'find a blur that changes across the frame, on a grid such as 3x3')
        .argParser(grid)
        .conflicts(['model', 'region', 'only']),
    )
    .addOption(
      new Option('--psf <blur>', `the blur is known: ${psfForms}, or a PSF or field file`)
        .argParser(parseKnownBlur)
        .conflicts(['model', 'region', 'maxSize', 'grid']),
    )
    .addOption(
      new Option('--channel-psf <blur>', 'as --psf, given once for each channel')
        .argParser((text, earlier: KnownBlur[] = []) => [...earlier, parseKnownBlur(text)])
        .conflicts(['model', 'region', 'maxSize', 'grid', 'psf']),
    )
    .option('--voxel <x,z>', "the pixel size and the slice spacing in micrometres (default: the file's)", voxel)
    .option('--centre-psf', "centre a PSF file's bead, even if its shift may be calibrated")
    .addOption(new Option('--no-repair', 'use a PSF file exactly as it is').conflicts('centrePsf'));
  addMethodFlags(program).action((inputs: string[], flags: Flags) =>
    inSession(flags, (session) => restoreAll(inputs, program, args, session)),
  );
}
