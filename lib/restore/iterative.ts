import type { Job } from '../core/job.js';
import type { RestoreSettings } from './options.js';
import type { Problem } from './problem.js';

const tune = (problem: Problem): Float32Array => (problem.native as unknown as { tuning: Float32Array }).tuning;

export async function restoreByPatches(job: Job, problem: Problem): Promise<void> {
  const t = tune(problem);
  const noise = await problem.noise();
  const lastLevel = t[23] * noise * ((0.05 * problem.contrast) / noise) ** t[25];
  const firstLevel = Math.max(t[22] * problem.contrast, lastLevel);
  await job.run('patchPrior', {
    ...problem.native,
    noise,
    firstLevel,
    lastLevel,
    patchSteps: t[24],
    steps: t[24] + t[34],
    contrast: problem.contrast,
    weight:
      0.4 *
      problem.contrast *
      (noise / problem.contrast) ** t[38] *
      0.05 ** (1.5 - t[38]) *
      Math.sqrt(problem.native.image.channels > 2 ? 3 : 1),
  });
}

export async function restoreByTv(job: Job, problem: Problem, settings: RestoreSettings): Promise<void> {
  const { contrast, native } = problem;
  const t = tune(problem);
  const weight = settings.weight
    ? Math.min(Math.max(settings.weight / native.unit, 1e-12), 1e6)
    : t[26] *
      0.4 *
      contrast *
      ((await problem.noise()) / contrast) ** 1.5 *
      Math.sqrt(native.image.channels > 2 ? 3 : 1);
  await job.run('totalVariation', { ...native, weight, threshold: 0.25 * contrast, steps: settings.iterations ?? 40 });
}

export async function restoreByLucy(job: Job, problem: Problem, settings: RestoreSettings): Promise<void> {
  const { accelerate = true, tv: smoothing = 0 } = settings;
  const args = { ...problem.native, accelerate, smoothing };
  const count = Int32Array.of(settings.iterations ?? 0);
  if (!settings.iterations) {
    const misfit = await problem.noise();
    const pace = accelerate ? { stall: 3e-3, mostSteps: 100 } : { stall: 3e-4, mostSteps: 1000 };
    await job.part(0, 0).run('countLucySteps', { ...args, ...pace, misfit, count });
  }
  await job.run('richardsonLucy', { ...args, steps: count[0] });
}
