import { clamp, once } from '../core/helpers.js';
import { boundsOf, colourCount } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { KernelField, Problem } from '../core/operations.js';
import { middleOf } from '../core/region.js';
import { isFloats, type Pixels, type Plane, typeMaximum } from '../core/samples.js';
import { asStored, isCurved, lightOf, slopeOf } from '../core/tone.js';
import { isUniform, sampleField } from '../psf/field.js';
import { plainly } from '../survey/hidden.js';
import { inTone, measureSpectrum, type Survey } from '../survey/survey.js';
import { effectiveNoise, type Spectra } from './effective-noise.js';
import type { Plan } from './plan.js';
import { type Subject, tiledFor, workFor } from './tiling.js';

/** A picture to restore, and the measures from which every weight is set, all as solvers see the samples. */
export interface Task {
  problem: Problem;
  survey: Survey;
  plan: Plan;
  colours: number;
  /** The standard deviation of the picture. */
  contrast: number;
  /** Each is measured only when asked for. The noise takes `strength` into account; see `effectiveNoise`. */
  spectra(): Promise<Spectra>;
  noise(extrapolate?: boolean): Promise<number>;
}

// No PSF is exact, and single precision has limits: the noise is never taken as less than this share of the contrast.
const leastNoise = 1e-3;
const mostNoise = 100;
const leastContrast = 1e-4;
/** As a share of white. Above it a camera's curve is too steep to say what the noise is elsewhere. */
const brightestTypical = 0.85;
/** Tiles of the spectrum along each side. Few keep to the middle of the frame, where a measured PSF is truest. */
const tilesFor = ({ width, height }: Pixels): number => Math.min(3, Math.ceil(Math.max(width, height) / 256));

/** Lamps and fields are costly to measure through, so their spectrum is that of the middle, of this side. */
const middleSide = 512;

/** Every slice of a scene adds its power to that of one slice of the data. So these are scaled for a mean to give the sum. */
function slicesOf({ data, width, height, slices = 1 }: KernelField): Plane<Float64Array>[] {
  return Array.from({ length: slices }, (_, z) => ({
    data: data.subarray(z * width * height, (z + 1) * width * height).map((tap) => tap * Math.sqrt(slices)),
    width,
    height,
  }));
}

export const subjectOf = ({
  problem: { picture, field },
  plan,
}: {
  problem: Pick<Problem, 'picture' | 'field'>;
  plan: Plan;
}): Subject => ({
  image: picture.image,
  slices: picture.slices,
  field,
  boundary: plan.boundary,
  tileSize: plan.tileSize,
});

/** `field` sums to 1, and `gain` is the sum that it had. */
export function poseTask(job: Job, survey: Survey, field: KernelField, gain: number, plan: Plan): Task {
  const { method, boundary, tone = asStored, strength } = plan;
  const { statistics, original: image, white } = survey;
  const { slices: depth = 1 } = field;
  const picture = inTone(survey, tone);
  const { unit } = picture;
  const shrink = statistics.unit / unit;
  const slope = slopeOf(tone, Math.min((statistics.mean + statistics.deviation) * shrink, brightestTypical));
  const scale = slope / unit;
  const { chosen } = plan;
  const contrast = clamp(
    chosen?.contrast ? scale * chosen.contrast : statistics.deviation * shrink * slope,
    leastContrast,
    1 / leastContrast,
  );
  // So that 12-bit data in 16-bit samples stays 12-bit.
  const ceiling =
    isFloats(image.data) || !white || white === typeMaximum(image.data) || gain < 0 ? Infinity : (white * gain) / unit;
  const typicalLight = isCurved(tone)
    ? lightOf(tone, Math.max((statistics.mean + statistics.deviation / 2) * shrink, 0.1))
    : 0;
  const work = workFor(plan, Boolean(picture.slices));
  const tiled = tiledFor(subjectOf({ problem: { picture, field }, plan }), work, job.workspace);
  const problem = { picture, field, gain, boundary, ceiling, typicalLight, ...tiled };

  const colours = colourCount(image);
  const least = leastNoise * contrast;
  const measurePower = async (): Promise<Plane> => {
    if (picture.slices) {
      const height = image.height / picture.slices;
      const middle = { ...boundsOf(image), top: (picture.slices >> 1) * height, height };
      return measureSpectrum(job, { ...picture, slices: undefined }, tilesFor(image), middle);
    }
    const region = middleOf(boundsOf(image), middleSide);
    const lampNoise = Math.max(scale * (await survey.noise()).level, least);
    const dimmed = method === 'auto' && (await job.quiet.run('readWithoutGlare', { problem, region, lampNoise }));
    if (dimmed && dimmed.width > 0) return measureSpectrum(job, plainly(dimmed), tilesFor(image));
    return measureSpectrum(job, picture, tilesFor(image), isUniform(field) ? boundsOf(image) : region);
  };
  const spectra = once(async () => {
    const power = await measurePower();
    const across = isUniform(field) ? 1 : 3;
    const kernels =
      depth > 1 ? slicesOf(field) : sampleField(field, image, middleOf(boundsOf(image), middleSide), across, across);
    const transfer = await job.quiet.run('windowedTransfer', { kernels, size: power.height });
    return { power, transfer, colours, pixels: image.width * image.height };
  });
  const measure = async (extrapolate: boolean): Promise<number> =>
    effectiveNoise(job.quiet, await survey.noise(), await spectra(), {
      scale,
      least: least / scale,
      extrapolate: extrapolate && isUniform(field),
    });
  const noise = async (extrapolate = true): Promise<number> => {
    const level = plan.noise ?? chosen?.effectiveNoise ?? (await measure(extrapolate));
    plan.onChoice?.({ effectiveNoise: level, contrast: contrast / scale });
    return clamp((scale * level) / strength, least, mostNoise * contrast);
  };
  return { problem, survey, plan, colours, contrast, spectra, noise };
}
