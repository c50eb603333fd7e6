import { repaired } from '../../io/psf/repair.js';
import { averaged, type StoredPsf } from '../../io/psf/stored.js';
import { isField, takeField } from '../../psf/check.js';
import type { Psf, PsfField } from '../../psf/types.js';
import type { Warned } from '../files.js';
import { contentsOf, files } from './files.js';

/** Reads a table, a field file or a picture, and repairs it as the command line does. */
export async function loadPsf(file: File): Promise<Warned<{ blur: Psf | PsfField }>> {
  const { psfs, warnings } = await files.readPsfs(await contentsOf(file));
  const say = (message: string): void => void warnings.push(`${file.name}: ${message}`);
  if (psfs.length > 1) say('its colours were averaged; the command line gives each its own PSF');
  const blur = psfs.length > 1 ? averaged(psfs as StoredPsf[]) : psfs[0];
  takeField(blur);
  return { blur: isField(blur) ? blur : repaired([blur], false, say)[0], warnings };
}
