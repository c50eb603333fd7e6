// The one job from file to file.
import { isDeepStrictEqual, types } from 'node:util';
import { invalid } from '../core/errors.js';
import { copyOf, type Image, whiteRule } from '../core/image.js';
import { risingProgress } from '../core/job.js';
import { type Item, openBurst } from '../io/burst/open.js';
import { type Content, joined } from '../io/content.js';
import { checkPath, type NamedBytes, type Source, writeAtomically } from '../io/files.js';
import { formats } from '../io/formats.js';
import { openSource } from '../io/open.js';
import { runCodec } from '../io/options.js';
import type { Blur } from '../psf/blur.js';
import { type Aids, loadAids } from './aids.js';
import { restoreBurst } from './burst.js';
import type { Caller, Made, RestoredFile } from './caller.js';
import { asksForCopy, type Contents, contentsOf, type Input, openInput } from './contents.js';
import { formatToHold } from './depth.js';
import { checkDestination } from './destination.js';
import { historyOf, sideFilesOf, withoutFolders } from './history.js';
import {
  asksForBurst,
  type BurstFileOptions,
  type BurstSettings,
  checkBurstSettings,
  checkSettings,
  type RestoreFileOptions,
  type Settings,
} from './options.js';
import { type PartRecord, partRecordOf, principalOf, recordOf } from './record.js';
import { restoreOne } from './restoration.js';
import { partOf, type Run, type Subject, stepOf } from './run.js';
import { restoreSeries } from './series/restore.js';
import { workFor } from './series/work.js';

/** The rest of the progress is for encoding and writing. */
const restoringShare = 0.95;

const withVoxel = (source: Subject['source'], { voxel }: Settings): Subject['source'] =>
  voxel
    ? { ...source, metadata: { ...source.metadata, voxelSize: { ...source.metadata?.voxelSize, ...voxel } } }
    : source;

/** Restores each picture in turn. */
async function restoreAll(name: string, contents: Contents, settings: Settings, aids: Aids, run: Run, caller: Caller) {
  const [results, parts]: [Image[], PartRecord[]] = [[], []];
  const { length } = contents.pictures;
  let blur: Blur | undefined;
  let isChanged = false;
  for (const [index, read] of contents.pictures.entries()) {
    const source = withVoxel(await runCodec(run.files, read), settings);
    const subject = { name: length > 1 ? `${name}, picture ${index}` : name, source };
    const restoration = await restoreOne(subject, settings, aids, stepOf(run, index, length));
    parts.push(partRecordOf(restoration));
    results.push(restoration.after);
    isChanged ||= !isDeepStrictEqual(restoration.after.data, source.data);
    if (principalOf(parts) !== parts[index]) continue;
    blur = restoration.blur;
    caller.onPrincipal?.(subject, restoration);
  }
  return { results, parts, blur, isChanged };
}

/** Pictures that are held whole. `warnings` are those so far, and grow with `run`'s. */
async function restorePictures(
  input: Input,
  settings: Settings,
  aids: Aids,
  run: Run,
  warnings: string[],
  caller: Caller,
): Promise<Made> {
  const { file } = input;
  const name = settings.output ?? 'The result';
  const contents = await runCodec(run.files, () =>
    contentsOf(input, { ...settings, white: settings.restoring.white }, run.files),
  );
  const asked = settings.format ?? (contents.picture && caller.usualFormat?.(contents.picture));
  contents.check(asked ?? contents.format, name);
  const { bits } = formats[asked ?? contents.format];
  // Noise leaves a lossless format little to gain.
  if (bits > 8) caller.checkSize?.(contents.samples * Math.min(contents.sampleBytes, bits / 8));
  const done = await restoreAll(file.name, contents, { ...settings, format: asked }, aids, run, caller);

  const format = asked ?? formatToHold(done.results[0], contents.format);
  const isAsItWas = !done.isChanged && format === contents.format && !asksForCopy(settings);
  const encode = (): Promise<Content> => {
    const results = done.results.map((image, index) => {
      const history = historyOf(image, recordOf([done.parts[index]], warnings), settings, file.path);
      return { ...image, metadata: { ...image.metadata, history } };
    });
    return contents.encode(results, format, name);
  };
  const content = (isAsItWas && contents.stored) || (await runCodec(run.files, encode));
  return { content, format, record: recordOf(done.parts, warnings), ...(done.blur && { blur: done.blur }) };
}

/** A saved blur keeps the `white` that it was given, and the writing needs that too. */
function withWhiteOf(blur: Blur | undefined, settings: Settings): Settings {
  const white = settings.restoring.white ?? blur?.options?.white;
  return white === undefined
    ? settings
    : { ...settings, restoring: { ...settings.restoring, white: whiteRule(white, 'white') } };
}

/** Reads a file's header and what goes with the file, and finds which way it takes. */
export async function openWork(caller: Caller, source: Source, given: Settings) {
  const { signal } = given.control;
  const opened = await runCodec({ signal }, () => openSource(source, signal));
  const file: NamedBytes = { ...opened, name: caller.name ?? opened.name };
  const aids = caller.aids ?? (await loadAids(given));
  const settings = withWhiteOf(aids.known?.blur, given);
  const paths = [file.name, settings.output ?? 'The result', ...sideFilesOf(settings)];
  const warnings = aids.warnings.map((message) => withoutFolders(message, paths));
  const onWarning = (message: string): void => {
    warnings.push(withoutFolders(message, paths));
    settings.onWarning?.(message);
  };
  const run = partOf({ job: settings.control, files: { signal, onWarning } }, 0, restoringShare);
  const input = await runCodec(run.files, () => openInput(file, settings.page, run.files));
  return { input, settings, aids, run, warnings, work: await workFor(input, settings, aids, run.files) };
}

async function restorePicture(caller: Caller, source: Source, given: Settings): Promise<Made> {
  const { input, settings, aids, run, warnings, work } = await openWork(caller, source, given);
  return work
    ? restoreSeries(work, run, warnings, caller)
    : restorePictures(input, settings, aids, run, warnings, caller);
}

/** Bytes are copied before the first `await`. */
function itemsOf(sources: Source | readonly Source[], name?: string): Item[] {
  if (Array.isArray(sources) && sources.length === 0)
    throw invalid('INVALID_ARGUMENT', 'The files', 'at least one', sources);
  return Array.from(Array.isArray(sources) ? sources : [sources], (source, index) =>
    types.isUint8Array(source)
      ? {
          name: name ?? (Array.isArray(sources) ? `Buffer ${index}` : 'The buffer'),
          bytes: copyOf(Buffer.from(source.buffer, source.byteOffset, source.length)),
        }
      : checkPath(source, 'a path, a file: URL or a Uint8Array'),
  );
}

/** A burst of one picture is that picture. */
async function restoreFrames(caller: Caller, items: Item[], settings: BurstSettings): Promise<Made> {
  const { burst: _, from, to, reference, ...shared } = settings;
  const { signal, threads, onProgress, output } = settings;
  const warnings: string[] = [];
  let names = [...items.map((item) => (typeof item === 'string' ? item : item.name)), ...(output ? [output] : [])];
  const onWarning = (message: string): void => {
    warnings.push(withoutFolders(message, names));
    settings.onWarning?.(message);
  };
  const files = await openBurst(items, { from, to }, output, { signal, onWarning });
  try {
    names = [...names, ...files.names];
    const { single } = files;
    if (single && !reference) {
      const [source, name] = typeof single === 'string' ? [single] : [single.bytes, single.name];
      return await restorePicture({ ...caller, name }, source, checkSettings(shared));
    }
    const run = partOf({ job: { signal, threads, onProgress }, files: { signal, onWarning } }, 0, restoringShare);
    return await restoreBurst(files, settings, run, warnings, caller);
  } finally {
    await files.close();
  }
}

/** `restoreFile`, for a caller within the package. */
export async function restoreFileFor(
  caller: Caller,
  source: Source | readonly Source[],
  options?: RestoreFileOptions | BurstFileOptions,
): Promise<RestoredFile> {
  const checked = asksForBurst(source, options) ? checkBurstSettings(options) : checkSettings(options);
  const { output, overwrite = false } = checked;
  const control = 'control' in checked ? checked.control : checked;
  const onProgress = risingProgress(control.onProgress);
  if (output !== undefined && !caller.write) checkDestination(output, overwrite, checked.format);
  const { content, close, ...result } = await ('control' in checked
    ? restorePicture(caller, source as Source, { ...checked, control: { ...control, onProgress } })
    : restoreFrames(caller, itemsOf(source, caller.name), { ...checked, onProgress }));

  let data: Buffer | undefined;
  try {
    if (caller.write) await caller.write(content);
    else if (output === undefined) data = await joined(content, 'The result');
    else await writeAtomically(output, content, control.signal, { replace: overwrite });
  } catch (error) {
    await close?.(error);
    throw error;
  }
  await close?.();
  onProgress(1);
  return { ...(data && { data }), ...result };
}

/**
 * Restores a file, given by its path or as bytes, into a file of the same format: with `psf` as `deconvolve` does, and
 * otherwise as `deblur` does. Every plane, time point, position and extension is restored, and what the file said is
 * kept. A picture that is left alone comes back as the same bytes. Measured light that its integers would clip is
 * written as floats. A stack or a series is restored in pieces that fit `limits().memory`, with its values chosen once. No file is replaced without `overwrite`, and one that is written appears whole or not at all.
 *
 * A list of files, or with `burst: true` a folder, a video or a file of several frames, becomes one picture as by `deblurBurst`.
 */
export function restoreFile(source: Source, options?: RestoreFileOptions): Promise<RestoredFile>;
export function restoreFile(source: Source | readonly Source[], options?: BurstFileOptions): Promise<RestoredFile>;
export function restoreFile(
  source: Source | readonly Source[],
  options?: RestoreFileOptions | BurstFileOptions,
): Promise<RestoredFile> {
  return restoreFileFor({}, source, options);
}
