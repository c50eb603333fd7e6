import { numberOf, valuesOf } from '../../core/cards.js';
import type { CheckedImage, Metadata } from '../../core/image.js';
import { typeMaximum } from '../../core/samples.js';
import type { Psf } from '../../psf/types.js';

export type StoredPsf = Psf & { data: Float64Array; slices?: number };

/** How many taps a FITS file says that its PSF has to a pixel, along each side, if that is not one. */
export function oversamplingOf({ fits }: Metadata = {}): number | undefined {
  const factor = numberOf(valuesOf(fits?.cards ?? []), 'OVERSAMP');
  return factor && factor > 1 && factor < Infinity ? factor : undefined;
}

/** Each colour's taps. What is transparent is dark. */
export function tapsOf({ data, channels }: CheckedImage, colours: number): Float64Array[] {
  const opaque = typeMaximum(data) ?? 1;
  return Array.from({ length: colours }, (_, colour) => {
    const taps = new Float64Array(data.length / channels);
    for (let tap = 0, at = 0; tap < taps.length; tap++, at += channels) {
      taps[tap] = channels > colours ? data[at + colour] * (data[at + colours] / opaque) : data[at + colour];
    }
    return taps;
  });
}

export const averaged = (psfs: StoredPsf[]): StoredPsf => ({
  ...psfs[0],
  data: psfs[0].data.map((_, tap) => psfs.reduce((total, { data }) => total + data[tap], 0) / psfs.length),
});
