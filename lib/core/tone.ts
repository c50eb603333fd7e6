// A camera's response, whose model is in native/image/tone.h.
import { runSync } from './addon.js';
import type { ErrorCode } from './errors.js';
import { checkOptions, number, type Rule } from './options.js';

/**
 * How stored samples stand for light: a power curve of exponent `gamma`, and on top of it an S that steepens the middle
 * by √(1 + contrast) and flattens both ends by 1 + contrast. `{ gamma: 2.4, contrast: 0 }` is sRGB.
 */
export interface Tone {
  gamma: number;
  contrast: number;
}

export const toneRule =
  (code?: ErrorCode): Rule<Tone> =>
  (value, name) =>
    checkOptions(
      value,
      {},
      { gamma: number({ min: 1, max: 3 }, code), contrast: number({ min: 0, max: 10 }, code) },
      `${name}.`,
    );

/** Samples that were blurred as they are. */
export const asStored: Tone = { gamma: 1, contrast: 0 };
export const srgb: Tone = { gamma: 2.4, contrast: 0 };

/** What the option `linearLight` stands for. */
export const toneNamed = (linearLight?: boolean): Tone | undefined =>
  linearLight === undefined ? undefined : linearLight ? srgb : asStored;

export const isCurved = ({ gamma, contrast }: Tone): boolean => gamma !== 1 || contrast !== 0;

/** `value` is a share of white. */
export function lightOf(tone: Tone, value: number): number {
  const plane = { data: Float32Array.of(value), width: 1, height: 1 };
  runSync('toLight', { tone, plane });
  return plane.data[0];
}

/** The slope of light against the value, about a level that is typical of a picture. So it keeps clear of black. */
export function slopeOf(tone: Tone, value: number): number {
  if (!isCurved(tone)) return 1;
  const level = Math.max(value, 0.1);
  return (lightOf(tone, level + 0.05) - lightOf(tone, level - 0.05)) / 0.1;
}
