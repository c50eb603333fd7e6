import type { Image } from '../core/image.js';
import { type JobOptions, jobRules } from '../core/job.js';
import { mebibyte } from '../core/memory.js';
import { checkOptions } from '../core/options.js';
import { looksSharp, sharpnessOf } from '../survey/sharpness.js';

import { onSurvey, placeOf } from './request.js';

export interface BlurMeasure {
  /** The pixels across of the blur where the picture is sharpest. It is 1 or 2 for a sharp picture, and 0 for a flat one. */
  size: number;
  /** Whether it has a sharp subject. A flat picture has none. */
  sharp: boolean;
}

/** How blurred a picture is, from how steep its edges are at each scale. It seeks no kernel, and is quick enough to sort uploads by. */
export async function measureBlur(image: Image, options?: JobOptions): Promise<BlurMeasure> {
  const workspace = ({ width, height }: Image): number => 8 * mebibyte + 2 * width * height;
  return onSurvey(image, checkOptions(options, jobRules), workspace, async (job, given) => {
    const { survey, region } = await placeOf(job, given, {});
    const sharpness = await sharpnessOf(job, survey, region);
    return { size: sharpness.size, sharp: looksSharp(sharpness) };
  });
}
