import { invalid } from '../core/errors.js';
import { type CheckedImage, checkImage, type Image, type Region, takeImage } from '../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../core/job.js';
import { checkOptions, integer } from '../core/options.js';
import { toPsfField } from '../psf/check.js';
import type { KernelField, PsfField } from '../psf/types.js';
import { measureNoise, measureStatistics } from '../restore/noise.js';
import { checkGrid, checkRoom, type Grid, gridRules, sharpField } from './grid.js';
import { enlarge, prune, register, trim } from './kernels.js';
import { chooseRegions } from './regions.js';
import { readSample, type Sample } from './sample.js';

export interface EstimateFieldOptions extends Grid, JobOptions {
  /** The widest blur to look for, in pixels. Larger is slower and less sure. Default 21. */
  maxSize?: number;
}

export const T = {
  n0: 0.04,
  n1: 0.01,
  floor: 0.002,
  v0: 0.03,
  rounds: 8,
  last: 8,
  cg: 5,
  steps: 40,
  coupling: 0.003,
  free: 0,
  prune: 0.02,
  budget: 1.6e6,
  ratio: Math.SQRT2,
  dev: 0.2,
  nf: 1.5,
  min: 5,
};

interface Source {
  image: CheckedImage;
  region: Region;
  unit: number;
  noise: number;
}

async function sourcesOf(job: Job, images: CheckedImage[], grid: Grid, size: number): Promise<Source[]> {
  const sources: Source[] = [];
  for (const image of images) {
    const statistics = await measureStatistics(job, image);
    const unit = statistics.unit * Math.max(statistics.deviation / T.dev, 1e-6);
    const noise = (await measureNoise(job, image, { unit: statistics.unit })) / unit;
    const regions = chooseRegions(image, grid, T.budget / images.length, 6 * size);
    sources.push(...regions.map((region) => ({ image, region, unit, noise })));
  }
  return sources;
}

async function refine(job: Job, sources: Source[], field: KernelField, scale: number): Promise<void> {
  const samples: Sample[] = [];
  for (const { image, region, unit } of sources) {
    const sample = await readSample(job, image, region, { unit, scale, margin: field.width >> 1 });
    sample.sharp.set(sample.blurred);
    sample.variance.fill(T.v0 ** 2);
    samples.push(sample);
  }
  const rounds = scale === 1 ? T.last : T.rounds;
  const n1 = Math.max(T.n1, (T.nf * scale * sources.reduce((sum, { noise }) => sum + noise, 0)) / sources.length);
  for (let round = 0; round < rounds; round++) {
    const noise = n1 * Math.max(1, T.n0 / n1) ** (1 - round / (rounds - 1));
    const step = job.part(round / rounds, (round + 1) / rounds);
    await step.part(0, 0.7).run('inferGradients', { samples, field, noise, floor: T.floor, steps: T.cg });
    await step
      .part(0.7, 1)
      .run('fitField', { samples, field, coupling: T.coupling, rounds: 1, steps: T.steps, free: T.free > 0 });
    prune(field, T.prune);
    register(field);
  }
}

/**
 * Finds a blur that changes across the frame, blind, from one picture or from several through the same lens.
 */
export async function estimateField(frames: Image[], options: EstimateFieldOptions): Promise<PsfField> {
  const checked = checkOptions(options, { ...jobRules, maxSize: integer({ min: 1 }) }, gridRules);
  const { maxSize = 21 } = checked;
  checkGrid(checked, maxSize, 'maxSize');
  if (!Array.isArray(frames) || frames.length === 0)
    throw invalid('INVALID_IMAGE', 'frames', 'an array of images', frames);
  const shapes = Array.from(frames, (frame, index) => checkImage(frame, `frames[${index}]`));
  for (const [index, shape] of shapes.entries()) checkRoom(shape, `frames[${index}]`, checked, 1);
  return runJob(checked, async (job) => {
    const images = shapes.map((shape, index) => takeImage(shape, `frames[${index}]`));
    const radius = (maxSize - 1) >> 1;
    const sources = await sourcesOf(job, images, checked, maxSize);
    const levels = Math.max(0, Math.ceil(Math.log(maxSize / T.min) / Math.log(T.ratio)));
    let field = sharpField(checked, 1);
    for (let level = levels; level >= 0; level--) {
      const scale = T.ratio ** -level;
      field = enlarge(field, T.ratio, 2 * Math.ceil(radius * scale) + 1);
      await refine(job.part(level === levels ? 0 : (scale / T.ratio) ** 2, scale ** 2), sources, field, scale);
    }
    return toPsfField(trim(field));
  });
}
