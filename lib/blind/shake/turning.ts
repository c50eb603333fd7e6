// Whether the camera turned so that one PSF is not enough, and the field if it did.
import { mean } from '../../core/helpers.js';
import type { Job } from '../../core/job.js';
import { asField } from '../../psf/field.js';
import { impulse, spreadOf } from '../../psf/kernel.js';
import type { KernelField } from '../../psf/types.js';
import type { Candidate } from '../estimator.js';
import type { Subject, View } from '../subject.js';
import { tryOut } from '../trial.js';
import { weighAcross } from './across.js';
import { advancePath, type Fitting, fieldOf, rollOf, startPath } from './path.js';
import { crispPathPolish, gatherPath, pathPolish, pathScout, pathSearch } from './recipes.js';
import { chooseTone } from './tone.js';

/** A path is first fitted where the picture's longer side is about this long. */
const probeSide = 360;
/**
 * What that fit shows of a turning camera: roll, in pixels of that scale; or perspective, which must also come to
 * something when multiplied by the kernel's spread. Uniform blur shows less.
 */
const telling = { roll: 0.95, perspective: 0.4, stretch: 2.2 };
/** With much roll the one PSF is often wrong. So the path is also sought from no blur, this many levels further up. */
const rollLevels = 4;
/** A path has more freedom than one PSF, and must have this many times its evidence. */
const leastAdvantage = { asFitted: 1.04, inOtherTone: 1.08 };
/** Among lights, it must instead leave under this share of the misfit times the variation. */
const mostStrain = 0.8;
/** A camera adds up light. Its path is taken as stored only if it has under this share of that evidence in linear light. */
const linearShare = 0.84;

export interface Varying {
  field: KernelField;
  view: View;
}

type Uniform = Candidate & { view: View };

const probeLevel = ({ grey }: View): number =>
  Math.max(1, Math.round(2 * Math.log2(Math.max(grey.width, grey.height) / probeSide)));
const showsRoll = ({ path }: Fitting, level: number): boolean => rollOf(path) > telling.roll * Math.SQRT2 ** level;

function showsTurning(fitting: Fitting, level: number, { kernel }: Uniform): boolean {
  const { perspective } = fitting.path.lens;
  return (
    showsRoll(fitting, level) || (perspective > telling.perspective && perspective * spreadOf(kernel) > telling.stretch)
  );
}

async function fromEdges(job: Job, subject: Subject, uniform: Uniform): Promise<Varying | undefined> {
  const own = await subject.whole(uniform.view);
  const probe = probeLevel(own);
  const start = startPath(subject, uniform.kernel);
  const near = await advancePath(job.part(0, 0.1), own, probe, pathSearch, start);
  if (!showsTurning(near, probe, uniform)) return undefined;

  const last = subject.views[subject.views.length - 1];
  const view = await subject.whole(last);
  const descend = async (part: Job, from: Fitting, coarsest: number, finest: number): Promise<Fitting> => {
    let fitting = from;
    for (let level = coarsest; level >= finest; level--) {
      const recipe = level >= probe ? pathScout : level > 0 ? pathSearch : pathPolish;
      fitting = await advancePath(part.step(coarsest - level, coarsest - finest + 1), view, level, recipe, fitting);
    }
    return fitting;
  };
  const weigh = async (tone: View, fields: KernelField[]): Promise<number[]> =>
    (await weighAcross(job.quiet, subject, tone, probe - 1, fields)).map(mean);

  let best = await descend(job.part(0.1, 0.25), near, probe - 1, Math.max(probe - 1, 1));
  if (showsRoll(near, probe)) {
    const far = await descend(
      job.part(0.25, 0.6),
      { ...startPath(subject, impulse()), size: start.size },
      probe + rollLevels,
      Math.max(probe - 1, 1),
    );
    const [ofNear, ofFar] = await weigh(
      last,
      [best, far].map((each) => fieldOf(subject, each)),
    );
    if (ofFar > ofNear) best = far;
  }
  const field = fieldOf(subject, await descend(job.part(0.6, 1), best, Math.max(probe - 2, 0), 0));
  const evidence: number[][] = [];
  for (const tone of subject.views) evidence.push(await weigh(tone, [asField(uniform.kernel), field]));
  const [ofOne, ofField] = [0, 1].map((i) => Math.max(...evidence.map((inTone) => inTone[i])));
  const isLast = uniform.view === last || evidence[evidence.length - 1][1] > linearShare * ofField;
  // If one PSF explains nothing across the frame, the detail is in too few places to say how the blur changes.
  if (!(ofOne > 0 && ofField > (isLast ? leastAdvantage.asFitted : leastAdvantage.inOtherTone) * ofOne))
    return undefined;
  return { field, view: isLast ? last : subject.views[0] };
}

/** Streaks are gathered in all the windows at once. Evidence cannot judge them, so a trial does. */
async function fromLights(job: Job, subject: Subject, uniform: Uniform): Promise<Varying | undefined> {
  const stored = await subject.whole(subject.views[0]);
  const probe = probeLevel(stored);
  let fitting = startPath(subject, uniform.kernel);
  for (let level = probe + 1; level > 0; level--) {
    fitting = await advancePath(
      job.part(0, 0.8).step(probe + 1 - level, probe + 1),
      stored,
      level,
      level > probe ? { ...gatherPath, rounds: 20 } : gatherPath,
      fitting,
    );
    if (level === probe && !showsTurning(fitting, probe, uniform)) return undefined;
  }
  const view = await chooseTone(job, subject, fieldOf(subject, fitting));
  const field = fieldOf(
    subject,
    await advancePath(job.part(0.8, 1), await subject.whole(view), 0, crispPathPolish, fitting),
  );
  const strainOf = async (blur: KernelField): Promise<number> => {
    const { misfit, variation } = await tryOut(job, subject, blur, subject.views[0].linearLight);
    return misfit * variation;
  };
  return (await strainOf(field)) < mostStrain * (await strainOf(asField(uniform.kernel))) ? { field, view } : undefined;
}

/** Ink repeats too much for small windows to gather it, so such a page keeps its one PSF. */
export async function findTurning(job: Job, subject: Subject, uniform: Uniform): Promise<Varying | undefined> {
  if (!uniform.isGathered) return fromEdges(job, subject, uniform);
  return subject.kind === 'lights' ? fromLights(job, subject, uniform) : undefined;
}
