// The parts of a grey truth that have no detail, where ringing shows.
import { typeMaximum } from '../../lib/core/samples.js';
import { convolve, type Image, psf } from '../../lib/index.js';

/** Ringing costs the eye more than the PSNR shows. So the smooth parts have this share of the say. */
export const smoothWeight = 0.2;

/** A pixel counts half as smooth where the truth's slope around it is this many levels. */
const smoothSlope = 3;

export async function smoothnessOf(truth: Image): Promise<Float32Array> {
  const { data, width, height } = truth;
  const level = 255 / (typeMaximum(data) ?? 1);
  const slopes = Float32Array.from(data).map(
    (value, i) => (level * Math.hypot((data[i + 1] ?? value) - value, (data[i + width] ?? value) - value)) ** 2,
  );
  const around = await convolve({ data: slopes, width, height }, psf.gaussian({ sigma: 2 }), { threads: 1 });
  return around.data.map((power) => 1 / (1 + Math.max(power, 0) / smoothSlope ** 2));
}
