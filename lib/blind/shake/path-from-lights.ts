// A rival to the one PSF, gathered from the streaks all over the frame.
import type { Job } from '../../core/job.js';
import { gaussian } from '../../psf/gaussian.js';
import { showsStreaks } from '../../survey/luminance.js';
import { type Explanation, fieldIn, isLesser } from '../estimator.js';
import type { Subject } from '../subject.js';
import { handed, handednessOf, strainOf, tryOut } from '../trial.js';
import { spoiling } from './gather.js';
import { fieldOf, refinePath, refineTrajectory, startPath } from './path.js';
import { crispTrajectoryPolish, gatherPath } from './recipes.js';
import { chooseTone } from './tone.js';
import { explanationOf, finestLevel, longerSide, probeLevel, rollShown, showsTurning, typicalOf } from './turning.js';

/** One PSF is this handed only if it holds all over the window of its trial. */
const beyondDoubt = 5;
/** The search begins this many levels above the probe. */
const levelsAbove = 5;
/** The pixels across that the streaks are taken to have, as a share of the longer side. */
const usualSize = 0.055;
/** Streaks are thin, so this share of the usual roll already spoils one PSF. */
const streakRoll = 0.45;
/** A path must be so many times as handed as the one PSF, or leave under this share of its strain. */
const toWin = { handedness: 1.1, strain: 0.8 };

/** Evidence takes streaks for the scene, so trials decide. */
export async function pathFromLights(
  job: Job,
  subject: Subject,
  uniform: Explanation,
): Promise<Explanation | undefined> {
  const [stored] = subject.views;
  const handedness = (each: Explanation): Promise<number> =>
    handednessOf(job, subject, fieldIn(each), stored.linearLight);
  if (!(await showsStreaks(job, subject.plain.grey))) return undefined;
  const ofOne = await handedness(uniform);
  if (ofOne > beyondDoubt) return undefined;

  const whole = await subject.whole(stored);
  const stage = { view: whole, size: usualSize * longerSide(whole) };
  const probe = probeLevel(whole);
  const from = probe + levelsAbove;
  const start = startPath(subject, gaussian({ sigma: 0.65 * subject.reduction * Math.SQRT2 ** from }));
  const path = await refinePath(job.part(0, 0.3), stage, { from, to: probe + 2, recipe: gatherPath }, start);
  const gathered = await refineTrajectory(
    job.part(0.3, 0.6),
    stage,
    { from: probe + 2, to: probe, recipe: gatherPath },
    await job.quiet.run('threadPath', { path }),
  );
  const rough = fieldOf(subject, gathered);
  if (Math.max(rough.width, rough.height) > subject.maxSize) return undefined;
  const isVarying = rollShown(gathered, whole) > streakRoll || showsTurning(gathered, whole, typicalOf(rough));
  if (!isVarying && ofOne > handed.plainly) return undefined;

  const plain = explanationOf(rough, isVarying, stored);
  if ((await handedness(plain)) < handed.fairly) return undefined;
  const view = await chooseTone(job, subject, fieldIn(plain));
  const course = { from: probe - 1, to: finestLevel(whole), recipe: crispTrajectoryPolish };
  const finished = await refineTrajectory(
    job.part(0.6, 1),
    { ...stage, view: await subject.whole(view) },
    course,
    gathered,
  );
  const polished = explanationOf(fieldOf(subject, finished), isVarying, view);
  // The polish sees edges, and may take the streaks for the scene.
  const best = (await handedness(plain)) > spoiling * (await handedness(polished)) ? plain : polished;
  const strain = async (each: Explanation): Promise<number> =>
    strainOf(await tryOut(job, subject, fieldIn(each), stored.linearLight));
  const isBetter =
    (await handedness(best)) > toWin.handedness * ofOne ||
    (isVarying &&
      !isLesser(best.kernel, uniform.kernel) &&
      (await strain(best)) < toWin.strain * (await strain(uniform)));
  return isBetter ? { ...best, view, isGathered: true } : undefined;
}
