// A microscope's aberrations, from the specimen itself: those with which a restoration best predicts samples that it has not seen.
import { DeblurError } from '../core/errors.js';
import { clamp, memoize } from '../core/helpers.js';
import { whiteRule } from '../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../core/job.js';
import type { KernelField } from '../core/operations.js';
import { type Checked, checkOptions, number } from '../core/options.js';
import { checkStacked, checkVolume, type Stacked, type Volume } from '../core/volume.js';
import { takeAnyBlur } from '../psf/check.js';
import { depthsOf, drawMicroscope, sidesOf } from '../psf/microscope.js';
import { checkMicroscope, type Microscope, type MicroscopeOptions } from '../psf/optics.js';
import type { StackPsf } from '../psf/types.js';
import type { Terms } from '../psf/wavefront.js';
import { withoutFaults } from '../restore/faults.js';
import { needToRestore } from '../restore/need.js';
import { type CommonRestoreOptions, fitMask, maskRule } from '../restore/options.js';
import { planOf } from '../restore/plan.js';
import { settingsForStack } from '../restore/stack.js';
import { poseTask } from '../restore/task.js';
import { missingOf, missingRule, takeOutMissing, takeSamples } from '../survey/missing.js';
import { surveyImage } from '../survey/survey.js';

/** These are as for `deconvolve`. */
export interface RefineOptions extends JobOptions {
  background?: number;
  white?: number;
  missing?: number;
  mask?: CommonRestoreOptions['mask'];
}

export interface RefinedPsf {
  psf: StackPsf<Float64Array>;
  /** Those that were given, with the `aberrations` that were found, and a `size` and `slices` if the haze ends early. */
  optics: MicroscopeOptions;
}

/** Each trial restores the busiest box of this size. Most take few rounds, and a PSF that is cut to these sides. */
const trial = { box: { side: 80, slices: 32 }, rounds: 40, fullRounds: 80, psf: { size: 63, slices: 41 } };
/** Spherical aberration, astigmatism, coma and secondary spherical aberration, each with its step in radians. */
const searches = [
  [9, 0.4],
  [5, 0.25],
  [6, 0.25],
  [7, 0.25],
  [8, 0.25],
  [16, 0.25],
];
/** Each term bends the others' fits, so those that were found are fitted again, by this step. */
const fineStep = 0.12;
/** A smaller term takes under 1% of a point's peak, and is more likely the specimen's. */
const leastRadians = 0.1;
const mostSteps = 8;
/** A term must lower the deviance by this many times that of one sample. Noise alone gives a few. */
const leastGain = 20;
/** As in native/restore/stack.cpp. */
const heldOutShare = 1 / 8;

const rules = { ...jobRules, background: number(), white: whiteRule, missing: missingRule, mask: maskRule };

type Misfit = (terms: Terms) => Promise<number>;
type Fitted = Pick<MicroscopeOptions, 'aberrations' | 'size' | 'slices'>;

const isGain = (before: number, after: number, samples: number): boolean => samples * (before / after - 1) > leastGain;

/** Walks downhill along one term, and then takes the bottom of the parabola through the last three points. */
async function fitTerm(misfit: Misfit, terms: Terms, [index, step]: number[], samples: number): Promise<Terms> {
  const start = terms[index] ?? 0;
  const moved = (steps: number): Terms =>
    steps === 0 ? terms : { ...terms, [index]: clamp(Number((start + steps * step).toFixed(3)), -10, 10) };
  const at = (steps: number): Promise<number> => misfit(moved(steps));
  const way = (await at(1)) < (await at(-1)) ? 1 : -1;
  let steps = 0;
  while (Math.abs(steps) < mostSteps && (await at(steps + way)) < (await at(steps))) steps += way;
  const [before, here, after] = [await at(steps - 1), await at(steps), await at(steps + 1)];
  const bend = before + after - 2 * here;
  if (!(bend > 0 && here <= Math.min(before, after))) return terms;
  const lowest = here - (before - after) ** 2 / (8 * bend);
  const bottom = steps + (before - after) / (2 * bend);
  const { [index]: _, ...others } = terms;
  const isReal = start !== 0 || isGain(await at(0), lowest, samples);
  return isReal && Math.abs(start + bottom * step) >= leastRadians ? moved(bottom) : others;
}

async function fit(
  job: Job,
  stacked: Stacked,
  optics: Microscope,
  options: Partial<Checked<typeof rules>>,
): Promise<Fitted> {
  const { white, background } = options;
  const missing = missingOf(stacked.image, options.missing);
  const image = takeSamples(stacked, missing);
  const whole = sidesOf(optics);
  const cut = { size: Math.min(whole.size, trial.psf.size), slices: Math.min(whole.slices, trial.psf.slices) };
  const fieldOf = async (changes: Partial<MicroscopeOptions>): Promise<KernelField> =>
    takeAnyBlur(await drawMicroscope(job, { ...optics, stackSlices: undefined, ...changes }));
  const nominal = await fieldOf(whole);
  await job.reserve(needToRestore(stacked, nominal, planOf({})));

  const { mask } = await takeOutMissing(job, image, missing, fitMask(options.mask, image, stacked.slices));
  const seen = await surveyImage(job, image, { white, mask, slices: stacked.slices });
  const { survey } = await withoutFaults(job, seen, nominal, white);
  const probe = await job.quiet.run('findBusiestBox', { picture: survey.picture, ...trial.box });
  const depth = optics.stackSlices ? depthsOf(optics)(probe.depth.front + probe.depth.slices / 2) : optics.depth;
  const samples = heldOutShare * probe.area.width * probe.area.height * probe.depth.slices;
  const misfitWith = async (sides: typeof cut): Promise<(steps: number) => Misfit> => {
    const field = await fieldOf({ ...sides, depth });
    const task = poseTask(job, survey, field, 1, planOf({ method: 'richardson-lucy', background }));
    const settings = await settingsForStack(job, task);
    return (steps) => {
      const misfit = memoize(async (terms: string) => {
        const problem = { ...task.problem, field: await fieldOf({ ...sides, depth, aberrations: JSON.parse(terms) }) };
        return job.quiet.run('misfitOfStack', { problem, settings, probe, steps });
      });
      return (terms) => misfit(JSON.stringify(terms));
    };
  };

  const [quickly, fully] = [trial.rounds, trial.fullRounds].map(await misfitWith(cut));
  let { aberrations } = optics;
  for (const [done, search] of searches.entries()) {
    aberrations = await fitTerm(quickly, aberrations, search, samples);
    job.progress((done + 1) / (searches.length + 3));
  }
  for (const [index] of searches)
    if (aberrations[index]) aberrations = await fitTerm(fully, aberrations, [index, fineStep], samples);
  if (optics.size || optics.slices || (whole.size === cut.size && whole.slices === cut.slices)) return { aberrations };
  // The haze may end sooner than the model's cone does.
  const uncut = await (await misfitWith(whole))(trial.fullRounds)(aberrations);
  return { aberrations, ...(isGain(uncut, await fully(aberrations), samples) && cut) };
}

/** What `refinePsf` adds to the optics. */
export async function fitOptics(volume: Volume, optics: MicroscopeOptions, options?: RefineOptions): Promise<Fitted> {
  const checked = checkOptions(options, rules);
  return runJob(checked, (job) => {
    const { channels, slices } = checkVolume(volume);
    if (channels > 1)
      throw new DeblurError('INVALID_IMAGE', `volume has ${channels} channels, but the optics are those of one`);
    if (slices < 3)
      throw new DeblurError(
        'INVALID_IMAGE',
        `Aberrations show from slice to slice, so they need 3 or more, but there are ${slices}`,
      );
    return fit(job, checkStacked(volume), checkMicroscope(optics), checked);
  });
}

/**
 * Fits a microscope's aberrations to one channel of a stack: spherical aberration first, and then astigmatism, coma and secondary
 * spherical aberration. A term that the specimen does not clearly show is left out. No beads are needed.
 */
export async function refinePsf(
  volume: Volume,
  optics: MicroscopeOptions,
  options?: RefineOptions,
): Promise<RefinedPsf> {
  const given = { ...optics };
  const refined = { ...given, ...(await fitOptics(volume, optics, options)) };
  return { psf: await runJob({ signal: options?.signal }, (job) => drawMicroscope(job, refined)), optics: refined };
}
