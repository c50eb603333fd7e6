// What happens to a field's square kernels between two fits.
import type { KernelField } from '../../psf/types.js';
import { sharpField } from './grid.js';

const kernelsOf = ({ data, width }: KernelField): Float64Array[] =>
  Array.from({ length: data.length / width ** 2 }, (_, node) =>
    data.subarray(node * width ** 2, (node + 1) * width ** 2),
  );

/** Scales a kernel to sum 1. One with nothing in it becomes an impulse. */
function normalize(kernel: Float64Array): void {
  const size = Math.sqrt(kernel.length);
  const origin = (size >> 1) * (size + 1);
  const sum = kernel.reduce((total, tap) => total + tap);
  for (let i = 0; i < kernel.length; i++) kernel[i] = sum > 0 ? kernel[i] / sum : Number(i === origin);
}

/** Drops the taps under `share` of their kernel's largest, and scales each kernel to sum 1. */
export function prune(field: KernelField, share: number): void {
  for (const kernel of kernelsOf(field)) {
    const least = share * kernel.reduce((most, tap) => Math.max(most, tap));
    for (let i = 0; i < kernel.length; i++) if (kernel[i] < least) kernel[i] = 0;
    normalize(kernel);
  }
}

/**
 * Cuts the tap at the origin down to the largest other tap, in kernels that have most of their weight elsewhere. A
 * spike there lets the noise pass for detail, and once it is in a kernel it stays.
 */
export function removeSpikes(field: KernelField): void {
  for (const kernel of kernelsOf(field)) {
    normalize(kernel);
    const origin = kernel.length >> 1;
    if (kernel[origin] >= 0.5) continue;
    kernel[origin] = Math.min(
      kernel[origin],
      kernel.reduce((most, tap, i) => (i === origin ? most : Math.max(most, tap)), 0),
    );
  }
}

/**
 * Drops faint taps that lie much further out than the neighbouring kernels reach. Where all edges run one way, a kernel
 * could spread along them at no cost. A tap whose squared distance is `slack` times the widest neighbour's mean needs
 * `share` of its kernel's largest, and further ones more.
 */
export function confine(field: KernelField, share: number, slack: number): void {
  const { width: size, columns, rows } = field;
  const mostShare = 0.5;
  const squareOf = (i: number): number => ((i % size) - (size >> 1)) ** 2 + (Math.floor(i / size) - (size >> 1)) ** 2;
  const kernels = kernelsOf(field);
  const spreads = kernels.map((kernel) => kernel.reduce((sum, tap, i) => sum + tap * squareOf(i), 0));
  for (const [node, kernel] of kernels.length > 1 ? kernels.entries() : []) {
    const [column, row] = [node % columns, Math.floor(node / columns)];
    let widest = 1;
    for (let y = Math.max(0, row - 1); y <= Math.min(rows - 1, row + 1); y++) {
      for (let x = Math.max(0, column - 1); x <= Math.min(columns - 1, column + 1); x++) {
        if (x !== column || y !== row) widest = Math.max(widest, spreads[y * columns + x]);
      }
    }
    const peak = kernel.reduce((most, tap) => Math.max(most, tap));
    for (let i = 0; i < kernel.length; i++) {
      if (kernel[i] < peak * Math.min(mostShare, share * (squareOf(i) / (slack * widest)) ** 2)) kernel[i] = 0;
    }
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
