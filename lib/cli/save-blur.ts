import { extname } from 'node:path';
import type { Blur } from '../index.js';
import { formatOfPath } from '../io/formats.js';
import { writePsf } from '../io/index.js';
import type { OneBlur } from '../pipeline/options.js';
import type { Session } from './terminal.js';

const tables = ['.txt', '.csv', '.tsv'];

/** Writes a blur that was found. Whoever names a picture or a table expects one PSF there, so it gets a field's centre. */
export async function saveBlur(path: string, { psf, field }: Blur, session: Session): Promise<void> {
  const holdsOne = formatOfPath(path) !== undefined || tables.includes(extname(path).toLowerCase());
  await writePsf(path, holdsOne ? psf : (field ?? psf), session.files);
  if (field && holdsOne) {
    session.files.onWarning(
      `${path}: holds only the PSF at the centre of the frame; name a .json file for the whole field`,
    );
  }
}

/** Writes the blur that was used. A file holds one. */
export async function savePsfs(path: string, psfs: OneBlur[], session: Session): Promise<void> {
  await writePsf(path, psfs[0], session.files);
  if (psfs.length > 1) session.files.onWarning(`${path}: holds only the PSF of the first of ${psfs.length} channels`);
}
