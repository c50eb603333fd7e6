import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import {
  type DeconvolveOptions,
  deblur,
  deconvolve,
  estimateField,
  type Image,
  type Psf,
  type PsfField,
} from '../index.js';
import { writeAtomically } from '../io/files.js';
import { writePsf } from '../io/index.js';
import { isField } from '../psf/check.js';
import { adviceWhenSharp, blurFacts, commandLine, describeBlur, short } from './describe.js';
import { UsageError } from './failure.js';
import {
  addEstimateFlags,
  addInputs,
  addOutputFlags,
  checkSavePsf,
  type EstimateFlags,
  savePsfOption,
} from './flags.js';
import { type KnownBlur, loadKnownBlur, parseKnownBlur, psfForms } from './known-blur.js';
import { addMethodFlags, loadMask, typedOptions } from './method.js';
import { type OutputFlags, planTasks } from './outputs.js';
import { convertEach, type PageFlag, type Picture } from './pictures.js';
import { inSession, type Session, type SessionFlags, standardStream } from './terminal.js';
import { type Grid, grid } from './values.js';

interface Flags extends SessionFlags, PageFlag, OutputFlags, EstimateFlags {
  psf?: KnownBlur;
  grid?: Grid;
  mask?: string;
  savePsf?: string;
  report?: string;
}

interface Restoration {
  image: Image;
  psf: Psf | PsfField;
  summary: string;
  facts: [string, string][];
}

async function restoreBlind(
  picture: Picture,
  flags: Flags,
  options: DeconvolveOptions,
  session: Session,
): Promise<Restoration> {
  const { model, maxSize, region } = flags;
  const { image, blur, noise } = await session.job(picture.name, (job) =>
    deblur(picture.image, { ...options, model, maxSize, region, ...job }),
  );
  const facts: Restoration['facts'] = [...blurFacts(blur), ['Noise', short(noise)]];
  if (blur.model !== 'none') {
    session.note(`${picture.name}: ${describeBlur(blur)}`);
    return { image, psf: blur.psf, summary: `Restored from ${describeBlur(blur)}.`, facts };
  }
  const finding = 'no blur found, so it is taken as sharp and its pixels are unchanged.';
  const advice = adviceWhenSharp(model);
  session.note(`${picture.name}: ${finding} ${advice}`);
  return {
    image: picture.image,
    psf: blur.psf,
    summary: `No blur was found, so the pixels are unchanged. ${advice}`,
    facts,
  };
}

async function restoreWith(
  psf: Psf | PsfField,
  source: string,
  picture: Picture,
  options: DeconvolveOptions,
  session: Session,
): Promise<Restoration> {
  const image = await session.job(picture.name, (job) => deconvolve(picture.image, psf, { ...options, ...job }));
  const kind = isField(psf) ? `a field of ${psf.columns} × ${psf.rows} PSFs` : 'one PSF';
  return { image, psf, summary: `Restored with ${kind}.`, facts: [['Blur', source]] };
}

async function writeReport(
  path: string,
  picture: Picture,
  restoration: Restoration,
  method: string,
  args: string[],
  session: Session,
) {
  const { renderReport } = await import('../report/report.js');
  const { image: before, name } = picture;
  const { image: after, psf, summary } = restoration;
  const size = `${before.width} × ${before.height} px, ${8 * before.data.BYTES_PER_ELEMENT} bits`;
  const facts: Restoration['facts'] = [...restoration.facts, ['Method', method], ['Picture', size]];
  const page = await renderReport({
    title: basename(name),
    summary,
    before,
    after,
    psf,
    facts,
    command: commandLine(args),
  });
  await writeAtomically(path, page, session.files.signal);
}

function checkSideOutputs(inputs: string[], flags: Flags): void {
  checkSavePsf(flags.savePsf, inputs, flags.grid !== undefined);
  if (flags.report === standardStream) throw new UsageError('--report needs a file');
  if (flags.report && inputs.length > 1) throw new UsageError(`--report takes one picture, but got ${inputs.length}`);
}

async function restoreAll(inputs: string[], command: Command, args: string[], session: Session): Promise<void> {
  const flags = command.opts<Flags>();
  const typed = typedOptions(command);
  checkSideOutputs(inputs, flags);
  if (flags.grid && (typed.method === 'wiener' || typed.method === 'inverse')) {
    throw new UsageError(`--method ${typed.method} takes one PSF, so it cannot be used with --grid`);
  }
  const known = flags.psf && (await loadKnownBlur(flags.psf, session, typed.normalize));
  const options = { ...typed, ...(flags.mask && { mask: await loadMask(flags.mask, session) }) };
  const tasks = planTasks(inputs, flags, {
    read: [flags.psf?.text, flags.mask],
    written: [flags.savePsf, flags.report],
  });

  const restore = async (picture: Picture): Promise<Restoration> => {
    const { grid, maxSize } = flags;
    if (known) return restoreWith(known, `given as ${flags.psf?.text}`, picture, options, session);
    if (!grid) return restoreBlind(picture, flags, options, session);
    const field = await session.job(`${picture.name}: finding the field`, (job) =>
      estimateField([picture.image], { ...grid, maxSize, ...job }),
    );
    return restoreWith(field, 'estimated from this picture', picture, options, session);
  };

  await convertEach(tasks, session, flags, async (picture) => {
    const restoration = await restore(picture);
    const finish = async (): Promise<void> => {
      if (flags.savePsf) await writePsf(flags.savePsf, restoration.psf, session.files);
      if (flags.report) await writeReport(flags.report, picture, restoration, typed.method ?? 'auto', args, session);
    };
    return { image: restoration.image, finish };
  });
}

/** Restoring is what `deblur` does when no command is named. `args` are repeated in the report. */
export function addRestoreAction(program: Command, args: string[]): void {
  addOutputFlags(addInputs(program))
    .addOption(savePsfOption())
    .option('--report <file>', 'write one HTML page that compares before and after');
  addEstimateFlags(program)
    .addOption(
      new Option('--grid <CxR>', 'find a blur that changes across the frame, on a grid such as 3x3')
        .argParser(grid)
        .conflicts(['model', 'region']),
    )
    .addOption(
      new Option('--psf <blur>', `the blur is known: ${psfForms}, or a PSF or field file`)
        .argParser(parseKnownBlur)
        .conflicts(['model', 'region', 'maxSize', 'grid']),
    );
  addMethodFlags(program).action((inputs: string[], flags: Flags) =>
    inSession(flags, (session) => restoreAll(inputs, program, args, session)),
  );
}
