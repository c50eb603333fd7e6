// Restoring gathers light into peaks that integers may not hold. A photograph clips them. In a measurement they are the data.
import { DeblurError } from '../core/errors.js';
import type { CheckedImage } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { KernelField, Statistics } from '../core/operations.js';
import { isFloats, typeMaximum } from '../core/samples.js';
import type { Survey } from '../survey/survey.js';
import { isSky } from './sky.js';

/** Whether it is a stack, or its file was a telescope's or a microscope's. */
export const isFromInstrument = ({ metadata, slices }: CheckedImage & { slices?: number }): boolean =>
  Boolean(slices || metadata?.fits || metadata?.ome || metadata?.voxelSize);

/** Whether the samples are integers that count light. A sky of 8 bits is a photograph of one. */
export async function holdsCounts(job: Job, survey: Survey, field: KernelField): Promise<boolean> {
  const { original, picture } = survey;
  if (isFloats(original.data)) return false;
  if (isFromInstrument({ ...original, slices: picture.slices })) return true;
  return original.data.BYTES_PER_ELEMENT > 1 && isSky(job, survey, field);
}

/** Deviations by which a peak stands out of a bright sky, and overshoot does not. */
const leastHeight = 5;

/** On a bright ground, as in a bright field, the highest samples are overshoot at edges, and clipping them loses nothing. */
export const isLightOnDark = ({ mean, deviation }: Statistics): boolean =>
  mean < 0.5 || mean + leastHeight * deviation < 1;

/** The largest of an image's integers that its file can hold. */
export const mostCountsOf = ({ data, metadata }: CheckedImage): number =>
  metadata?.white ?? typeMaximum(data) ?? Infinity;

/** Refuses restored counts whose peaks were clipped. */
export async function refuseClipped(job: Job, image: CheckedImage): Promise<void> {
  const most = mostCountsOf(image);
  const statistics = await job.quiet.run('measureStatistics', { image });
  if (statistics.unit < most || !isLightOnDark(statistics)) return;
  throw new DeblurError('WOULD_CLIP', `Restored peaks pass ${most}, so these integers would lose their light`, {
    remedy: 'floats',
  });
}

/** Floats that stand for a file's integers stop doing so when they pass their range, since writing them would clip. */
export async function withFittingType<T extends CheckedImage>(job: Job, image: T): Promise<T> {
  const { sampleType, ...metadata } = image.metadata ?? {};
  const [, unsigned, bits] = /^(u?)int(\d+)$/.exec(sampleType ?? '') ?? [];
  // With NaN they are written as floats anyway.
  if (!bits || Number.isNaN(metadata.missing)) return image;
  const samples = { data: image.data, width: image.width * image.channels, height: image.height };
  const { unit } = await job.quiet.run('measureStatistics', { image: samples });
  return Math.round(unit) < 2 ** (Number(bits) - (unsigned ? 0 : 1)) ? image : { ...image, metadata };
}
