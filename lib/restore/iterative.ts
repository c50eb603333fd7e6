import type { Job } from '../core/job.js';
import type { RestoreSettings } from './options.js';
import type { Problem } from './problem.js';

const tune = (problem: Problem): Float32Array => (problem.native as unknown as { tuning: Float32Array }).tuning;

export async function restoreByPatches(job: Job, problem: Problem): Promise<void> {
  const t = tune(problem);
  const { contrast } = problem;
  const noise = await problem.noise();
  const rel = noise / contrast / 0.05;
  const colour = problem.native.image.channels > 2 ? t[41] : 1;
  const tvWeight = 0.4 * contrast * rel ** t[38] * 0.05 ** 1.5 * colour;
  const off = { trust: 0, momentum: 0, noiseFactor: 0, totalFactor: 0 };
  const schedule = [];
  for (let i = 0; i < t[34]; i++)
    schedule.push({
      ...off,
      tvThreshold: t[35] * contrast,
      tvWeight: tvWeight * t[28] * (1 + (t[36] * 0.01 * contrast) / tvWeight) ** ((1 - i / (t[34] - 1)) ** t[1]),
    });
  const last = t[23] * noise * rel ** -t[25];
  const first = last * t[22] * rel ** -t[42];
  for (let i = 0; i < t[24]; i++) {
    const ratio = (first / last) ** (1 - (i + 1) / t[24]);
    const f = noise ** 2 * ratio ** t[3] * rel ** t[43];
    schedule.push({
      tvWeight: tvWeight * t[37],
      tvThreshold: t[39] * contrast,
      trust: (noise / last / ratio) ** 2,
      momentum: i ? t[27] : t[44],
      noiseFactor: t[12] * f,
      totalFactor: t[2] * f,
    });
  }
  const f = noise ** 2 * t[5] * rel ** t[43];
  schedule.push({ ...schedule[0], trust: 1 - t[6], noiseFactor: t[12] * f, totalFactor: t[2] * f });
  await job.run('patchPrior', { ...problem.native, schedule, steps: schedule.length - 1 });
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
  const steps = settings.iterations ?? 40;
  const schedule = Array.from({ length: steps + 1 }, () => ({
    tvWeight: weight,
    tvThreshold: 0.25 * contrast,
    trust: 0,
    momentum: 0,
    noiseFactor: 0,
    totalFactor: 0,
  }));
  await job.run('patchPrior', { ...native, schedule, steps });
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
