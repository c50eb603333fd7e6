// A neighbour in the crop of a bead would put a ghost beside everything that is restored with it.
import { type Axes, forEachTap, originOf, peakOf, tapAt } from '../../psf/grid.js';
import type { Repairs } from '../../psf/prepare.js';
import type { DeepKernel } from '../../psf/types.js';

/** A second bead is so many widths off the axis of the first, has this share of its height, and has a core this like its core. */
const least = { widths: 2.5, share: 0.05, likeness: 0.85 };

/** At half its height, in whole taps. */
function widthsOf(kernel: DeepKernel, peak: Axes): Axes {
  const half = tapAt(kernel, ...peak) / 2;
  const run = (axis: number, step: number): number => {
    const at: Axes = [...peak];
    while (tapAt(kernel, ...at) > half) at[axis] += step;
    return Math.abs(at[axis] - peak[axis]);
  };
  return peak.map((_, axis) => run(axis, 1) + run(axis, -1) - 1) as Axes;
}

/** The two highest beads, the one nearer to the origin first. A ring, a lobe or a path is not like the peak all round. */
function twoBeadsIn(kernel: DeepKernel): [Axes, Axes] | undefined {
  const { value: height, at: first } = peakOf(kernel);
  if (!(height > 0)) return undefined;
  const widths = widthsOf(kernel, first);
  const side = Math.max(widths[0], widths[1], 2);
  let second: Axes | undefined;
  let highest = least.share * height;
  forEachTap(kernel, (tap, x, y, z) => {
    if (tap > highest && Math.hypot(x - first[0], y - first[1]) > least.widths * side)
      [highest, second] = [tap, [x, y, z]];
  });
  if (!second) return undefined;
  const other: Axes = second;
  const between = first.map((at, axis) => Math.round((at + other[axis]) / 2)) as Axes;
  let [product, own, others] = [0, 0, 0];
  forEachTap(kernel, (tap, x, y, z) => {
    const [dx, dy, dz] = [x - first[0], y - first[1], z - first[2]];
    if (Math.hypot(dx, dy) > 1.2 * side || Math.abs(dz) > widths[2]) return;
    const twin = tapAt(kernel, other[0] + dx, other[1] + dy, other[2] + dz);
    [product, own, others] = [product + tap * twin, own + tap * tap, others + twin * twin];
  });
  if (tapAt(kernel, ...between) > highest / 2 || product < least.likeness * Math.sqrt(own * others)) return undefined;
  const away = (at: Axes): number => Math.hypot(...originOf(kernel).map((middle, axis) => at[axis] - middle));
  return away(other) < away(first) ? [other, first] : [first, other];
}

/**
 * Where a PSF file has a bead other than its own. A drawn picture with two peaks is a double image, and means it. One from a
 * camera has a floor, and a stack is never drawn so.
 */
export function secondBeadIn({ kernel, floor }: Repairs): Axes | undefined {
  return kernel.slices > 3 || (floor && kernel.slices === 1) ? twoBeadsIn(kernel)?.[1] : undefined;
}
