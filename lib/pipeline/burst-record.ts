// What is said of a burst, as plain JSON.
import type { BurstFrame, BurstResult } from '../burst/types.js';
import { sizeOf } from '../psf/blur.js';
import { takeField } from '../psf/check.js';
import type { Psf } from '../psf/types.js';

/** A kernel's taps, row by row. */
export interface KernelRecord {
  width: number;
  height: number;
  taps: number[];
}

export interface FrameRecord extends Pick<BurstFrame, 'use' | 'weight' | 'shift'> {
  /** Of its file, with its number there if that holds several. */
  name: string;
  /** Of a frame that was solved for, and that kernel's pixels across. */
  kernel?: KernelRecord;
  size?: number;
}

export interface BurstRecord extends Pick<BurstResult, 'reference' | 'common' | 'moved'> {
  frames: FrameRecord[];
  /** The kernel that the stacked frames have together. */
  stackKernel?: KernelRecord;
}

const rounded = (value: number, digits: number): number => Number(value.toFixed(digits)) + 0;

const kernelRecordOf = ({ data, width, height }: Psf): KernelRecord => ({
  width,
  height,
  taps: Array.from(data, (tap) => rounded(tap, 5)),
});

export const sizeOfPsf = (psf: Psf): number => rounded(sizeOf(takeField(psf)), 1);

export function burstRecordOf(
  { frames, reference, common, moved }: BurstResult,
  nameOf: (index: number) => string,
): BurstRecord {
  const stacked = frames.find(({ use }) => use === 'stacked');
  return {
    reference,
    common,
    moved: rounded(moved, 4),
    frames: frames.map(({ use, weight, shift, psf }, index) => ({
      name: nameOf(index),
      use,
      weight: Number(weight.toPrecision(4)),
      shift: { x: rounded(shift.x, 2), y: rounded(shift.y, 2) },
      ...(use === 'solved' && { size: sizeOfPsf(psf), kernel: kernelRecordOf(psf) }),
    })),
    ...(stacked && { stackKernel: kernelRecordOf(stacked.psf) }),
  };
}
