// A kernel for each frame and each part of the canvas. The fit is described in native/align/joint_fit.h.
import { runSync } from '../core/addon.js';
import { clamp, median, quantile, sum } from '../core/helpers.js';
import type { Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { FrameBlur, JointSettings, NodeGrid, WarpedFrame } from '../core/operations.js';
import { nodesOf } from '../psf/field.js';
import { framed, spreadOf } from '../psf/kernel.js';
import type { Kernel } from '../psf/types.js';

const jointSettings: Omit<JointSettings, 'startingSpread'> = {
  first: { rounds: 16, band: { first: 0.03, last: 0.3 } },
  later: { rounds: 4, band: { first: 0.12, last: 0.3 } },
  descentSteps: 12,
  momentum: 0.6,
  softness: 1,
  pull: 0.03,
  modelError: 0.05,
  adaptsFrom: 0.15,
  prior: {
    // Under about 3, noise leaves a haze around every kernel, and the scene is oversharpened.
    sparsity: 5,
    modelSparsity: 0.02,
    floor: 1,
    neighbours: 1,
    smoothness: 0,
    leastSmoothness: 0,
    poseSparsity: 0,
  },
};

/** In pixels: the least between two nodes, and the least and the usual most of a window's side. Larger ones fit less noise. */
const sides = { spacing: 128, least: 224, most: 384 };

export interface Blurs {
  /** For each frame. */
  frames: FrameBlur[];
  /** For each node, how much its window says. */
  information: Float32Array;
  /** The deviations of a frame's noise, and of all that the fit leaves unexplained, in its luma as a share of its unit. */
  noise: number;
  misfit: number;
  /** The share of the frames' power at middle frequencies which that noise is. */
  noiseShare: number;
}

/** What is known of the kernels beforehand, in pixels. */
export interface Extent {
  /** How far they need to reach. */
  reach: number;
  /** The deviation of the sharper frames' kernels. */
  spread: number;
}

/**
 * Kernels start as a Gaussian that grows with that spread. What they start with in common stays, unless their
 * differences rule it out. So too wide a start oversharpens frames that are alike, and too narrow a one leaves the others soft.
 */
const start = { share: 1.7, sharp: 0.6, least: 0.2, most: 3 };

/** A point of the canvas. */
export type Point = { x: number; y: number };

/** Nodes at least five reaches apart, and no more than `most` along the longer side. The first is the one at `start`. */
export function gridOver(area: Region, reach: number, start: Point, most = 10): NodeGrid {
  const spacing = Math.max(sides.spacing, 5 * reach, Math.max(area.width, area.height) / most);
  const [columns, rows] = [area.width, area.height].map((side) => Math.max(1, Math.round(side / spacing)));
  const windowSide = Math.round(Math.max(sides.least, 9 * reach, Math.min(1.5 * spacing, sides.most)));
  const nodeAt = (share: number, nodes: number): number => clamp(Math.floor(share * nodes), 0, nodes - 1);
  const first =
    nodeAt((start.y - area.top) / area.height, rows) * columns + nodeAt((start.x - area.left) / area.width, columns);
  return { area, columns, rows, windowSide, first };
}

/** The mean of values at the nodes, each by how much its window says. */
const overNodes = (information: Float32Array, values: ArrayLike<number>): number =>
  sum(information.map((say, node) => say * values[node])) / (sum(information) || 1);

export async function fitBlurs(
  job: Job,
  frames: WarpedFrame[],
  grid: NodeGrid,
  { reach, spread }: Extent,
): Promise<Blurs> {
  const startingSpread = clamp(start.share * (spread - start.sharp), start.least, start.most);
  const found = await job.run('fitKernels', { frames, grid, reach, settings: { ...jointSettings, startingSpread } });
  const { columns, rows } = grid;
  return {
    frames: found.frames.map(({ taps: { data, width }, weights }) => ({
      field: { data, width, height: width, columns, rows },
      weights,
    })),
    information: found.information,
    noise: overNodes(found.information, found.noises),
    noiseShare: overNodes(found.information, found.noiseShares),
    misfit: overNodes(found.information, found.misfits),
  };
}

/** A frame's typical weight. */
export const weightOf = ({ information }: Blurs, { weights }: FrameBlur): number => overNodes(information, weights);

/** The median of a measure over a frame's kernels in the better half of the windows. */
function typicalOver({ information }: Blurs, { field }: FrameBlur, measure: (kernel: Kernel) => number): number {
  const least = median(information);
  return median(nodesOf(field).flatMap((kernel, node) => (information[node] >= least ? [measure(kernel)] : [])));
}

/** How far from the origin, along an axis, this share of a kernel's light lies. */
function reachOfShare({ data, width }: Kernel, share: number): number {
  const middle = width >> 1;
  const light = new Float64Array(middle + 1);
  data.forEach((tap, i) => {
    light[Math.max(Math.abs((i % width) - middle), Math.abs(Math.floor(i / width) - middle))] += tap;
  });
  let reach = 0;
  for (let passed = light[0]; passed < share && reach < middle; passed += light[reach]) reach++;
  return reach;
}

/** With only this share of its light, which is the nearest. */
export function trimmedPsf(kernel: Kernel, share = 0.99): Kernel {
  const cut = framed(kernel, reachOfShare(kernel, share));
  const light = sum(cut.data);
  return { ...cut, data: cut.data.map((tap) => tap / light) };
}

/** The extent of kernels like these, in a picture that is `scale` times larger. */
export function extentOf(blurs: Blurs, scale: number): Extent {
  // Stray taps hold up to a tenth of the light.
  const over = (measure: (kernel: Kernel) => number): number[] =>
    blurs.frames.map((blur) => typicalOver(blurs, blur, (kernel) => measure(trimmedPsf(kernel, 0.9))));
  // The longest blurs need not fit, since those frames count for little.
  const reach = quantile(
    over(({ width }) => width >> 1),
    0.8,
  );
  return { reach: Math.round(scale * (1.25 * reach + 1) + 3), spread: scale * quantile(over(spreadOf), 0.25) };
}

/** Where a frame's kernels typically have their centre of light. */
export function centreOf(blurs: Blurs, blur: FrameBlur): Point {
  const [x, y] = (['x', 'y'] as const).map((axis) =>
    typicalOver(blurs, blur, (kernel) => runSync('measureKernel', { kernel })[axis]),
  );
  return { x, y };
}
