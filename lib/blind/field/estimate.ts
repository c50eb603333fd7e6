import { invalid } from '../../core/errors.js';
import { type CheckedImage, checkImage, type Image, takeImage } from '../../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../../core/job.js';
import { checkOptions, integer } from '../../core/options.js';
import { toPsfField } from '../../psf/check.js';
import type { PsfField } from '../../psf/types.js';
import { measureNoise, measureStatistics } from '../../survey/noise.js';
import { checkGrid, checkRoom, type Grid, gridRules, sharpField } from './grid.js';
import { enlarge, trim } from './kernels.js';
import { refine, type Source } from './refine.js';
import { chooseRegions } from './regions.js';

export interface EstimateFieldOptions extends Grid, JobOptions {
  /**
   * The widest blur to look for, in pixels. Larger is slower and less sure. Default: a sixteenth of the shorter side,
   * from 21 to 63.
   */
  maxSize?: number;
}

/** The most pixels learned from, over all pictures. The time is proportional to it. */
const pixelBudget = 1.6e6;
/** Each picture is scaled to this standard deviation, so that its exposure does not matter. */
const contrast = 0.2;
/** A picture whose standard deviation is under this many times its noise is flat. */
const leastContrast = 1.5;
/** A blur up to this radius is found from no blur. Wider ones are first found in reduced pictures. */
const startingRadius = 4;
/** How far a kernel may grow within a level, in pixels. */
const growth = 4;

function defaultSize(frames: CheckedImage[]): number {
  const side = frames.reduce((least, { width, height }) => Math.min(least, width, height), Infinity);
  return Math.min(63, Math.max(21, Math.floor(side / 16)));
}

async function sourcesOf(job: Job, images: CheckedImage[], grid: Grid, size: number): Promise<Source[]> {
  const sources: Source[] = [];
  for (const image of images) {
    const statistics = await measureStatistics(job, image);
    const deviation = statistics.unit * statistics.deviation;
    const noise = await measureNoise(job, image, { unit: statistics.unit });
    if (deviation <= Math.max(leastContrast * noise, 1e-6 * statistics.unit)) continue;
    const unit = deviation / contrast;
    const regions = chooseRegions(image, grid, pixelBudget / images.length, 4 * size);
    for (const region of regions) sources.push({ image, region, unit, noise: noise / unit });
  }
  return sources;
}

/**
 * Finds a blur that changes across the frame, blind, from one picture or from several through the same lens. Pass the
 * result to `deconvolve`. More pictures give a surer field; they may differ in size, but must have the same framing.
 *
 * It assumes that sharp pictures have sparse gradients, and fits all nodes together by variational Bayes, coarse to
 * fine (Levin et al., "Efficient marginal likelihood optimization in blind deconvolution"). A node that sees only flat
 * sky follows its neighbours. Each PSF has its centre of mass at its origin, so restoring does not warp the picture.
 */
export async function estimateField(frames: Image[], options: EstimateFieldOptions): Promise<PsfField> {
  const checked = checkOptions(options, { ...jobRules, maxSize: integer({ min: 1 }) }, gridRules);
  if (!Array.isArray(frames) || frames.length === 0)
    throw invalid('INVALID_IMAGE', 'frames', 'an array of images', frames);
  const shapes = Array.from(frames, (frame, index) => checkImage(frame, `frames[${index}]`));
  const { maxSize = defaultSize(shapes) } = checked;
  checkGrid(checked, maxSize, 'maxSize');
  for (const [index, shape] of shapes.entries()) checkRoom(shape, `frames[${index}]`, checked, 1);
  return runJob(checked, async (job) => {
    const images = shapes.map((shape, index) => takeImage(shape, `frames[${index}]`));
    const sources = await sourcesOf(job, images, checked, maxSize);
    const radius = (maxSize - 1) >> 1;
    let field = sharpField(checked, 1);
    for (let level = Math.max(0, Math.ceil(Math.log2(radius / startingRadius))); level >= 0; level--) {
      const scale = 2 ** -level;
      const reach = Math.min(Math.ceil(radius * scale), field.width - 1 + growth);
      // An impulse says that no blur was seen, and not that it is a pixel of the coarser level wide.
      field = enlarge(field, field.width > 1 ? 2 : 1, 2 * reach + 1);
      await refine(job.part(scale ** 2 / 4, scale ** 2), sources, field, scale);
      field = trim(field);
    }
    return toPsfField(field);
  });
}
