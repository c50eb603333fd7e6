// Short names for native/kernel/kernel.h. Kernels are small, so these run on the calling thread.
import { runSync } from '../core/addon.js';
import type { Kernel, Psf } from './types.js';

export const spreadOf = (kernel: Kernel): number => runSync('measureKernel', { kernel }).spread;

/** The taps within reach of the origin. Those past the kernel's edge are zero. */
export const framed = (kernel: Kernel, reachX: number, reachY = reachX): Kernel =>
  runSync('cropKernel', { kernel, x: 0, y: 0, reachX, reachY });

export const padded = (kernel: Kernel, margin: number): Kernel =>
  framed(kernel, (kernel.width >> 1) + margin, (kernel.height >> 1) + margin);

/** No blur, with room to grow. */
export const impulse = (reach = 0): Kernel => framed({ data: Float64Array.of(1), width: 1, height: 1 }, reach);

export const resized = (kernel: Kernel, factor: number): Kernel => runSync('resizeKernel', { kernel, factor });

export const trimmed = (kernel: Kernel, margin: number, mostReach: number): Kernel =>
  runSync('trimKernel', { kernel, margin, mostReach });

export const toPsf = ({ data, width, height }: Kernel): Psf => ({ data, width, height, channels: 1 });
