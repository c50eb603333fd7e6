import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import {
  type Blur,
  type DeconvolveOptions,
  deblur,
  deconvolve,
  estimateField,
  type Psf,
  type PsfField,
} from '../index.js';
import { writeAtomically } from '../io/files.js';
import { writePsf } from '../io/index.js';
import { isField } from '../psf/check.js';
import type { Report } from '../report/report.js';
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
import { planTasks } from './outputs.js';
import { convertEach, type FileFlags, type Picture } from './pictures.js';
import { saveBlur } from './save-blur.js';
import { inSession, type Session, standardStream } from './terminal.js';
import { type Grid, grid } from './values.js';

interface Flags extends FileFlags, EstimateFlags {
  psf?: KnownBlur;
  grid?: Grid;
  mask?: string;
  report?: string;
}

/** A result, and what the report says of it. */
type Restoration = Pick<Report, 'after' | 'psf' | 'summary' | 'facts'> & { found?: Blur };

async function restoreBlind(
  { name, image }: Picture,
  options: DeconvolveOptions,
  session: Session<Flags>,
): Promise<Restoration> {
  const { model, maxSize, region } = session.flags;
  const result = await session.job(name, (job) => deblur(image, { ...options, model, maxSize, region, ...job }));
  const { blur, noise } = result;
  const facts: Report['facts'] = [...blurFacts(blur), ['Noise', short(noise)]];
  if (blur.model !== 'none') {
    session.note(`${name}: ${describeBlur(blur)}`);
    return {
      after: result.image,
      psf: blur.field ?? blur.psf,
      found: blur,
      summary: `Restored from ${describeBlur(blur)}.`,
      facts,
    };
  }
  const advice = adviceWhenSharp(model);
  session.note(`${name}: no blur found, so it is taken as sharp and its pixels are unchanged. ${advice}`);
  return { after: image, psf: blur.psf, summary: `No blur was found, so the pixels are unchanged. ${advice}`, facts };
}

/** Restores with the known blur, or with the field that --grid finds, or else blind. */
async function restore(
  picture: Picture,
  known: Psf | PsfField | undefined,
  options: DeconvolveOptions,
  session: Session<Flags>,
): Promise<Restoration> {
  const { name, image } = picture;
  const { grid, maxSize, white } = session.flags;
  const search = grid && { ...grid, maxSize, white };
  const psf = search
    ? await session.job(`${name}: finding the field`, (job) => estimateField([image], { ...search, ...job }))
    : known;
  if (!psf) return restoreBlind(picture, options, session);
  const after = await session.job(name, (job) => deconvolve(image, psf, { ...options, ...job }));
  const kind = isField(psf) ? `a field of ${psf.columns} × ${psf.rows} PSFs` : 'one PSF';
  const source = known ? `given as ${session.flags.psf?.text}` : 'estimated from this picture';
  return { after, psf, summary: `Restored with ${kind}.`, facts: [['Blur', source]] };
}

async function reportOf({ name, image }: Picture, restoration: Restoration, method: string, args: string[]) {
  const { renderReport } = await import('../report/report.js');
  const size = `${image.width} × ${image.height} px, ${8 * image.data.BYTES_PER_ELEMENT} bits`;
  const facts: Report['facts'] = [...restoration.facts, ['Method', method], ['Picture', size]];
  return renderReport({ ...restoration, title: basename(name), before: image, facts, command: commandLine(args) });
}

function checkSideOutputs(inputs: string[], flags: Flags): void {
  checkSavePsf(flags.savePsf, inputs, flags.grid !== undefined);
  if (flags.report === standardStream) throw new UsageError('--report needs a file');
  if (flags.report && inputs.length > 1) throw new UsageError(`--report takes one picture, but got ${inputs.length}`);
}

async function restoreAll(inputs: string[], command: Command, args: string[], session: Session<Flags>): Promise<void> {
  const { flags } = session;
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

  await convertEach(tasks, session, async (picture) => {
    const restoration = await restore(picture, known, options, session);
    const finish = async (): Promise<void> => {
      const { found, psf } = restoration;
      if (flags.savePsf)
        await (found ? saveBlur(flags.savePsf, found, session) : writePsf(flags.savePsf, psf, session.files));
      if (!flags.report) return;
      const page = await reportOf(picture, restoration, typed.method ?? 'auto', args);
      await writeAtomically(flags.report, page, session.files.signal);
    };
    return { image: restoration.after, finish };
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
        .conflicts(['model', 'region', 'only']),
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
