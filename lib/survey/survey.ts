import { once } from '../core/helpers.js';
import { blankLike, boundsOf, type CheckedImage, colourCount, type Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Picture, Statistics } from '../core/operations.js';
import { copyImage, cropImage } from '../core/region.js';
import type { Plane, Samples } from '../core/samples.js';
import { asStored, isCurved, type Tone } from '../core/tone.js';
import { fillHidden } from './hidden.js';
import { measureNoise, type Noise } from './noise.js';
import { findWhite } from './white.js';

/** What is measured on an image once, and handed to every estimator and solver. */
export interface Survey<T extends Samples = Samples> {
  original: CheckedImage<T>;
  /** The image with its hidden pixels filled, and which of its samples are unknown. It is read in the statistics' unit. */
  picture: Picture & { image: CheckedImage<T>; mask?: CheckedImage };
  statistics: Statistics;
  /** The level at which samples clip, if they do. */
  white: number | undefined;
  /** Measured when first asked for. */
  noise(): Promise<Noise>;
}

/** Noise and JPEG scatter the samples of a clipped highlight a little under white. */
const clippedShare = 0.98;

export async function surveyImage<T extends Samples>(
  job: Job,
  original: CheckedImage<T>,
  { white: stated, mask, slices }: { white?: number; mask?: CheckedImage; slices?: number } = {},
): Promise<Survey<T>> {
  const image = await fillHidden(job, original, mask, slices);
  const statistics = await job.quiet.run('measureStatistics', { image });
  const white = stated ?? (await findWhite(job, image, statistics.unit));
  const picture = {
    image,
    mask,
    slices,
    unit: statistics.unit,
    clip: clippedShare * (white ?? Infinity),
    tone: asStored,
  };
  return { original, picture, statistics, white, noise: once(() => measureNoise(job, picture)) };
}

/** The same survey of a copy, which may be overwritten. */
export async function withOwnCopy<T extends Samples>(job: Job, survey: Survey<T>): Promise<Survey<T>> {
  const { picture } = survey;
  const original = await copyImage(job, survey.original);
  return {
    ...survey,
    original,
    picture: picture.image === survey.original ? { ...picture, image: original } : picture,
  };
}

/** The survey's picture, read as light. A curve needs the samples as shares of white. */
export const inTone = ({ picture, white = 1 }: Survey, tone: Tone): Survey['picture'] =>
  isCurved(tone) ? { ...picture, tone, unit: Math.max(white, picture.unit) } : picture;

/** The survey of a box of the image, as if that were all of it. */
export async function surveyPart<T extends Samples>(
  job: Job,
  { original, picture, white }: Survey<T>,
  box: Region,
): Promise<Survey<T>> {
  const mask = picture.mask && (await cropImage(job, picture.mask, box));
  return surveyImage(job, await cropImage(job, original, box), { white, mask });
}

/**
 * Runs a filter of the survey's picture so that alpha passes through, and the colour under transparent pixels neither
 * bleeds out nor changes. For one that works `inPlace` the result is the picture: fresh pages cost more than many filters.
 */
export async function filterColours<T extends Samples>(
  job: Job,
  { original, picture }: Pick<Survey<T>, 'original'> & { picture: { image: CheckedImage<T> } },
  filter: (result: CheckedImage<T>) => Promise<void>,
  inPlace = false,
): Promise<CheckedImage<T>> {
  const result = inPlace ? picture.image : blankLike(original);
  await filter(result);
  if (colourCount(original) < original.channels) await job.quiet.run('keepAlpha', { image: original, result });
  return result;
}

/** Past this, a larger tile costs more than its finer bins tell. */
const largestTile = 256;

/** A picture's power spectrum, as half of a square tile's, from at most `mostTiles` along each side. */
export function measureSpectrum(
  job: Job,
  picture: Picture,
  mostTiles: number,
  region = boundsOf(picture.image),
): Promise<Plane> {
  const size = Math.min(largestTile, 2 ** Math.ceil(Math.log2(Math.max(2, Math.min(region.width, region.height)))));
  return job.quiet.run('powerSpectrum', { picture, region, size, mostTiles });
}
