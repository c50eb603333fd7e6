import { extname } from 'node:path';
import { formatOfPath } from '../io/formats.js';
import { writePsf } from '../io/psf/file.js';
import type { OneBlur } from '../pipeline/options.js';
import type { Blur } from '../psf/blur.js';
import type { Session } from './terminal.js';

const tables = ['.txt', '.csv', '.tsv'];

/** Writes a whole blur. Whoever names a picture or a table expects one PSF there, so it gets only that. */
export async function saveBlur(path: string, blur: Blur, session: Session): Promise<void> {
  const holdsOne = formatOfPath(path) !== undefined || tables.includes(extname(path).toLowerCase());
  await writePsf(path, holdsOne ? blur.psf : blur, session.files);
  if (blur.field && holdsOne) {
    session.files.onWarning(
      `${path}: holds only the PSF at the centre of the frame; name a .json file for the whole field`,
    );
  }
}

/** Writes the blur that was used. A file holds one. */
export async function savePsfs(path: string, psfs: OneBlur[], session: Session): Promise<void> {
  await writePsf(path, psfs[0], session.files);
  if ('byDepth' in psfs[0]) session.files.onWarning(`${path}: holds only the PSF at one depth`);
  if (psfs.length > 1) session.files.onWarning(`${path}: holds only the PSF of the first of ${psfs.length} channels`);
}
