import { DeblurError } from '../core/errors.js';
import { loadSource } from '../io/files.js';
import { runCodec } from '../io/options.js';
import { decodePsfs } from '../io/psf/file.js';
import { repaired } from '../io/psf/repair.js';
import type { StoredPsf } from '../io/psf/stored.js';
import { type Blur, isBlur } from '../psf/blur.js';
import { isField } from '../psf/check.js';
import type { PsfField } from '../psf/types.js';
import { checkBlur, type Settings } from './options.js';
import type { Run } from './run.js';

/** The PSF of each channel, or the one for them all. */
export async function loadPsfFile(
  path: string,
  { repair: mayRepair = true, centrePsf = false, restoring: { normalize = true } }: Settings,
  files: Run['files'],
): Promise<StoredPsf[] | [PsfField | Blur]> {
  const read = await runCodec(files, async () => decodePsfs(await loadSource(path, files.signal), files));
  if (isBlur(read[0])) return [read[0]];
  const blurs = read as StoredPsf[] | [PsfField];
  try {
    for (const blur of blurs) checkBlur(blur, normalize);
  } catch (cause) {
    if (!(cause instanceof DeblurError)) throw cause;
    const { option, ...details } = cause.details;
    throw new DeblurError(cause.code, `${path}: ${option ? `${option} ` : ''}${cause.reason}`, { ...details, cause });
  }
  // Without scaling, every tap is meant as it stands.
  if (isField(blurs[0]) || !mayRepair || !normalize) return blurs;
  return repaired(blurs as StoredPsf[], centrePsf, (message) => files.onWarning(`${path}: ${message}`));
}
