import { colourCount } from '../../core/image.js';
import { checkLimit } from '../../core/limits.js';
import { repaired } from '../../io/psf/repair.js';
import { averaged, type StoredPsf, tapsOf } from '../../io/psf/stored.js';
import { decodeTextPsf } from '../../io/psf/text.js';
import { isBlur } from '../../psf/blur.js';
import { isField, takeField } from '../../psf/check.js';
import type { Psf, PsfField } from '../../psf/types.js';
import { decodePicture } from './pixels.js';

/** Reads a table, a field file or a picture, and repairs it as the command line does. */
export async function loadPsf(file: File, warn: (message: string) => void): Promise<Psf | PsfField> {
  const { name } = file;
  const say = (message: string): void => warn(`${name}: ${message}`);
  let blur: Psf | PsfField;
  if (file.type.startsWith('image/')) {
    const picture = await decodePicture(file, name, true);
    checkLimit('psfSize', Math.max(picture.width, picture.height), `${name}: the size of the PSF`);
    const colours = tapsOf(picture, colourCount(picture));
    if (colours.length > 1) say('its colours were averaged; the command line gives each its own PSF');
    blur = averaged(colours.map((data) => ({ ...picture, data, channels: 1 })));
  } else {
    const read = await decodeTextPsf(name, new Uint8Array(await file.arrayBuffer()), say);
    blur = isBlur(read) ? (read.field ?? read.psf) : read;
  }
  takeField(blur);
  return isField(blur) ? blur : repaired([blur as StoredPsf], false, say)[0];
}
