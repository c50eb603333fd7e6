// What is said of a restoration, as plain JSON.
import type { Blur } from '../psf/blur.js';
import { isField } from '../psf/check.js';
import type { Choices } from '../restore/choices.js';
import type { Without } from './options.js';
import type { Restoration } from './restoration.js';

/** A blur without its taps. One that was given, and not estimated, has the model `'known'`. */
export type BlurRecord = (Without<Blur, 'psf' | 'field'> | { model: 'known'; size: number }) & {
  /** The grid of a blur that changes across the frame. */
  field?: { columns: number; rows: number };
};

/** What was found and chosen for one picture or stack. One that was left alone has no `method`. */
export interface PartRecord extends Partial<Choices> {
  /** `'solved'` when it was restored, with a blur that was given too. Otherwise it was left alone. */
  verdict: 'sharp' | 'solved' | 'unsolved';
  blur: BlurRecord;
  /** What was chosen for each channel, when they were restored one by one. The first also stands above. */
  channels?: Choices[];
}

/** What was done to a file. */
export interface RestoreRecord extends PartRecord {
  /** For each time point, position or extension of a file that has several. The first that was restored also stands above. */
  parts?: PartRecord[];
  /** What could not be kept, or was assumed. Files are named without their folders. */
  warnings: string[];
  /** Of this package. */
  version: string;
}

export function blurRecordOf({ psf: _, field, ...blur }: Blur): BlurRecord {
  return { ...blur, ...(field && { field: { columns: field.columns, rows: field.rows } }) };
}

function knownRecordOf([psf]: Restoration['psfs']): BlurRecord {
  const { width, height } = isField(psf) ? psf.psfs[psf.psfs.length >> 1] : psf;
  const size = Math.max(width, height);
  return { model: 'known', size, ...(isField(psf) && { field: { columns: psf.columns, rows: psf.rows } }) };
}

export function partRecordOf({ blur, psfs, noise, choices }: Restoration): PartRecord {
  return {
    verdict: blur?.model === 'none' ? 'sharp' : 'solved',
    blur: blur ? blurRecordOf(blur) : knownRecordOf(psfs),
    ...(noise !== undefined && { noise }),
    ...choices[0],
    ...(choices.length > 1 && { channels: choices }),
  };
}

/** The part that stands for them all. */
export const principalOf = (parts: PartRecord[]): PartRecord =>
  parts.find(({ verdict }) => verdict === 'solved') ?? parts[0];

export function recordOf(parts: PartRecord[], warnings: string[]): RestoreRecord {
  const { version } = require('../../package.json');
  return { ...principalOf(parts), ...(parts.length > 1 && { parts }), warnings: [...warnings], version };
}
