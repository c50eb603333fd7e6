// Whether a path shows that the camera turned, so that one PSF is not enough.
import type { Path, Trajectory } from '../../core/operations.js';
import { asField, nodeOf } from '../../psf/field.js';
import { spreadOf, trimmed } from '../../psf/kernel.js';
import type { Kernel, KernelField } from '../../psf/types.js';
import type { Pyramid } from '../pyramid.js';
import { rollOf } from './path.js';

/** The shape of a path is settled where the picture's longer side is about this long. */
const probeSide = 360;
/**
 * What a path shows of a turning camera: roll, in pixels of that scale; or perspective, which must also come to
 * something when multiplied by the kernel's spread. Uniform blur shows less.
 */
const telling = { roll: 0.95, perspective: 0.4, stretch: 2.2 };

export const longerSide = ({ grey }: Pyramid): number => Math.max(grey.width, grey.height);
export const probeLevel = (pyramid: Pyramid): number =>
  Math.max(1, Math.round(2 * Math.log2(longerSide(pyramid) / probeSide)));
/** A trajectory is placed to a fraction of a pixel, so only a small picture needs its full size. */
export const finestLevel = (pyramid: Pyramid): number => Math.min(1, probeLevel(pyramid) - 1);

/** Its roll, against the least that tells of a turning camera. */
export const rollShown = (path: Path | Trajectory, pyramid: Pyramid): number =>
  rollOf(path) / telling.roll / Math.SQRT2 ** probeLevel(pyramid);

export function showsTurning(path: Path | Trajectory, pyramid: Pyramid, kernel: Kernel): boolean {
  const { perspective } = path.lens;
  return (
    rollShown(path, pyramid) > 1 ||
    (perspective > telling.perspective && perspective * spreadOf(kernel) > telling.stretch)
  );
}

/** The field, or else the one PSF at its centre. */
export const shownField = (field: KernelField, isVarying: boolean): KernelField =>
  isVarying ? field : asField(trimmed(nodeOf(field, (field.columns * field.rows) >> 1), 1, field.width + field.height));
