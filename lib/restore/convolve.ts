import { type Boundary, boundaryRule, copyFinite, endsInBand, type Image } from '../core/image.js';
import { type JobOptions, jobRules, runJob } from '../core/job.js';
import { boolean, checkOptions } from '../core/options.js';
import type { Samples } from '../core/samples.js';
import { channelByChannel, checkStacked, nameOfStacked, unstacked, type Volume } from '../core/volume.js';
import { takeBlurs } from '../psf/check.js';
import type { KnownPsf } from '../psf/types.js';
import { filterColours, surveyImage } from '../survey/survey.js';
import { arraysFor } from './need.js';
import { leastWorkspace, mostWorkspace, planTiles } from './tiles.js';
import { tilingToConvolve } from './tiling.js';

export interface ConvolveOptions extends JobOptions {
  /** What lies past the frame. Default `'reflect'`, which also stands in for `'unknown'`. */
  boundary?: Boundary;
  /** Whether to scale the PSF to sum 1. Default true. */
  normalize?: boolean;
}

const rules = { boundary: boundaryRule, normalize: boolean, ...jobRules };

/**
 * Blurs a picture or a stack by true convolution with a PSF, with one for each channel, or with a field in which each
 * source pixel has its own. A `Float64Array` is computed in double precision, and everything else in single.
 */
export function convolve<T extends Samples>(
  volume: Volume<T>,
  psf: KnownPsf,
  options?: ConvolveOptions,
): Promise<Volume<T>>;
export function convolve<T extends Samples>(
  image: Image<T>,
  psf: KnownPsf,
  options?: ConvolveOptions,
): Promise<Image<T>>;
export async function convolve<T extends Samples>(
  source: Image<T> | Volume<T>,
  psf: KnownPsf,
  options?: ConvolveOptions,
): Promise<Image<T> | Volume<T>> {
  const { boundary = 'reflect', normalize, ...jobOptions } = checkOptions(options, rules);
  return runJob(jobOptions, async (job) => {
    const stacked = checkStacked(source);
    const { slices } = stacked;
    const fields = takeBlurs(psf, stacked, normalize);
    const image = {
      ...stacked.image,
      data: copyFinite(stacked.image.data, `${nameOfStacked(stacked)}.data`, 'INVALID_IMAGE'),
    };
    const tiling = tilingToConvolve({ ...stacked, field: fields[0] });
    await job.reserve({ bytes: arraysFor(stacked), tiles: [leastWorkspace(tiling), mostWorkspace(tiling)] });
    const blurred = await channelByChannel(
      job,
      image,
      slices || endsInBand(image) ? image.channels : fields.length,
      async (part, one, channel) => {
        const survey = await surveyImage(part, one, { slices });
        const field = fields[channel] ?? fields[0];
        const tiles = planTiles(tilingToConvolve({ ...stacked, field }), job.workspace);
        return filterColours(part, survey, (result) =>
          part.run('convolve', { picture: survey.picture, field, boundary, tiles, result }),
        );
      },
    );
    return unstacked({ image: blurred, slices });
  });
}
