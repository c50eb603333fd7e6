import { runSync } from '../../core/addon.js';
import { clamp } from '../../core/helpers.js';
import { type CheckedImage, checkImages, type Image, takeImages, whiteRule } from '../../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../../core/job.js';
import type { FieldSource } from '../../core/operations.js';
import { checkOptions, integer } from '../../core/options.js';
import { framed, impulse, padded, resized, toPsf } from '../../psf/kernel.js';
import type { Kernel, PsfField } from '../../psf/types.js';
import { contentOf, dataOf } from '../../survey/content.js';
import { readLuminance, shrink } from '../../survey/luminance.js';
import { surveyImage } from '../../survey/survey.js';
import { needForField } from '../need.js';
import { checkGrid, checkRoom, chooseRegions, type Grid, gridRules, windowOf } from './grid.js';

export interface EstimateFieldOptions extends Grid, JobOptions {
  /**
   * The widest blur to look for, in pixels. Larger is slower and less sure. Default: a sixteenth of the shorter side,
   * from 21 to 63.
   */
  maxSize?: number;
  /** The level at which samples clip. Default: what the file states or the histogram shows, or else an integer type's maximum; floats have none. */
  white?: number;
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
const rounds = { coarse: 12, finest: 20 };

/** Gives a part of a picture, made `factor` times smaller. */
type Source = (factor: number) => Promise<FieldSource>;

async function sourcesOf(
  job: Job,
  image: CheckedImage,
  options: EstimateFieldOptions,
  budget: number,
  size: number,
): Promise<Source[]> {
  const survey = await surveyImage(job, image, options);
  const { unit, deviation } = survey.statistics;
  if (deviation <= Math.max((leastContrast * (await survey.noise()).level) / unit, 1e-6)) return [];
  const sources: Source[] = [];
  for (const region of await chooseRegions(job, survey.picture, options, budget, 4 * size)) {
    const read = await readLuminance(job, survey, region);
    const luminance = { ...read, valid: dataOf(read, await contentOf(job, survey, region, read)) };
    sources.push(async (factor) => {
      const small = await shrink(job, luminance, factor);
      return { ...small, window: windowOf(image, region, small.grey, factor), gain: contrast / deviation };
    });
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
  const checked = checkOptions(options, { ...jobRules, white: whiteRule, maxSize: integer({ min: 1 }) }, gridRules);
  const shapes = checkImages(frames, 'frames');
  const side = shapes.reduce((least, { width, height }) => Math.min(least, width, height), Infinity);
  const { columns, rows, maxSize = clamp(Math.floor(side / 16), 21, 63) } = checked;
  checkGrid(checked, maxSize, 'maxSize');
  for (const [index, shape] of shapes.entries()) checkRoom(shape, `frames[${index}]`, checked, 1);
  return runJob(checked, async (job) => {
    const sources: Source[] = [];
    const images = takeImages(shapes, 'frames');
    await job.reserve(needForField(images));
    for (const image of images) {
      sources.push(...(await sourcesOf(job, image, checked, pixelBudget / shapes.length, maxSize)));
    }
    const radius = (maxSize - 1) >> 1;
    let [kernels, reach] = [Array(columns * rows).fill(impulse()) as Kernel[], 0];
    for (let level = Math.max(0, Math.ceil(Math.log2(radius / startingRadius))); level >= 0; level--) {
      const factor = 2 ** level;
      const room = Math.min(Math.ceil(radius / factor), 2 * reach + growth);
      const reduced: FieldSource[] = [];
      for (const source of sources) reduced.push(await source(factor));
      // An impulse says that no blur was seen, and not that it is a pixel of the coarser level wide.
      kernels = await job.part(0.25 / factor ** 2, 1 / factor ** 2).run('refineField', {
        sources: reduced,
        kernels: kernels.map((kernel) => framed(reach > 0 ? resized(padded(kernel, 1), 2) : kernel, room)),
        columns,
        rounds: level > 0 ? rounds.coarse : rounds.finest,
      });
      reach = kernels.reduce((most, kernel) => Math.max(most, runSync('measureKernel', { kernel }).reach), 0);
    }
    return { psfs: kernels.map((kernel) => toPsf(framed(kernel, reach))), columns, rows };
  });
}
