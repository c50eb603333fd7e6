// Whether a path shows that the camera turned, so that one PSF is not enough.
import type { Path, Trajectory } from '../../core/operations.js';
import { nodeOf, nodesOf } from '../../psf/field.js';
import { spreadOf, trimmed } from '../../psf/kernel.js';
import type { Kernel, KernelField } from '../../psf/types.js';
import type { Explanation } from '../estimator.js';
import type { View } from '../subject.js';
import { rollOf } from './path.js';

/** The shape of a path is settled where the picture's longer side is about this long. */
const probeSide = 360;
/**
 * What a path shows of a turning camera: roll, in pixels of that scale; or perspective, which must also come to
 * something when multiplied by the kernel's spread. Uniform blur shows less.
 */
const telling = { roll: 0.95, perspective: 0.4, stretch: 2.2 };

export const longerSide = ({ grey }: View): number => Math.max(grey.width, grey.height);
export const probeLevel = (view: View): number => Math.max(1, Math.round(2 * Math.log2(longerSide(view) / probeSide)));
/** A trajectory is placed to a fraction of a pixel, so only a small picture needs its full size. */
export const finestLevel = (view: View): number => Math.min(1, probeLevel(view) - 1);

/** Its roll, against the least that tells of a turning camera. */
export const rollShown = (path: Path | Trajectory, view: View): number =>
  rollOf(path) / telling.roll / Math.SQRT2 ** probeLevel(view);

export function showsTurning(path: Path | Trajectory, view: View, kernel: Kernel): boolean {
  const { perspective } = path.lens;
  return (
    rollShown(path, view) > 1 || (perspective > telling.perspective && perspective * spreadOf(kernel) > telling.stretch)
  );
}

const centreOf = (field: KernelField): Kernel =>
  trimmed(nodeOf(field, (field.columns * field.rows) >> 1), 1, field.width + field.height);

/** The node of median spread. Under roll alone the centre is sharp. */
export function typicalOf(field: KernelField): Kernel {
  const nodes = nodesOf(field);
  const spreads = nodes.map(spreadOf);
  return nodes[spreads.indexOf(spreads.toSorted((a, b) => a - b)[nodes.length >> 1])];
}

export const explanationOf = (field: KernelField, isVarying: boolean, view: View): Explanation => ({
  blur: { model: 'shake' },
  view,
  ...(isVarying ? { field, kernel: typicalOf(field) } : { kernel: centreOf(field) }),
});
