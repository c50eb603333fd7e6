// The score of a picture against a sharp one of the same scene that may be shifted, turned and of another brightness.
import type { Image } from '../../lib/index.js';

type Grey = { data: Float32Array; width: number; height: number; weights?: Float32Array };

/** Of 8-bit samples, in [0, 1]. */
export function lumaOf({ data, width, height }: Image): Grey {
  const channels = data.length / (width * height);
  const luma = new Float32Array(width * height);
  for (let i = 0, at = 0; i < luma.length; i++, at += channels) {
    luma[i] = (channels < 3 ? data[at] : 0.299 * data[at] + 0.587 * data[at + 1] + 0.114 * data[at + 2]) / 255;
  }
  return { data: luma, width, height };
}

function halved({ data, width, height }: Grey): Grey {
  const half = { data: new Float32Array((width >> 1) * (height >> 1)), width: width >> 1, height: height >> 1 };
  for (let i = 0; i < half.data.length; i++) {
    const at = 2 * Math.floor(i / half.width) * width + 2 * (i % half.width);
    half.data[i] = (data[at] + data[at + 1] + data[at + width] + data[at + width + 1]) / 4;
  }
  return half;
}

/**
 * The best gain under a warp, and the mean squared error with it. A warp takes (x, y), from the middle, to
 * (x + w₀ + w₁x + w₂y, y + w₃ + w₄x + w₅y). `products` gets those of the derivatives, the value and the truth, 8 × 8.
 */
function fit(
  { data, width, height }: Grey,
  truth: Grey,
  border: number,
  warp: number[],
  step = 1,
  products?: Float64Array,
) {
  const terms = new Float64Array(8);
  const [w0, w1, w2, w3, w4, w5] = warp;
  const sums = new Float64Array(4);
  for (let y = border; y < height - border; y += step) {
    for (let x = border; x < width - border; x += step) {
      const fromMidX = x - width / 2;
      const fromMidY = y - height / 2;
      const u = Math.min(Math.max(x + w0 + w1 * fromMidX + w2 * fromMidY, 0), width - 1.001);
      const v = Math.min(Math.max(y + w3 + w4 * fromMidX + w5 * fromMidY, 0), height - 1.001);
      const right = u - (u | 0);
      const down = v - (v | 0);
      const at = (v | 0) * width + (u | 0);
      const upperSlope = data[at + 1] - data[at];
      const lowerSlope = data[at + width + 1] - data[at + width];
      const upper = data[at] + right * upperSlope;
      const slopeY = data[at + width] + right * lowerSlope - upper;
      const value = upper + down * slopeY;
      const goal = truth.data[y * width + x];
      const weight = truth.weights ? truth.weights[y * width + x] : 1;
      sums[0] += weight * value * value;
      sums[1] += weight * value * goal;
      sums[2] += weight * goal * goal;
      sums[3] += weight;
      if (!products) continue;
      terms[0] = upperSlope + down * (lowerSlope - upperSlope);
      terms[1] = terms[0] * fromMidX;
      terms[2] = terms[0] * fromMidY;
      terms[3] = slopeY;
      terms[4] = slopeY * fromMidX;
      terms[5] = slopeY * fromMidY;
      terms[6] = value;
      terms[7] = goal;
      for (let i = 0; i < 6; i++) for (let j = i; j < 8; j++) products[8 * i + j] += terms[i] * terms[j];
    }
  }
  const [own, shared, wanted, count] = sums;
  return { gain: shared / own, error: Math.max(wanted - shared ** 2 / own, 0) / count };
}

function bestShift(moved: Grey, truth: Grey, border: number): number[] {
  const isCoarsest = border <= 8;
  const rough = isCoarsest ? [0, 0, 0, 0] : bestShift(halved(moved), halved(truth), border >> 1);
  const reach = isCoarsest ? border : 1;
  let best = { warp: rough, error: Infinity };
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) {
      const warp = [2 * rough[0] + x, 0, 0, 2 * rough[3] + y, 0, 0];
      const { error } = fit(moved, truth, border, warp, isCoarsest && moved.width > 120 ? 3 : 2);
      if (error < best.error) best = { warp, error };
    }
  }
  return best.warp;
}

/** A Gauss–Newton step. */
function improve(moved: Grey, truth: Grey, border: number, warp: number[]): number[] {
  const products = new Float64Array(64);
  const { gain } = fit(moved, truth, border, warp, 3, products);
  const rows = warp.map((_, i) => [
    ...warp.map((_, j) => products[8 * Math.min(i, j) + Math.max(i, j)]),
    products[8 * i + 7] / gain - products[8 * i + 6],
  ]);
  for (const [i, pivot] of rows.entries()) {
    for (const row of rows.filter((other) => other !== pivot)) {
      const share = row[i] / (pivot[i] + 1e-12);
      for (let j = 0; j < 7; j++) row[j] -= share * pivot[j];
    }
  }
  return warp.map((value, i) => value + rows[i][6] / (rows[i][i] + 1e-12));
}

/** The best whole shift and the best affine warp from the truth's pixels to the other picture's. */
export function register(moved: Grey, truth: Grey, border: number): { shift: number[]; warp: number[] } {
  const shift = bestShift(moved, truth, border);
  let warp = shift;
  for (let step = 0, move = 1; step < 16 && move > 0.004; step++) {
    const before = warp;
    warp = improve(moved, truth, border, warp);
    move = Math.max(...warp.map((value, i) => Math.abs(value - before[i]) * (i % 3 === 0 ? 1 : moved.width / 2)));
  }
  return { shift, warp };
}

/** The score of any picture that lies as this one does. `weights` are those of the truth's pixels. */
export function scorerFor(image: Image, sharp: Image, border = 50): (like: Image, weights?: Float32Array) => number {
  const [moved, truth] = [lumaOf(image), lumaOf(sharp)];
  const { shift, warp } = register(moved, truth, border);
  return (like, weights) => {
    const luma = like === image ? moved : lumaOf(like);
    return (
      -10 * Math.log10(Math.min(...[shift, warp].map((each) => fit(luma, { ...truth, weights }, border, each).error)))
    );
  };
}

/** The PSNR of 8-bit luma inside a border, after the best whole shift or the best affine warp, and one gain. */
export const pairScore = (image: Image, sharp: Image, border = 50): number => scorerFor(image, sharp, border)(image);
