// Flags that several commands share.
import { type Command, Option } from 'commander';
import type { EstimateOptions } from '../index.js';
import { checkPsfPath } from '../io/psf/file.js';
import { asUsage, UsageError } from './failure.js';
import { areSeveral } from './inputs.js';
import { standardStream } from './terminal.js';
import * as values from './values.js';

export function addSessionFlags(command: Command): Command {
  return command
    .optionsGroup('Options:')
    .option('--threads <n>', 'the most threads to use (default: one for each core)', values.positiveInteger)
    .option('-q, --quiet', 'say only warnings and errors');
}

export function addInputs(command: Command): Command {
  return addSessionFlags(command)
    .argument(
      '<pictures...>',
      'JPEG, HEIC, PNG, TIFF, WebP, AVIF, GIF, BMP, PGM, camera RAW, FITS, .npy or OME-Zarr files, folders of them, or - for standard input',
    )
    .option('--page <n>', 'which page of a multi-page file to read, from 0', values.integerFrom(0));
}

export const overwriteOption = (): Option => new Option('--overwrite', 'replace files that are there already');

export const jsonOption = (): Option => new Option('--json', 'print one line of JSON for each file');

export const whiteOption = (): Option =>
  new Option('--white <level>', 'the level at which samples clip, such as 4095 for 12-bit data').argParser(
    values.positive,
  );

export const formatOption = (): Option =>
  new Option(
    '--format <name>',
    "png, jpeg, webp, avif, tiff, fits, npy or zarr (default: by -o's extension, or as the input)",
  ).argParser(values.format);

export const qualityOption = (): Option =>
  new Option('--quality <1-100>', "for JPEG, WebP and AVIF (default: the input's, or 95)").argParser(
    values.integerFrom(1, 100),
  );

export function addOutputFlags(command: Command): Command {
  return command
    .optionsGroup('Output:')
    .addOption(new Option('-o, --output <file>', 'where the result goes, or - for standard output').conflicts('outDir'))
    .option('--out-dir <folder>', "where the results go, under their inputs' names and subfolders")
    .addOption(formatOption())
    .addOption(qualityOption())
    .addOption(
      new Option('--zarr-version <n>', "of an OME-Zarr (default: the input's, or 0.5)").choices(['0.4', '0.5']),
    )
    .addOption(whiteOption())
    .addOption(overwriteOption());
}

export const depthOption = (): Option =>
  new Option(
    '--depth <type>',
    "float, or the same as the input even if that clips (default: the input's, or floats where measured light would clip)",
  ).choices(['float', 'same']);

export const onlyOption = (): Option =>
  new Option('--only <l,t,w,h>', 'the box that is blurred, such as a moving car; the rest stays as it is').argParser(
    values.region,
  );

export const addToneFlags = (command: Command): Command =>
  command
    .option('--linear-light', 'the picture is sRGB and was blurred in linear light (default: found with the blur)')
    .option('--no-linear-light', 'it was blurred as it is stored');

export const addFinishFlags = (command: Command): Command =>
  command
    .option('--finish', 'have a small network take out ringing (default: for photographs whose blur is found)')
    .option('--no-finish', 'leave the result as the solver made it');

export const savePsfOption = (): Option =>
  new Option('--save-psf <file>', 'write the PSF as .txt, .csv, .tif, .fits, .npy or .png, or the whole blur as .json');

export type EstimateFlags = Pick<EstimateOptions, 'model' | 'minConfidence' | 'maxSize' | 'region'> & {
  savePsf?: string;
};

export function addEstimateFlags(command: Command): Command {
  const models = ['auto', 'motion', 'defocus', 'gaussian', 'shake'];
  return command
    .optionsGroup('Finding the blur:')
    .addOption(new Option('--model <kind>', 'the kind of blur; auto when left out').choices(models))
    .option(
      '--min-confidence <0-1>',
      'leave a picture alone unless restoring is this likely to improve it',
      values.fraction,
    )
    .option('--max-size <pixels>', 'the most pixels across that the blur may be', values.integerFrom(3))
    .option('--region <l,t,w,h>', 'where to look: left, top, width and height in pixels', values.region);
}

export function checkSavePsf(path: string | undefined, inputs: string[], forField: boolean): void {
  if (path === undefined) return;
  if (areSeveral(inputs)) throw new UsageError('--save-psf takes one picture, and not several or a folder');
  checkPsfDestination(path, forField);
}

/** Refuses a name that cannot take a PSF before the work is done, and not after. */
export function checkPsfDestination(path: string, forField: boolean): void {
  if (path === standardStream) throw new UsageError('a PSF is written to a file, not to standard output');
  asUsage(() => checkPsfPath(path, forField));
}
