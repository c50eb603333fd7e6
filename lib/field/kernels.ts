// What happens to a field's square kernels between two fits.
import type { KernelField } from '../psf/types.js';
import { sharpField } from './grid.js';

const kernelsOf = ({ data, width }: KernelField): Float64Array[] =>
  Array.from({ length: data.length / width ** 2 }, (_, node) =>
    data.subarray(node * width ** 2, (node + 1) * width ** 2),
  );

/** Scales a kernel to sum 1. One with nothing in it becomes an impulse. */
function normalize(kernel: Float64Array): void {
  const sum = kernel.reduce((total, tap) => total + tap);
  for (let i = 0; i < kernel.length; i++) kernel[i] = sum > 0 ? kernel[i] / sum : Number(i === kernel.length >> 1);
}

/** Drops the taps under `share` of their kernel's largest. */
export function prune(field: KernelField, share: number): void {
  for (const kernel of kernelsOf(field)) {
    const least = share * kernel.reduce((most, tap) => Math.max(most, tap));
    for (let i = 0; i < kernel.length; i++) if (kernel[i] < least) kernel[i] = 0;
    normalize(kernel);
  }
}

/**
 * Brings each kernel's centre of mass to its origin, so that the field moves no part of the picture. It tilts the taps
 * by an exponential, since a shift by part of a pixel would blur them.
 */
export function register(field: KernelField): void {
  const [size, passes, steepest] = [field.width, 4, 0.5];
  const axes = [(i: number) => (i % size) - (size >> 1), (i: number) => Math.floor(i / size) - (size >> 1)];
  for (const kernel of kernelsOf(field)) {
    for (let pass = 0; pass < 2 * passes; pass++) {
      const offset = axes[pass % 2];
      const [mean, square] = [1, 2].map((power) => kernel.reduce((sum, tap, i) => sum + tap * offset(i) ** power, 0));
      const tilt = Math.max(-steepest, Math.min(steepest, mean / (square || 1)));
      for (let i = 0; i < kernel.length; i++) if (kernel[i] > 0) kernel[i] *= Math.exp(-tilt * offset(i));
      normalize(kernel);
    }
  }
}

/** The field for pictures `factor` times as large, in kernels of the given size. */
export function enlarge(field: KernelField, factor: number, size: number): KernelField {
  const larger = sharpField(field, size);
  const sources = kernelsOf(field);
  const sourceOf = (position: number): number => (position - (size >> 1)) / factor + (field.width >> 1);
  for (const [node, kernel] of kernelsOf(larger).entries()) {
    const tapAt = (x: number, y: number): number =>
      (x >= 0 && x < field.width && sources[node][y * field.width + x]) || 0;
    for (let i = 0; i < kernel.length; i++) {
      const [x, y] = [sourceOf(i % size), sourceOf(Math.floor(i / size))];
      const [left, top] = [Math.floor(x), Math.floor(y)];
      const rowAt = (row: number): number => (left + 1 - x) * tapAt(left, row) + (x - left) * tapAt(left + 1, row);
      kernel[i] = (top + 1 - y) * rowAt(top) + (y - top) * rowAt(top + 1);
    }
    normalize(kernel);
  }
  return larger;
}

/** The same field in the smallest kernels that hold it. */
export function trim(field: KernelField): KernelField {
  const size = field.width;
  const distance = (i: number): number =>
    Math.max(Math.abs((i % size) - (size >> 1)), Math.abs((Math.floor(i / size) % size) - (size >> 1)));
  const radius = field.data.reduce((most, tap, i) => (tap > 0 ? Math.max(most, distance(i)) : most), 0);
  return enlarge(field, 1, 2 * radius + 1);
}
