import { runSync } from '../core/addon.js';
import { boundsOf, type CheckedImage } from '../core/image.js';
import { runJob } from '../core/job.js';
import type { Plane } from '../core/samples.js';
import type { Kernel } from '../psf/types.js';
import { plainly } from '../survey/hidden.js';
import { measureSpectrum } from '../survey/survey.js';

/** Values at the frequencies of a real transform of a square. */
export type HalfSpectrum = Plane<Float32Array | Float64Array>;

export interface Pair<T> {
  before: T;
  after: T;
}

/** Along each side. More make the average smoother. */
const mostTiles = 6;

/**
 * Power spectra over a region of the frame, and the magnitude of the OTF. A restoration need not be linear,
 * so its gain is measured: the root of the ratio of the powers. The OTF after is the blur's times that gain.
 */
export function measureSpectra(
  images: Pair<CheckedImage>,
  kernel: Kernel,
  white: number,
  region = boundsOf(images.before),
): Promise<{ power: Pair<HalfSpectrum>; otf: Pair<HalfSpectrum> }> {
  return runJob({}, async (job) => {
    const powerOf = (image: CheckedImage) =>
      measureSpectrum(job, { ...plainly(image), unit: white }, mostTiles, region);
    const [before, after] = [await powerOf(images.before), await powerOf(images.after)];
    const transfer = await job.run('transferPower', { kernel, size: before.height });
    const otf = (gain: (bin: number) => number) => ({
      ...transfer,
      data: transfer.data.map((power, bin) => Math.sqrt(power * gain(bin))),
    });
    const gain = (bin: number): number => (before.data[bin] > 0 ? after.data[bin] / before.data[bin] : 1);
    return { power: { before, after }, otf: { before: otf(() => 1), after: otf(gain) } };
  });
}

/** The whole square, with zero frequency at its centre. */
export function centred({ data, width, height: size }: HalfSpectrum): Plane<Float64Array> {
  const values = Float64Array.from({ length: size * size }, (_, i) => {
    const [x, y] = [(i % size) - size / 2, Math.floor(i / size) - size / 2];
    return data[(((x < 0 ? -y : y) + size) % size) * width + Math.abs(x)];
  });
  return { data: values, width: size, height: size };
}

/** The mean over all directions at each frequency up to half a cycle per pixel, without zero frequency. */
export function radialMean(spectrum: HalfSpectrum): { frequency: number; value: number }[] {
  const means = runSync('ringMeans', {
    power: { ...spectrum, data: Float32Array.from(spectrum.data) },
    count: spectrum.height / 2,
  });
  return Array.from(means, (value, ring) => ({ frequency: (ring + 0.5) / spectrum.height, value })).slice(1);
}
