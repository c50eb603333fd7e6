import { repaired } from '../../io/psf/repair.js';
import { averaged, type StoredPsf } from '../../io/psf/stored.js';
import { isBlur } from '../../psf/blur.js';
import { isField } from '../../psf/check.js';
import type { Warned } from '../files.js';
import { type AnyBlur, fieldOf } from './blur.js';
import { contentsOf, files } from './files.js';

/** Reads a table, a field file, a saved blur or a picture, and repairs it as the command line does. */
export async function loadPsf(file: File): Promise<Warned<{ blur: AnyBlur }>> {
  const { psfs, warnings } = await files.readPsfs(await contentsOf(file));
  const say = (message: string): void => void warnings.push(`${file.name}: ${message}`);
  if (psfs.length > 1) say('its colours were averaged; the command line gives each its own PSF');
  const blur = psfs.length > 1 ? averaged(psfs as StoredPsf[]) : psfs[0];
  fieldOf(blur);
  return { blur: isBlur(blur) || isField(blur) ? blur : repaired(file.name, [blur], false, say)[0], warnings };
}
