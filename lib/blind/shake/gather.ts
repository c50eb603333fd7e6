// A kernel from lamps or ink, by the model of native/blind/shake/points.h.
import { runSync } from '../../core/addon.js';
import type { Job } from '../../core/job.js';
import { asField } from '../../psf/field.js';
import { gaussian } from '../../psf/gaussian.js';
import { framed, padded, resized, spreadOf, trimmed } from '../../psf/kernel.js';
import type { Kernel } from '../../psf/types.js';
import { findWindow } from '../../survey/luminance.js';
import type { Subject } from '../subject.js';
import { handednessOf } from '../trial.js';
import { crispPolish, gatherInk, gatherLights, windowSideFor } from './recipes.js';
import { lift, refine } from './refine.js';
import { polishKernel } from './search.js';

/**
 * A frame much larger than the kernel lets neighbouring lights or letters into it. So the search has the usual size, and
 * a larger one only if there are signs of it. It begins at the scale where the frame is `coarsestSize` across.
 */
const gatherings = {
  lights: { recipe: gatherLights, dark: false, usualSize: 45, coarsestSize: 7 },
  ink: { recipe: gatherInk, dark: true, usualSize: 31, coarsestSize: 22 },
};
const gatheringOf = ({ kind }: Subject) => gatherings[kind === 'page' ? 'ink' : 'lights'];

/** Lights are scouted for a long streak in a frame of this size, down to this level. */
const scouting = { size: 121, finest: 3 };
/** A frame has this many times the size of the streak that is expected. */
const room = 1.15;
/** After a kernel that is this handed, no other is sought. */
const enough = 2.5;

interface Attempt {
  /** Of the kernel's frame, at full size. */
  size: number;
  /** The level of the result. */
  finest?: number;
}

async function gather(job: Job, subject: Subject, { size, finest = 0 }: Attempt): Promise<Kernel> {
  const { recipe, dark, coarsestSize } = gatheringOf(subject);
  const coarsest = Math.max(finest, Math.ceil(2 * Math.log2(size / coarsestSize)));
  let kernel: Kernel = gaussian({ sigma: 0.65 });
  for (let level = coarsest; level >= finest; level--) {
    const reach = Math.ceil(size / 2 / Math.SQRT2 ** level);
    const start = framed(level < coarsest ? resized(kernel, Math.SQRT2) : kernel, reach);
    const lifted = await lift(job, await (dark ? subject.views[0] : subject.plain).at(level), reach, dark);
    const window = await findWindow(job, { ...lifted, valid: lifted.visible }, windowSideFor(recipe, start));
    const found = await refine(job.step(coarsest - level, coarsest - finest + 1), lifted, [window], recipe, start);
    kernel = trimmed(found.kernel, 2, reach);
  }
  return kernel;
}

/** The size of the longest blur that there are signs of. `known` is the kernel that edges gave. */
async function expectedSize(job: Job, subject: Subject, known: Kernel): Promise<number> {
  const sizeOf = (kernel: Kernel): number => Math.max(kernel.width, kernel.height);
  if (subject.kind === 'page') return sizeOf(known) - 6;
  const scouted = await gather(job, subject, { ...scouting, size: Math.min(scouting.size, subject.maxSize) });
  return Math.max(sizeOf(known) - 2, (sizeOf(scouted) - 4) * Math.SQRT2 ** scouting.finest);
}

export interface Gathered {
  kernel: Kernel;
  /** See `handednessOf`. */
  handedness: number;
  /** False if the polish, which sees edges, would take the streaks for the scene. */
  takesPolish: boolean;
}

/** The polish is given up if the kernel was this many times more handed without it. */
export const spoiling = 1.15;

/** The kernel in the first of the subject's tones. `known` is the one that edges gave. */
export async function gatherKernel(job: Job, subject: Subject, known: Kernel): Promise<Gathered> {
  const {
    views: [view],
    maxSize,
  } = subject;
  const usual = Math.min(gatheringOf(subject).usualSize, maxSize);
  const expected = usual < maxSize ? await expectedSize(job.part(0, 0.1), subject, known) : 0;
  const attempts: Attempt[] = [{ size: usual }];
  if (expected > room * usual) attempts.push({ size: Math.min(room * expected, maxSize) });
  const tried = async (kernel: Kernel, takesPolish: boolean): Promise<Gathered> => ({
    kernel,
    takesPolish,
    handedness: await handednessOf(job, subject, asField(kernel), view.linearLight),
  });
  const roughs: Gathered[] = [];
  for (const [index, attempt] of attempts.entries()) {
    roughs.push(await tried(await gather(job.part(0.1, 0.8).step(index, attempts.length), subject, attempt), false));
    if (roughs[index].handedness > enough) break;
  }
  const rough = roughs.reduce((best, each) => (each.handedness > best.handedness ? each : best));
  const polished = await tried(
    await polishKernel(job.part(0.8, 1), view, crispPolish, { kernel: padded(rough.kernel, 1) }, maxSize),
    true,
  );
  const isSpoiled =
    subject.kind === 'lights' &&
    rough.handedness > spoiling * polished.handedness &&
    spreadOf(polished.kernel) < 0.9 * spreadOf(rough.kernel);
  return isSpoiled ? { ...rough, kernel: runSync('centreKernel', { kernel: rough.kernel }) } : polished;
}
