import { extname } from 'node:path';
import { checkOptions, integer } from '../../core/options.js';
import type { Volume } from '../../core/volume.js';
import { type Blur, isBlur } from '../../psf/blur.js';
import { isField, takeDeepPsf } from '../../psf/check.js';
import type { Psf, PsfField } from '../../psf/types.js';
import type { Content } from '../content.js';
import { fileError, unsupported } from '../errors.js';
import { checkPath, loadSource, type NamedBytes, type Source, writeAtomically } from '../files.js';
import { formatOfPath, formats } from '../formats.js';
import { kindOf } from '../kinds.js';
import { isSeries, unzipped } from '../open.js';
import { type FileOptions, fileRules, runCodec, warnerFor } from '../options.js';
import { checkIndex } from '../series.js';
import { encodeVolume } from '../volume.js';
import { decodeKernels, encodeKernel } from './picture.js';
import { averaged, type StoredPsf } from './stored.js';
import { decodeTextPsf, formatTextPsf } from './text.js';

export interface ReadPsfOptions extends FileOptions {
  /** Which channel to read, from 0, of a file with a PSF for each. Left out, they are averaged, with a warning. */
  channel?: number;
}

/** The PSF of each channel in a file, or the one for them all. */
export async function decodePsfs(given: NamedBytes, options: FileOptions): Promise<StoredPsf[] | [PsfField | Blur]> {
  const file = await unzipped(given);
  const { name, bytes } = file;
  if (bytes.length === 0) throw fileError(name, 'the file is empty');
  if (kindOf(bytes) || isSeries(file)) return decodeKernels(file, options);
  return [await decodeTextPsf(name, bytes, warnerFor(options, name))] as StoredPsf[] | [PsfField | Blur];
}

/**
 * Reads a PSF from a picture, a stack or a table of numbers, or a field of PSFs or a `Blur` from a field file. The content decides,
 * not the name. Taps are `Float64Array`s of the values as stored. What is ambiguous in a table is refused with its line.
 */
export async function readPsf(source: Source, options?: ReadPsfOptions): Promise<Psf | Volume | PsfField | Blur> {
  const checked = checkOptions(options, { ...fileRules, channel: integer({ min: 0 }) });
  return runCodec(checked, async () => {
    const file = await loadSource(source, checked.signal);
    const psfs = await decodePsfs(file, checked);
    if (psfs.length === 1) return psfs[0];
    checkIndex(file.name, 'channel', checked.channel ?? 0, psfs.length);
    if (checked.channel !== undefined) return psfs[checked.channel];
    warnerFor(checked, file.name)('a PSF has one channel, so its colours were averaged; read each with channel');
    return averaged(psfs as StoredPsf[]);
  });
}

/** Refuses a name whose format cannot hold a PSF, or a field. */
export function checkPsfPath(path: string, forField: boolean): void {
  const format = formatOfPath(path);
  if (format && forField) throw unsupported(path, 'a picture cannot hold a field of PSFs; use .json');
  if (format && formats[format].bits === 8) {
    throw unsupported(path, `${formats[format].label} would change the PSF; use .txt, .csv, .tif or .png`);
  }
}

async function encodePsf(
  psf: Psf | Volume | PsfField | Blur,
  path: string,
  options: FileOptions,
): Promise<string | Content> {
  checkPsfPath(path, isBlur(psf) || isField(psf));
  const extension = extname(path).toLowerCase();
  if (isBlur(psf) || isField(psf)) return formatTextPsf(psf, extension);
  const { slices, ...kernel } = takeDeepPsf(psf, false);
  const format = formatOfPath(path);
  if (slices > 1) {
    if (!format) throw unsupported(path, 'a table cannot hold a stack; use .tif, .fits or .npy');
    const data = format === 'tiff' ? Float32Array.from(kernel.data) : kernel.data;
    return encodeVolume(
      { ...kernel, data, slices, metadata: { voxelSize: psf.metadata?.voxelSize } },
      format,
      path,
      options,
    );
  }
  return format ? encodeKernel(kernel, format, path) : formatTextPsf(kernel, extension);
}

/**
 * Writes a PSF as the extension says: `.csv`, `.tsv`, `.json`, `.npy`, `.fits`, a float `.tif`, a 16-bit `.png` scaled to its peak, and
 * otherwise numbers with spaces between. A field or a `Blur` is written as a field file, which is JSON. Text keeps every digit.
 * The file appears whole or not at all.
 */
export async function writePsf(
  path: string | URL,
  psf: Psf | Volume | PsfField | Blur,
  options?: FileOptions,
): Promise<void> {
  const name = checkPath(path);
  const checked = checkOptions(options, fileRules);
  await runCodec(checked, async () => writeAtomically(name, await encodePsf(psf, name, checked), checked.signal));
}
