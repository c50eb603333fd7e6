import { type CheckedImage, colourCount, type Plane } from '../core/image.js';
import { fftSync } from '../numeric/index.js';
import type { Kernel } from '../psf/types.js';

/** A square of values over frequency, with zero frequency at its centre. */
export type FrequencyMap = Plane<Float64Array>;

export interface Pair<T> {
  before: T;
  after: T;
}

/** Larger tiles resolve the zeros of long blurs, and fewer of them fit, so the average is rougher. */
const largestTile = 256;
const mostTilesAcross = 6;

function tileStarts(length: number, size: number, share: number): number[] {
  const span = Math.max(0, length * share - size);
  const count = Math.min(mostTilesAcross, 1 + Math.ceil((2 * span) / size));
  const first = (length - size - span) / 2;
  return Array.from({ length: count }, (_, tile) => Math.floor(first + (tile * span) / Math.max(1, count - 1)));
}

/** The transform of a tile's brightness under a Hann window, scaled so that white noise has its variance as power. */
function tileSpectrum(image: CheckedImage, left: number, top: number, size: number, white: number) {
  const colours = colourCount(image);
  const tile = new Float64Array(2 * size * size);
  let mean = 0;
  for (let i = 0; i < size * size; i++) {
    const at = ((top + Math.floor(i / size)) * image.width + left + (i % size)) * image.channels;
    for (let c = 0; c < colours; c++) tile[2 * i] += image.data[at + c] / (colours * white);
    mean += tile[2 * i] / (size * size);
  }
  const hann = Array.from({ length: size }, (_, i) => Math.sin((Math.PI * (i + 0.5)) / size) ** 2);
  const energy = hann.reduce((sum, weight) => sum + weight * weight, 0);
  for (let i = 0; i < size * size; i++) {
    tile[2 * i] = ((tile[2 * i] - mean) * hann[i % size] * hann[Math.floor(i / size)]) / energy;
  }
  return fftSync(tile, [size, size]);
}

/** The magnitude of the kernel's transform. Wrapping its taps round the tile samples that exactly. */
function kernelResponse({ data, width }: Kernel, size: number): Float64Array {
  const wrapped = new Float64Array(2 * size * size);
  for (const [i, tap] of data.entries())
    wrapped[2 * ((Math.floor(i / width) % size) * size + ((i % width) % size))] += tap;
  const spectrum = fftSync(wrapped, [size, size]);
  return Float64Array.from({ length: size * size }, (_, i) => Math.hypot(spectrum[2 * i], spectrum[2 * i + 1]));
}

function centred(values: Float64Array, size: number): FrequencyMap {
  const from = (index: number): number => (index + size - (size >> 1)) % size;
  const data = values.map((_, i) => values[from(Math.floor(i / size)) * size + from(i % size)]);
  return { data, width: size, height: size };
}

/**
 * Power spectra by Welch's method, over the central `share` of the frame, and the magnitude of the OTF. A restoration
 * need not be linear, so its gain is measured: the cross spectrum of result and input over the input's power. The OTF
 * after is the blur's times that gain.
 */
export function measureSpectra(
  { before, after }: Pair<CheckedImage>,
  kernel: Kernel,
  white: number,
  share = 1,
): { power: Pair<FrequencyMap>; otf: Pair<FrequencyMap> } {
  const size = Math.min(largestTile, before.width, before.height);
  const [powerBefore, powerAfter, crossReal, crossImaginary] = [0, 1, 2, 3].map(() => new Float64Array(size * size));
  const [lefts, tops] = [before.width, before.height].map((length) => tileStarts(length, size, share));
  const weight = 1 / (lefts.length * tops.length);
  for (const top of tops) {
    for (const left of lefts) {
      const [b, a] = [before, after].map((image) => tileSpectrum(image, left, top, size, white));
      for (let i = 0, re = 0, im = 1; i < size * size; i++, re += 2, im += 2) {
        powerBefore[i] += weight * (b[re] ** 2 + b[im] ** 2);
        powerAfter[i] += weight * (a[re] ** 2 + a[im] ** 2);
        crossReal[i] += weight * (a[re] * b[re] + a[im] * b[im]);
        crossImaginary[i] += weight * (a[im] * b[re] - a[re] * b[im]);
      }
    }
  }
  const response = kernelResponse(kernel, size);
  const gain = (i: number): number =>
    powerBefore[i] > 0 ? Math.hypot(crossReal[i], crossImaginary[i]) / powerBefore[i] : 1;
  const restored = response.map((value, i) => value * gain(i));
  return {
    power: { before: centred(powerBefore, size), after: centred(powerAfter, size) },
    otf: { before: centred(response, size), after: centred(restored, size) },
  };
}

/** The mean over all directions at each frequency up to half a cycle per pixel, without zero frequency. */
export function radialMean({ data, width: size }: FrequencyMap): { frequency: number; value: number }[] {
  const centre = size >> 1;
  const rings = Array.from({ length: centre + 1 }, () => ({ sum: 0, count: 0 }));
  for (const [i, value] of data.entries()) {
    const ring = rings[Math.round(Math.hypot((i % size) - centre, Math.floor(i / size) - centre))];
    if (!ring) continue;
    ring.sum += value;
    ring.count++;
  }
  return rings.map(({ sum, count }, radius) => ({ frequency: radius / size, value: sum / count })).slice(1);
}
