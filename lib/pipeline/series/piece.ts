// Restores one piece, here or on a worker.
import { allocateLike } from '../../core/allocate.js';
import { endsInBand } from '../../core/image.js';
import type { Samples } from '../../core/samples.js';
import { copyShared, voxelsIn } from '../../io/box.js';
import type { Choices } from '../../restore/choices.js';
import { type Loss, lossOf, withoutClipping } from '../depth.js';
import { type PartRecord, partRecordOf } from '../record.js';
import { type Restoration, restoreOne } from '../restoration.js';
import type { Run } from '../run.js';
import type { Piece, Plan } from './plan.js';
import { blurOfBox } from './recipe.js';
import { readSubject } from './subject.js';
import type { Work } from './work.js';

/** What is known of a piece beside its samples. */
export interface Outcome {
  part: PartRecord;
  choices: Choices[];
  /** Given when its samples are floats that stand for the file's integers. */
  loss?: Loss;
  hasBand: boolean;
  isChanged: boolean;
  warnings: string[];
  /** Of the first piece alone. */
  blurs?: Pick<Restoration, 'psfs' | 'blur'>;
}

export interface Restored {
  /** Of what is kept. */
  data: Samples;
  outcome: Outcome;
}

/**
 * Nothing is restored to under its background, which was chosen elsewhere. So where no measured sample can be 0, such as on a
 * camera's offset, a 0 is missing and stays: it is a dropped frame, or the padding of a mosaic.
 */
const isFarFromZero = ({ background = 0, noise = Infinity }: Choices): boolean => background > 4 * noise;

export async function restorePiece(
  work: Work,
  plan: Plan,
  piece: Piece,
  isFirst: boolean,
  run: Run,
): Promise<Restored> {
  const { recipe } = plan.groups[piece.group];
  const { box, kept, channel } = piece;
  const warnings: string[] = [];
  const own = { ...run, files: { ...run.files, onWarning: (message: string) => void warnings.push(message) } };
  const { mask, ...subject } = await readSubject(work, piece, box, own);
  const { source } = subject;
  const known = recipe ? blurOfBox(work, recipe.psfs, piece, box) : work.known;
  const shared = recipe?.choices[channel ?? 0];
  const hasGaps = (work.restoring.missing ?? work.pictures[piece.picture].metadata.missing) !== undefined;
  const restoring = {
    ...work.settings.restoring,
    choices: shared,
    ...(!hasGaps && shared?.every(isFarFromZero) && shared.length > 0 && { missing: 0 }),
  };
  const settings = recipe ? { ...work.settings, grid: undefined, restoring } : work.settings;
  const restoration = await restoreOne(subject, settings, { known, mask, warnings: [] }, own, withoutClipping);

  const { after, choices } = restoration;
  let { data } = after;
  if (voxelsIn(kept) < voxelsIn(box)) {
    data = allocateLike(data, voxelsIn(kept) * source.channels);
    await copyShared({ data: after.data, box }, { data, box: kept }, source.channels);
  }
  const blurs = {
    psfs: recipe?.psfs ?? restoration.psfs,
    blur: restoration.blur && { ...restoration.blur, ...(work.known.blur?.field && { field: work.known.blur.field }) },
  };
  const shape = { width: kept.width, height: kept.height, ...(source.slices && { slices: kept.slices }) };
  const outcome = {
    part: partRecordOf({ ...restoration, ...blurs }),
    choices,
    loss: restoration.standsIn ? await lossOf({ ...source, ...shape, data }, source) : undefined,
    hasBand: !source.slices && endsInBand(source),
    isChanged: after.data.some((value, i) => !Object.is(value, source.data[i])),
    warnings,
    ...(isFirst && { blurs }),
  };
  return { data, outcome };
}
