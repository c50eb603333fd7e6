// What is said of a restoration, as plain JSON.
import { type Blur, sizeOf, takeBlur } from '../psf/blur.js';
import { isField, takeDeepPsf, takeField } from '../psf/check.js';
import type { MicroscopeOptions } from '../psf/optics.js';
import type { Choices } from '../restore/choices.js';
import type { BurstRecord } from './burst-record.js';
import type { LensPsf } from './lens.js';
import type { OneBlur, Without } from './options.js';
import type { Restoration } from './restoration.js';

/** A blur without its taps. A bare PSF or field, whether given or measured, has the model `'known'`. */
export type BlurRecord = (
  | Without<Blur, 'psf' | 'field'>
  | {
      model: 'known';
      size: number;
      /** Of a microscope, for each channel or for them all. One that stays as it is has `null`. */
      optics?: (MicroscopeOptions | null)[];
    }
) & {
  /** The grid of a blur that changes across the frame. */
  field?: { columns: number; rows: number };
};

/** What was found and chosen for one picture or stack. One that was left alone has no `method`. */
export interface PartRecord extends Partial<Choices> {
  /** `'solved'` when it was restored, with a blur that was given too. Otherwise it was left alone. */
  verdict: Blur['verdict'];
  blur: BlurRecord;
  /** Whether the network finished it. */
  finish: boolean;
  /** What was chosen for each channel, when they were restored one by one. The first also stands above. */
  channels?: Choices[];
}

/** What was done to a file. */
export interface RestoreRecord extends PartRecord {
  /** For each time point, position or extension of a file that has several. The first that was restored also stands above. */
  parts?: PartRecord[];
  /** Of a burst. `blur` is then that of its reference. */
  burst?: BurstRecord;
  /** What could not be kept, or was assumed. Files are named without their folders. */
  warnings: string[];
  /** Of this package. */
  version: string;
}

/** Its keys have one order, so that a blur which was saved gives the same file again. */
export function blurRecordOf(whole: Blur): BlurRecord {
  const { psf: _, field, ...blur } = takeBlur(whole);
  return { ...blur, ...(field && { field: { columns: field.columns, rows: field.rows } }) };
}

/** The size of a stack's PSF is that of its middle slice. */
function sizeOfKnown(psf: OneBlur): number {
  if (isField(psf)) return sizeOf(takeField(psf, false));
  const { data, width, height, slices } = takeDeepPsf(psf);
  const [area, middle] = [width * height, slices >> 1];
  return sizeOf({ data: data.slice(middle * area, (middle + 1) * area), width, height, columns: 1, rows: 1 });
}

function knownRecordOf(psfs: OneBlur[]): BlurRecord {
  const [psf] = psfs;
  const optics = psfs.map((one) => (one as Partial<LensPsf>).optics ?? null);
  const size = sizeOfKnown(psf) || 0;
  return {
    model: 'known',
    size,
    ...(optics.some(Boolean) && { optics }),
    ...(isField(psf) && { field: { columns: psf.columns, rows: psf.rows } }),
  };
}

export function partRecordOf({ blur, psfs, noise, choices }: Restoration): PartRecord {
  return {
    verdict: blur?.verdict ?? 'solved',
    blur: blur ? blurRecordOf(blur) : knownRecordOf(psfs),
    ...(choices[0] ?? (noise !== undefined && { noise })),
    finish: choices.some(({ finish }) => finish),
    ...(choices.length > 1 && { channels: choices }),
  };
}

/** The part that stands for them all. */
export const principalOf = (parts: PartRecord[]): PartRecord =>
  parts.find(({ verdict }) => verdict === 'solved') ?? parts.find(({ verdict }) => verdict === 'unsolved') ?? parts[0];

export function recordOf(parts: PartRecord[], warnings: string[]): RestoreRecord {
  const { version } = require('../../package.json');
  return { ...principalOf(parts), ...(parts.length > 1 && { parts }), warnings: [...warnings], version };
}
