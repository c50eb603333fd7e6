// One level of the blind estimate: the sharp gradients and the field are fitted in turn.
import type { CheckedImage, Region } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import type { KernelField } from '../../psf/types.js';
import { confine, prune, register, removeSpikes } from './kernels.js';
import { readSample, type Sample } from './sample.js';

/** A part of a picture to learn from. */
export interface Source {
  image: CheckedImage;
  region: Region;
  /** The sample value that counts as 1. The levels below are in this unit. */
  unit: number;
  noise: number;
}

const tuning = {
  /** The misfit allowed to a gradient in the last round, unless the noise is more. Higher trusts only strong edges. */
  misfit: 0.01,
  /** The first round allows this many times as much. */
  firstMisfit: 2,
  /** The misfit that the noise calls for, in its standard deviations. */
  misfitPerNoise: 1.5,
  /** The weight of the sharp gradients' uncertainty. More leads away from "no blur" sooner, and widens the kernels. */
  caution: { first: 5, last: 1 },
  /** The deviation of the sharp gradients at the start, and the least that it may fall to. */
  deviation: { first: 0.03, least: 0.002 },
  /** Areas whose gradients are under this many times those of the noise, or under `least`, say nothing. */
  flat: { perNoise: 1.25, least: 0.002 },
  /** Taps under this share of a kernel's largest are dropped. Higher removes more noise, and more faint skirts. */
  faintest: 0.08,
  /** How much further than its neighbours a kernel may reach unhindered, in squared distance. */
  slack: 3.5,
  /** The share of a round's change that is added once more. It saves rounds; near 1 the kernels swing. */
  momentum: 0.7,
  /** Just enough for a node with nothing to see to follow its neighbours. */
  coupling: 3e-4,
  /** Each solver starts from its last answer, so few steps are needed. */
  steps: { gradients: 3, field: 40 },
  rounds: { coarse: 12, finest: 20 },
};

async function samplesAt(job: Job, sources: Source[], scale: number, margin: number): Promise<Sample[]> {
  const samples: Sample[] = [];
  for (const { image, region, unit, noise } of sources) {
    const sample = await readSample(job, image, region, { unit, scale, margin });
    const level = Math.max(tuning.flat.least, tuning.flat.perNoise * Math.SQRT2 * noise * scale);
    await job.part(0, 0).run('ignoreFlatAreas', { sample, level });
    sample.sharp.set(sample.blurred);
    sample.variance.fill(tuning.deviation.first ** 2);
    if (sample.weight.includes(1)) samples.push(sample);
  }
  return samples;
}

/** Improves a field, in place, on the sources reduced to `scale`. */
export async function refine(job: Job, sources: Source[], field: KernelField, scale: number): Promise<void> {
  const samples = await samplesAt(job, sources, scale, field.width >> 1);
  if (samples.length === 0) return;
  const rounds = scale === 1 ? tuning.rounds.finest : tuning.rounds.coarse;
  const meanNoise = (scale * sources.reduce((sum, { noise }) => sum + noise, 0)) / sources.length;
  const misfit = Math.max(tuning.misfit, tuning.misfitPerNoise * meanNoise);
  let last = field.data.slice();
  for (let round = 0; round < rounds; round++) {
    const remaining = 1 - round / (rounds - 1);
    const step = job.part(round / rounds, (round + 1) / rounds);
    const noise = misfit * tuning.firstMisfit ** remaining;
    await step
      .part(0, 0.6)
      .run('inferGradients', { samples, field, noise, floor: tuning.deviation.least, steps: tuning.steps.gradients });
    const caution = tuning.caution.last * (tuning.caution.first / tuning.caution.last) ** remaining;
    // Shrunken gradients call for kernels with a sum over 1, so the sum is restored afterwards.
    const fit = { coupling: tuning.coupling, rounds: 1, steps: tuning.steps.field, caution, unitSum: false };
    await step.part(0.6, 1).run('fitField', { samples, field, ...fit });
    removeSpikes(field);
    prune(field, tuning.faintest);
    confine(field, tuning.faintest, tuning.slack);
    const fitted = field.data.slice();
    if (round > 0 && remaining > 0) {
      for (let i = 0; i < fitted.length; i++) field.data[i] += tuning.momentum * (fitted[i] - last[i]);
      prune(field, 0);
    }
    last = fitted;
    register(field);
  }
}
