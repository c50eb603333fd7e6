import { blankPlane } from '../core/allocate.js';
import { DeblurError } from '../core/errors.js';
import { type CheckedImage, copyFinite, copyOf } from '../core/image.js';
import type { Job } from '../core/job.js';
import { rule } from '../core/options.js';
import type { Samples } from '../core/samples.js';
import { nameOfStacked, type Stacked } from '../core/volume.js';

export const missingRule = rule<number>(
  'a finite number or NaN',
  (value) => Number.isFinite(value) || Number.isNaN(value),
);

/** The value that marks missing samples: the option's, or else the file's. */
export function missingOf({ metadata }: CheckedImage, option: number | undefined): number | undefined {
  return option ?? (metadata?.missing === undefined ? undefined : missingRule(metadata.missing, 'metadata.missing'));
}

/** A file's NaN are missing, whatever other value the option names. Infinite samples go with them. */
const allowsNan = ({ metadata }: CheckedImage, missing: number | undefined): boolean =>
  Number.isNaN(missing) || Number.isNaN(metadata?.missing);

/** A private copy of the samples. They are finite, but for those that are missing. */
export function takeSamples<T extends Samples>(source: Stacked<T>, missing: number | undefined): CheckedImage<T> {
  const { image } = source;
  if (allowsNan(image, missing)) return { ...image, data: copyOf(image.data) };
  try {
    return { ...image, data: copyFinite(image.data, `${nameOfStacked(source)}.data`, 'INVALID_IMAGE') };
  } catch (error) {
    if (!(error instanceof DeblurError && /has (NaN|-?Infinity)/.test(error.message))) throw error;
    throw new DeblurError(error.code, `${error.message}; if that marks missing samples, give missing: NaN`);
  }
}

/** The samples that have been taken out of a private image. */
export interface Gaps {
  /** The mask that was given, and 0 at every pixel that lacks a sample. */
  mask?: CheckedImage;
  differByChannel: boolean;
  putBack(image: CheckedImage): Promise<void>;
}

/** Zeroes the samples that equal `missing`. Where NaN is missing, so are the two infinities. */
export async function takeOutMissing(
  job: Job,
  image: CheckedImage,
  missing: number | undefined,
  mask: CheckedImage | undefined,
): Promise<Gaps> {
  let gaps: Gaps = { mask, differByChannel: false, putBack: async () => {} };
  /** No level stands for NaN. Gives whether all that is left is finite. */
  const takeOut = async (level?: number): Promise<boolean> => {
    const before = gaps;
    const [channels, known] = [0, 1].map(() => blankPlane(Uint8Array, image.width, image.height));
    const found = await job.quiet.run('takeOutMissing', { image, level, mask: before.mask, channels, known });
    if (found.any) {
      gaps = {
        mask: { ...known, channels: 1 },
        differByChannel: found.differByChannel || before.differByChannel,
        async putBack(result) {
          await job.quiet.run('putBackMissing', { image: result, level, channels });
          await before.putBack(result);
        },
      };
    }
    return !found.anyNonFinite;
  };
  if (allowsNan(image, missing) && !((await takeOut()) || (await takeOut(Infinity)) || (await takeOut(-Infinity))))
    throw new DeblurError('INVALID_IMAGE', 'Alpha cannot be missing, but some of it is NaN or infinite');
  if (Number.isFinite(missing)) await takeOut(missing);
  return gaps;
}
