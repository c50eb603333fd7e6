import { DeblurError } from '../core/errors.js';
import { type CheckedImage, colourCount, endsInBand, type Image } from '../core/image.js';
import { type Job, jobRules, runJob } from '../core/job.js';
import { isRecord } from '../core/options.js';
import type { Samples } from '../core/samples.js';
import { channelByChannel, checkStacked, isVolume, type Stacked, unstacked, type Volume } from '../core/volume.js';
import { type Blur, isBlur, takeBlur } from '../psf/blur.js';
import { takeBlurs } from '../psf/check.js';
import type { KernelField, KnownPsf } from '../psf/types.js';
import { missingOf, takeOutMissing, takeSamples } from '../survey/missing.js';
import { refuseMosaic } from '../survey/mosaic.js';
import { surveyImage } from '../survey/survey.js';
import { type Choices, gatherInto } from './choices.js';
import { withoutFaults } from './faults.js';
import { withFittingType } from './light.js';
import { needToRestore } from './need.js';
import {
  checkRestoreOptions,
  type DeconvolveOptions,
  fitMask,
  type RestoreSettings,
  type VolumeOptions,
} from './options.js';
import { type Plan, planOf } from './plan.js';
import { withOptionsOf } from './recipe.js';
import { isIdentity, leavesAlone, restore } from './restore.js';

function checkVolumeSettings({ method, only, linearLight, finish }: RestoreSettings): void {
  const refused =
    (method === 'direct' && "Method 'direct'") ||
    (only && "The option 'only'") ||
    (linearLight && "The option 'linearLight'") ||
    (finish && "The option 'finish'");
  if (refused) throw new DeblurError('INVALID_OPTION', `${refused} is for pictures, but this is a stack`);
}

const forChannel = (plan: Plan, channel: number): Plan => ({
  ...plan,
  chosen: plan.choices?.[channel] ?? plan.choices?.[0],
});

/** Restores a private image with one blur, around its missing samples. */
async function restoreAround<T extends Samples>(
  job: Job,
  { image, slices }: Stacked<T>,
  field: KernelField,
  plan: Plan,
): Promise<CheckedImage<T>> {
  const gaps = await takeOutMissing(job, image, plan.missing, plan.mask);
  if (leavesAlone(field, plan) && gaps.mask) {
    await gaps.putBack(image);
    return image;
  }
  if (gaps.differByChannel) {
    await gaps.putBack(image);
    return channelByChannel(job, image, colourCount(image), (part, one, channel) =>
      restoreAround(part, { image: one }, field, forChannel(plan, channel)),
    );
  }
  if (!plan.mask && plan.method !== 'direct' && !isIdentity(field)) refuseMosaic(image);
  const whole = await surveyImage(job, image, { white: plan.white, mask: gaps.mask, slices });
  const isTrusted = plan.mask || isIdentity(field);
  const { survey, faults } = isTrusted ? { survey: whole } : await withoutFaults(job, whole, field, plan.white);
  const area = (image.width * image.height) / (slices ?? 1);
  const dropped = faults?.droppedSlices.map((z) => ({ z, data: image.data.slice(z * area, (z + 1) * area) })) ?? [];
  const leftOut = faults && { hotPixels: faults.hotPixels, slices: dropped.length };
  const result = await restore(job, survey, field, { ...plan, mask: survey.picture.mask, leftOut });
  for (const { z, data } of dropped) result.data.set(data, z * area);
  await gaps.putBack(result);
  return result;
}

/** Restores a private image or stack with one field, or with one for each channel. */
export function restoreChannels<T extends Samples>(
  job: Job,
  { image, slices }: Stacked<T>,
  fields: KernelField[],
  plan: Plan,
): Promise<CheckedImage<T>> {
  const count = slices || endsInBand(image) ? image.channels : fields.length;
  return channelByChannel(job, image, count, (part, one, channel) =>
    restoreAround(part, { image: one, slices }, fields[channel] ?? fields[0], forChannel(plan, channel)),
  );
}

function restoreGiven<T extends Samples>(
  source: Image<T> | Volume<T>,
  psf: KnownPsf | Blur,
  options: unknown,
  choices?: Choices[],
): Promise<Image<T> | Volume<T>> {
  const blur = isBlur(psf) ? takeBlur(psf) : undefined;
  const given = checkRestoreOptions(
    blur ? withOptionsOf(blur, options) : options,
    jobRules,
    isVolume(source) || (isRecord(options) && options.iterations !== undefined && options.effort === undefined)
      ? 'richardson-lucy'
      : 'auto',
  );
  return runJob(given, async (job) => {
    const stacked = checkStacked(source);
    const { slices } = stacked;
    if (slices) checkVolumeSettings({ linearLight: blur?.linearLight, ...given });
    const fields = takeBlurs(isBlur(psf) ? (psf.field ?? psf.psf) : psf, stacked, given.normalize);
    const plan = {
      ...planOf(given, blur),
      missing: missingOf(stacked.image, given.missing),
      mask: fitMask(given.mask, stacked.image, slices),
      ...(choices && { choosesOnly: true, onChoice: gatherInto(choices, given.onChoice) }),
    };
    const image = takeSamples(stacked, plan.missing);
    await job.reserve(needToRestore(stacked, fields[0], plan));
    const result = blur?.model === 'none' ? image : await restoreChannels(job, { image, slices }, fields, plan);
    return unstacked({ image: await withFittingType(job, result), slices });
  });
}

/**
 * Takes a known blur out of a picture or a stack, under the model image = psf ∗ scene + background + noise.
 *
 * With no options it estimates the noise, lets the scene go on past the frame, leaves clipped highlights out of the
 * fit and tiles a large image by itself. A PSF that is a single tap at its origin is no blur, and the pixels come back
 * unchanged unless an option asks for smoothing. An array has a PSF for each channel. A flat PSF restores each slice of a
 * stack alone. A `Blur` brings its whole recipe, and gives the bytes that `deblur` gave; options that are given go before it.
 */
export function deconvolve<T extends Samples>(
  volume: Volume<T>,
  psf: KnownPsf | Blur,
  options?: VolumeOptions,
): Promise<Volume<T>>;
export function deconvolve<T extends Samples>(
  image: Image<T>,
  psf: KnownPsf | Blur,
  options?: DeconvolveOptions,
): Promise<Image<T>>;
export async function deconvolve<T extends Samples>(
  source: Image<T> | Volume<T>,
  psf: KnownPsf | Blur,
  options?: DeconvolveOptions | VolumeOptions,
): Promise<Image<T> | Volume<T>> {
  return restoreGiven(source, psf, options);
}

/**
 * The values that `deconvolve` would choose, for each channel that it restores alone. With them as its option `choices`, the
 * time points of a series, or the parts of a picture, are all restored alike.
 */
export async function choose(
  source: Image | Volume,
  psf: KnownPsf | Blur,
  options?: DeconvolveOptions | VolumeOptions,
): Promise<Choices[]> {
  const choices: Choices[] = [];
  await restoreGiven(source, psf, options, choices);
  return choices;
}
