// Pictures and independent truths for tests and benchmarks. Nothing here calls the package.
import type { Image, Samples } from '../../lib/index.js';

/** Uniform in [0, 1), the same for a seed on every machine. */
export function seeded(seed: number): () => number {
  let state = (Math.imul(seed, 0x9e3779b1) ^ 0x5bd1e995) >>> 0;
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}

export function randomImage(width: number, height: number, channels = 1, seed = 1) {
  return { data: Float64Array.from({ length: width * height * channels }, seeded(seed)), width, height, channels };
}

/** Overlapping shaded disks of all sizes, in [0.05, 0.95]. Its spectrum and edges are like a photograph's. */
export function scene(width: number, height: number, channels = 1, seed = 1) {
  const random = seeded(seed);
  const data = new Float64Array(width * height * channels).fill(0.5);
  for (let n = 0; n < (width * height) / 60; n++) {
    const radius = Math.min(2.5 / Math.sqrt(random() + 1e-9), 40);
    const [centreX, centreY, grey, slope] = [random() * width, random() * height, random(), random() - 0.5];
    const colour = Array.from({ length: channels }, () => 0.1 + 0.65 * grey + 0.15 * random());
    for (let y = Math.max(0, Math.floor(centreY - radius)); y < Math.min(height, centreY + radius + 1); y++) {
      for (let x = Math.max(0, Math.floor(centreX - radius)); x < Math.min(width, centreX + radius + 1); x++) {
        const cover = Math.min(1, radius + 0.5 - Math.hypot(x - centreX, y - centreY));
        for (let c = 0; cover > 0 && c < channels; c++) {
          const i = (y * width + x) * channels + c;
          data[i] += cover * (colour[c] + (0.08 * slope * (x - centreX)) / radius - data[i]);
        }
      }
    }
  }
  return { data, width, height, channels };
}

/** A hooked trail of 9 × 7 taps with no symmetry, summing to 1. */
export function lopsidedPsf() {
  const rows = ['000000120', '000001431', '000003001', '000153000', '013620000', '252000000', '110000000'];
  const taps = Float64Array.from(rows.join(''), Number);
  const sum = taps.reduce((a, b) => a + b);
  return { data: taps.map((tap) => tap / sum), width: 9, height: 7, channels: 1 };
}

export function fold(index: number, size: number, boundary: string): number {
  if (index >= 0 && index < size) return index;
  if (boundary === 'zero') return -1;
  if (boundary === 'periodic') return ((index % size) + size) % size;
  return fold(index < 0 ? -1 - index : 2 * size - 1 - index, size, boundary);
}

/** Convolution by the direct sum. */
export function directConvolve({ data, width, height, channels = 1 }: Image, psf: Image, boundary = 'reflect') {
  const out = new Float64Array(data.length);
  for (let tap = 0; tap < psf.data.length; tap++) {
    const weight = psf.data[tap];
    const [dx, dy] = [(tap % psf.width) - (psf.width >> 1), Math.floor(tap / psf.width) - (psf.height >> 1)];
    for (let y = 0; weight !== 0 && y < height; y++) {
      const fromY = fold(y - dy, height, boundary);
      for (let x = 0; fromY >= 0 && x < width; x++) {
        const fromX = fold(x - dx, width, boundary);
        for (let c = 0; fromX >= 0 && c < channels; c++) {
          out[(y * width + x) * channels + c] += weight * data[(fromY * width + fromX) * channels + c];
        }
      }
    }
  }
  return { data: out, width, height, channels };
}

export function crop<T extends Samples>(
  { data, width, channels = 1 }: Image<T>,
  left: number,
  top: number,
  newWidth: number,
  newHeight: number,
) {
  const out = new (data.constructor as new (length: number) => T)(newWidth * newHeight * channels);
  for (let y = 0; y < newHeight; y++) {
    const start = ((top + y) * width + left) * channels;
    out.set(data.subarray(start, start + newWidth * channels), y * newWidth * channels);
  }
  return { data: out, width: newWidth, height: newHeight, channels };
}

export function addNoise<T extends Image>(image: T, sigma: number, seed = 1): T {
  const random = seeded(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return { ...image, data: image.data.map((value) => value + sigma * normal()) };
}

/** A scene and its photograph. The blur is cropped, not wrapped: light comes in from past the frame. */
export function blurredScene(width: number, height: number, psf: Image, { channels = 1, noise = 0, seed = 1 } = {}) {
  const whole = scene(width + 2 * psf.width, height + 2 * psf.height, channels, seed);
  const framed = (image: Image<Float64Array>) => crop(image, psf.width, psf.height, width, height);
  return { sharp: framed(whole), blurred: addNoise(framed(directConvolve(whole, psf)), noise, seed) };
}

/** The image times `scale` in another array type. Integers are rounded and clamped. */
export function asType<T extends Samples>(
  image: Image,
  Type: { from(values: Float64Array): T; name: string; BYTES_PER_ELEMENT: number },
  scale = 1,
) {
  const most = Type.name.startsWith('Float') ? undefined : 2 ** (8 * Type.BYTES_PER_ELEMENT) - 1;
  const values = new Float64Array(image.data);
  for (let i = 0; i < values.length; i++)
    values[i] = most ? Math.min(most, Math.max(0, Math.round(values[i] * scale))) : values[i] * scale;
  return { ...image, data: Type.from(values) };
}

export function psnr(a: Image, b: Image, peak = 1) {
  let sum = 0;
  for (let i = 0; i < a.data.length; i++) sum += (a.data[i] - b.data[i]) ** 2;
  return 10 * Math.log10((peak * peak * a.data.length) / sum);
}

export function maxDifference(a: ArrayLike<number>, b: ArrayLike<number>) {
  let most = a.length === b.length ? 0 : Infinity;
  for (let i = 0; i < a.length; i++) most = Math.max(most, Math.abs(a[i] - b[i]));
  return most;
}

/** A grey picture with `change(value, x, y)` for each sample. */
export const mapped = (image: Image, change: (value: number, x: number, y: number) => number): Image => ({
  ...image,
  data: image.data.map((value, i) => change(value, i % image.width, Math.floor(i / image.width))),
});
