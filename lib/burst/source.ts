// The caller's frames, checked as they pass.
import { DeblurError, invalid } from '../core/errors.js';
import { type CheckedImage, checkImage, checkSameSize, colourCount, endsInBand, type Image } from '../core/image.js';
import type { Job } from '../core/job.js';
import { isFloats, type Samples } from '../core/samples.js';
import { missingOf, takeSamples } from '../survey/missing.js';
import type { Frames } from './types.js';

export interface Source<T extends Samples = Samples> {
  /** What messages call a frame. */
  nameOf(index: number): string;
  /** Reads the frames from the first. Each is a private copy, and of the first one's size and kind. */
  read(job: Job): AsyncIterable<{ image: CheckedImage<T>; index: number }>;
  /** Known when they have been read to the end. */
  count?: number;
}

const kindOf = (image: CheckedImage): string =>
  `${colourCount(image) > 1 ? 'colour' : 'grey'} of ${8 * image.data.BYTES_PER_ELEMENT}-bit ${isFloats(image.data) ? 'floats' : 'integers'}`;

/** Checks frames against the first that it sees, and copies them. */
function taker<T extends Samples>(nameOf: Source['nameOf']): (given: Image<T>, index: number) => CheckedImage<T> {
  let first: { size: Image; kind: string } | undefined;
  return (given, index) => {
    const name = nameOf(index);
    const image = checkImage(given, name);
    first ??= { size: { ...image, data: new Uint8Array(0) }, kind: kindOf(image) };
    checkSameSize(image, name, first.size, nameOf(0));
    if (kindOf(image) !== first.kind)
      throw new DeblurError(
        'INVALID_IMAGE',
        `${name} must be ${first.kind}, as ${nameOf(0)} is, but is ${kindOf(image)}`,
      );
    if (endsInBand(image))
      throw new DeblurError('INVALID_IMAGE', `${name} has bands of data beside its colours, which a burst cannot have`);
    try {
      return takeSamples({ image }, missingOf(image, undefined));
    } catch (error) {
      if (!(error instanceof DeblurError) || error.code !== 'INVALID_IMAGE') throw error;
      throw new DeblurError(error.code, `${name}.data must hold finite numbers, unless metadata.missing is NaN`);
    }
  };
}

const isIterable = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && (Symbol.asyncIterator in value || Symbol.iterator in value);

/** An array's frames are copied at once, and a function's as they come. */
export function openFrames<T extends Samples>(frames: Frames<T>, nameOf: Source['nameOf']): Source<T> {
  const allowed = 'an array of images, or a function that returns an async iterable of them';
  if (typeof frames !== 'function' && !(Array.isArray(frames) && frames.length > 0))
    throw invalid('INVALID_IMAGE', 'frames', allowed, frames);
  const take = taker<T>(nameOf);
  const copies = typeof frames === 'function' ? undefined : Array.from(frames, take);
  const source: Source<T> = {
    nameOf,
    count: copies?.length,
    async *read(job) {
      const images = typeof frames === 'function' ? frames() : (copies as CheckedImage<T>[]);
      if (!isIterable(images)) throw invalid('INVALID_IMAGE', 'frames()', 'an async iterable of images', images);
      let index = 0;
      for await (const image of images) {
        job.progress(index / (source.count ?? index + 24));
        yield { image: copies?.[index] ?? take(image, index), index };
        index++;
      }
      if (index === 0 && !source.count)
        throw new DeblurError('INVALID_IMAGE', 'frames() must give at least one image, but gave none');
      source.count ??= index;
      if (index !== source.count)
        throw new DeblurError(
          'INVALID_IMAGE',
          `frames() must give the same frames each time, but gave ${source.count} and then ${index}`,
        );
    },
  };
  return source;
}
