import { DeblurError, invalid } from '../../core/errors.js';
import { blankLike, type CheckedImage, colourCount, type Image, type Plane, takeImage } from '../../core/image.js';
import { allocate, type Samples, typeMaximum } from '../../core/samples.js';

/** Refuses an image whose width or height is not that of `like`. */
export function checkSameSize(image: Image, name: string, like: Image, likeName: string): void {
  if (image.width === like.width && image.height === like.height) return;
  const [expected, actual] = [like, image].map(({ width, height }) => `${width} × ${height}`);
  throw new DeblurError('INVALID_IMAGE', `${name} must be ${expected}, as ${likeName} is, but is ${actual}`);
}

export const planeCount = (images: CheckedImage[]): number =>
  images.reduce((count, image) => count + colourCount(image), 0);

/** Every colour channel of images of one size, one after another. */
export function stack(images: CheckedImage[]): Float64Array {
  const values = allocate(Float64Array, planeCount(images) * images[0].width * images[0].height);
  let next = 0;
  for (const image of images) {
    for (let colour = 0; colour < colourCount(image); colour++) {
      for (let i = colour; i < image.data.length; i += image.channels) values[next++] = image.data[i];
    }
  }
  return values;
}

/** The inverse of `stack`, times `unit`, with the sample type, alpha and metadata of each of `like`. */
export function unstack<T extends Samples>(values: Float64Array, unit: number, like: CheckedImage<T>[]): Image<T>[] {
  let next = 0;
  return like.map((original) => {
    const image = blankLike(original);
    const most = typeMaximum(image.data);
    image.data.set(original.data);
    for (let colour = 0; colour < colourCount(image); colour++) {
      for (let i = colour; i < image.data.length; i += image.channels) {
        const value = values[next++] * unit;
        image.data[i] = most === undefined ? value : Math.min(most, Math.round(value));
      }
    }
    return image;
  });
}

/** Divides the values by `unit`, in place. */
export function divide(values: Float64Array, unit: number): Float64Array {
  for (let i = 0; i < values.length; i++) values[i] /= unit;
  return values;
}

/** The largest magnitude, or 1 if all are zero. */
export function peakOf(values: Float64Array): number {
  let peak = 0;
  for (let i = 0; i < values.length; i++) peak = Math.max(peak, Math.abs(values[i]));
  return peak || 1;
}

/** A private mask: 1 where the object may be bright, which is everywhere if no support is given. */
export function takeSupport(support: unknown, like: Image, likeName: string): Plane<Uint8Array> {
  const { width, height } = like;
  const data = allocate(Uint8Array, width * height).fill(1);
  if (support === undefined) return { data, width, height };
  const mask = takeImage(support as Image, 'support');
  checkSameSize(mask, 'support', like, likeName);
  for (let i = 0; i < data.length; i++) data[i] = Number(mask.data[i * mask.channels] > 0);
  if (!data.includes(1)) throw invalid('INVALID_OPTION', 'support', 'above zero somewhere', 'all zeros');
  return { data, width, height };
}

/** A Gaussian with 1 at its origin, narrow enough to have no zero in its spectrum. Blind iterations start from it. */
export function startingPsf(size: number): Float64Array {
  const sigma = 0.215 * size;
  return Float64Array.from({ length: size * size }, (_, tap) => {
    const distance = Math.hypot((tap % size) - (size >> 1), Math.floor(tap / size) - (size >> 1));
    return Math.exp(-0.5 * (distance / sigma) ** 2);
  });
}
