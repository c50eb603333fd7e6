// What is said of each frame.
import { runSync } from '../core/addon.js';
import { sum } from '../core/helpers.js';
import { identity } from '../psf/canvas.js';
import { toPsf } from '../psf/kernel.js';
import { type Laid, project } from './canvas.js';
import type { Gathered } from './gather.js';
import { type Blurs, trimmedPsf, weightOf } from './kernels.js';
import type { BurstFrame } from './types.js';

/** `solved` have these `blurs`. If there are `shares`, the last of them is the stack. */
export function describeFrames(
  { canvas, homographies }: Gathered,
  solved: Laid[],
  blurs: Blurs,
  shares: Map<number, number>,
): BurstFrame[] {
  const { area, box } = canvas;
  const [x, y] = [box.left - area.left + (box.width - 1) / 2, box.top - area.top + (box.height - 1) / 2];
  const kernels = blurs.frames.map(({ field }) =>
    runSync('kernelAt', { field, x, y, frameWidth: area.width, frameHeight: area.height }),
  );
  // By Parseval's theorem this is a frame's part of Σ w·|K|², over all frequencies.
  const details = kernels.map(
    ({ data }, i) => weightOf(blurs, blurs.frames[i]) * sum(data.map((tap) => tap * tap)) + 1e-12,
  );
  const total = sum(details);
  const psfs = kernels.map((kernel) => toPsf(trimmedPsf(runSync('centreKernel', { kernel }))));
  return homographies.map((placed, index): BurstFrame => {
    if (!placed) return { use: 'left out', weight: 0, shift: { x: 0, y: 0 }, psf: identity() };
    const share = shares.get(index);
    const own = solved.findIndex((frame) => frame.index === (share === undefined ? index : -1));
    const [u, v] = project(share === undefined ? solved[own].homography : placed, x, y);
    return {
      use: share === undefined ? 'solved' : 'stacked',
      weight: ((share ?? 1) * details[own]) / total,
      shift: { x: u - x - area.left, y: v - y - area.top },
      psf: psfs[own],
    };
  });
}
