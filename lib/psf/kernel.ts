// Work on a kernel between rounds of estimation. Kernels here have odd sides, are never negative, and sum to 1.
import type { Plane } from '../core/image.js';
import type { Samples } from '../core/samples.js';

/** The Catmull–Rom cubic. */
export function cubic(offset: number): number {
  const t = Math.abs(offset);
  if (t < 1) return (1.5 * t - 2.5) * t * t + 1;
  return t < 2 ? ((2.5 - 0.5 * t) * t - 4) * t + 2 : 0;
}

function normalised({ data, width, height }: Plane<Samples>): Plane {
  const taps = Float32Array.from(data).map((tap) => Math.max(tap, 0));
  const sum = taps.reduce((total, tap) => total + tap, 0);
  return { data: taps.map((tap) => tap / sum), width, height };
}

/** The taps within reach of the pixel (x, y), which becomes the origin. Those past the kernel's edge are zero. */
export function about(kernel: Plane<Samples>, x: number, y: number, reachX: number, reachY: number): Plane {
  const [width, height] = [2 * reachX + 1, 2 * reachY + 1];
  const [left, top] = [x - reachX, y - reachY];
  const data = new Float32Array(width * height);
  for (let row = Math.max(0, top); row < Math.min(kernel.height, top + height); row++) {
    for (let column = Math.max(0, left); column < Math.min(kernel.width, left + width); column++) {
      data[(row - top) * width + column - left] = kernel.data[row * kernel.width + column];
    }
  }
  return normalised({ data, width, height });
}

/** Any PSF as a kernel, with `margin` zeros on each side. */
export function padded(psf: Plane<Samples>, margin = 0): Plane {
  const [x, y] = [psf.width >> 1, psf.height >> 1];
  return about(psf, x, y, x + margin, y + margin);
}

/** No blur, with room to grow. */
export const impulse = (reach = 0): Plane =>
  about({ data: Float32Array.of(1), width: 1, height: 1 }, 0, 0, reach, reach);

export interface Moments {
  /** The centre of the light, in pixels from the top left tap. */
  x: number;
  y: number;
  /** The standard deviation along the direction in which it is largest. */
  spread: number;
}

export function momentsOf({ data, width }: Plane<Samples>): Moments {
  let [x, y, xx, xy, yy] = [0, 0, 0, 0, 0];
  for (let i = 0; i < data.length; i++) {
    const [column, row] = [i % width, Math.floor(i / width)];
    x += data[i] * column;
    y += data[i] * row;
    xx += data[i] * column * column;
    xy += data[i] * column * row;
    yy += data[i] * row * row;
  }
  const [acrossX, acrossY, skew] = [xx - x * x, yy - y * y, xy - x * y];
  const largest = (acrossX + acrossY) / 2 + Math.hypot((acrossX - acrossY) / 2, skew);
  return { x, y, spread: Math.sqrt(Math.max(largest, 0)) };
}

/** Resamples the rows so that `centre` falls on a pixel, and returns them as columns. */
function rescaleRows({ data, width, height }: Plane, factor: number, centre: number): Plane {
  const length = 2 * Math.round((width * factor - 1) / 2) + 1;
  const middle = Math.round(((width - 1) / 2 - centre) * factor);
  const stretch = Math.max(1, 1 / factor);
  const out = new Float32Array(length * height);
  for (let x = 0; x < length; x++) {
    const source = centre + (x - (length >> 1) + middle) / factor;
    const last = Math.min(width - 1, source + 2 * stretch);
    for (let from = Math.max(0, Math.ceil(source - 2 * stretch)); from <= last; from++) {
      const weight = cubic((from - source) / stretch);
      for (let y = 0; y < height; y++) out[x * height + y] += weight * data[y * width + from];
    }
  }
  return { data: out, width: height, height: length };
}

/** The kernel for a picture `factor` times larger. Its centre of light falls on a pixel, so that nothing shifts. */
export function rescale(kernel: Plane, factor: number): Plane {
  const { x, y } = momentsOf(kernel);
  return normalised(rescaleRows(rescaleRows(kernel, factor, x), factor, y));
}

/** Taps under this share of the peak join no islands. */
const shoreLevel = 0.035;
/** An island with less than this share of the light is noise. More would lose pieces of a faint trail. */
const leastIsland = 0.014;

/** Calls `visit` with the index of a tap and those of its eight neighbours. */
function aroundTap({ width, height }: Plane, index: number, visit: (neighbour: number) => void): void {
  const [x, y] = [index % width, Math.floor(index / width)];
  for (let row = Math.max(0, y - 1); row < Math.min(height, y + 2); row++) {
    for (let column = Math.max(0, x - 1); column < Math.min(width, x + 2); column++) visit(row * width + column);
  }
}

/** The taps of each connected island that holds enough light. */
function islandTaps(kernel: Plane): number[] {
  const { data } = kernel;
  const shore = shoreLevel * data.reduce((most, tap) => Math.max(most, tap), 0);
  const seen = new Uint8Array(data.length);
  const islands: number[][] = [];
  for (let start = 0; start < data.length; start++) {
    if (seen[start] || data[start] <= shore) continue;
    const island = [start];
    seen[start] = 1;
    for (const index of island) {
      aroundTap(kernel, index, (next) => {
        if (!seen[next] && data[next] > shore) island.push(next);
        seen[next] = 1;
      });
    }
    if (island.reduce((light, index) => light + data[index], 0) >= leastIsland) islands.push(island);
  }
  return islands.flat();
}

/** Drops stray taps, and fits the frame to the rest with `margin` pixels to grow into, within `mostReach`. */
export function trim(kernel: Plane, margin: number, mostReach: number): Plane {
  const taps = islandTaps(kernel);
  if (taps.length === 0) return kernel;
  const data = new Float32Array(kernel.data.length);
  let [left, top, right, bottom] = [kernel.width, kernel.height, 0, 0];
  for (const index of taps) {
    aroundTap(kernel, index, (near) => {
      data[near] = kernel.data[near];
    });
    const [x, y] = [index % kernel.width, Math.floor(index / kernel.width)];
    [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
  }
  const reach = (span: number): number => Math.min(Math.ceil(span / 2) + margin, mostReach);
  const [x, y] = [(left + right) >> 1, (top + bottom) >> 1];
  const trimmed = about({ ...kernel, data }, x, y, reach(right - left), reach(bottom - top));
  return Number.isFinite(trimmed.data[0]) ? trimmed : kernel;
}

/** The same taps, with the origin at their centre of light. */
export function centred(kernel: Plane): Plane {
  const moments = momentsOf(kernel);
  const [x, y] = [Math.round(moments.x), Math.round(moments.y)];
  return about(kernel, x, y, Math.max(x, kernel.width - 1 - x), Math.max(y, kernel.height - 1 - y));
}

/** The cosine between two kernels, 1 when they are alike, at their best shift in half pixels about their centres. */
export function likeness(first: Plane, second: Plane): number {
  const reach = 10;
  const [a, b] = [first, second].map((kernel) => centred(rescale(kernel, 2)));
  const wide = about(b, b.width >> 1, b.height >> 1, (a.width >> 1) + reach, (a.height >> 1) + reach);
  const span = 2 * reach + 1;
  const products = new Float64Array(span * span);
  a.data.forEach((tap, i) => {
    const corner = Math.floor(i / a.width) * wide.width + (i % a.width);
    for (let y = 0; tap > 0 && y < span; y++) {
      for (let x = 0; x < span; x++) products[y * span + x] += tap * wide.data[corner + y * wide.width + x];
    }
  });
  const power = ({ data }: Plane): number => data.reduce((sum, tap) => sum + tap * tap, 0);
  return Math.max(...products) / Math.sqrt(power(a) * power(wide)) || 0;
}
