// The captures of Levin, Weiss, Durand and Freeman, "Understanding and evaluating blind deconvolution algorithms".
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { typeMaximum } from '../../lib/core/samples.js';
import type { Image, Psf } from '../../lib/index.js';
import { readImage } from '../../lib/io/index.js';

export interface LevinCase {
  name: string;
  sharp: Image;
  blurred: Image;
  psf: Psf;
}

/** The eight recorded paths of camera shake. */
export function levinKernels(data: string): Psf[] {
  return Array.from({ length: 8 }, (_, k) => {
    const lines = readFileSync(join(data, 'levin', `ker0${k + 1}.txt`), 'utf8')
      .trim()
      .split('\n');
    const taps = Float64Array.from(
      lines.flatMap((line) => line.trim().split(/\s+/)),
      Number,
    );
    return { data: taps, width: taps.length / lines.length, height: lines.length };
  });
}

export async function levinCases(data: string): Promise<LevinCase[]> {
  const kernels = levinKernels(data);
  const cases: LevinCase[] = [];
  for (let picture = 1; picture <= 4; picture++) {
    for (const [k, psf] of kernels.entries()) {
      const name = `im0${picture}_ker0${k + 1}`;
      const read = (kind: string): Promise<Image> => readImage(join(data, 'levin', `${name}_${kind}.png`));
      cases.push({ name, sharp: await read('sharp'), blurred: await read('blurred'), psf });
    }
  }
  return cases;
}

const border = 15;
const reach = 5;

/**
 * The least mean squared error, for intensities in [0, 1], over bilinear shifts of up to 5 px in steps of 0.25, with
 * 15 px dropped from each side. Grey images only.
 */
export function levinError(result: Image, sharp: Image): number {
  const { width, height } = sharp;
  const unitOf = ({ data }: Image): Float64Array => Float64Array.from(data).map((v) => v / (typeMaximum(data) ?? 1));
  const [moved, truth] = [unitOf(result), unitOf(sharp)];
  const errorAt = (dx: number, dy: number, every: number): number => {
    const [fx, fy] = [dx - Math.floor(dx), dy - Math.floor(dy)];
    const offset = Math.floor(dy) * width + Math.floor(dx);
    let sum = 0;
    let count = 0;
    for (let y = border; y < height - border; y += every) {
      for (let i = y * width + border; i < (y + 1) * width - border; i += every, count++) {
        const j = i + offset;
        const upper = moved[j] + fx * (moved[j + 1] - moved[j]);
        const lower = moved[j + width] + fx * (moved[j + width + 1] - moved[j + width]);
        sum += (upper + fy * (lower - upper) - truth[i]) ** 2;
      }
    }
    return sum / count;
  };
  // The error has one valley, so whole shifts find it and quarters are tried only around the best of those.
  let best = { x: 0, y: 0, error: Infinity };
  for (const [span, step, every] of [
    [reach, 1, 3],
    [0.75, 0.25, 1],
  ]) {
    const centre = best;
    best = { ...centre, error: Infinity };
    for (let y = Math.max(-reach, centre.y - span); y <= Math.min(reach, centre.y + span); y += step) {
      for (let x = Math.max(-reach, centre.x - span); x <= Math.min(reach, centre.x + span); x += step) {
        const error = errorAt(x, y, every);
        if (error < best.error) best = { x, y, error };
      }
    }
  }
  return best.error;
}

export const decibels = (meanSquaredError: number): number => -10 * Math.log10(meanSquaredError);
