// A rival to the one PSF, from the edges all over the frame.
import { mean } from '../../core/helpers.js';
import type { Job } from '../../core/job.js';
import type { Path, Trajectory } from '../../core/operations.js';
import { impulse } from '../../psf/kernel.js';
import { type Explanation, fieldIn } from '../estimator.js';
import type { Subject } from '../subject.js';
import { handed, handednessOf } from '../trial.js';
import { weighAcross } from './across.js';
import { fieldOf, refinePath, refineTrajectory, type Stage, startPath } from './path.js';
import { pathPolish, pathScout, pathSearch, type SceneRecipe, sparsePathScout, trajectoryPolish } from './recipes.js';
import { explanationOf, finestLevel, probeLevel, rollShown, showsTurning, typicalOf } from './turning.js';

/** A wrong PSF hides some of the roll. So when it is doubted, this share of the usual is enough to look further. */
const doubtedRoll = 0.78;
/** A search from no blur begins this many levels above the probe, and never under the other. */
const coarsest = { aboveProbe: 4, least: 6 };
/** Under roll, a path that is less handed than this is sought once more. */
const unsolved = 1.8;
/** A path has more freedom than one PSF, and must have this many times its evidence. */
const leastAdvantage = { asFitted: 1.04, inOtherTone: 1.08 };
/** Evidence favours a kernel that stops short. So a path also wins if it is plainly handed, and this many times more. */
const handedAdvantage = 1.5;
/** A camera adds up light. Its path is taken as stored only if it has under this share of that evidence in linear light. */
const linearShare = 0.8;

const handednessIn = (job: Job, subject: Subject, found: Explanation): Promise<number> =>
  handednessOf(job, subject, fieldIn(found), found.view.linearLight);

/** With much roll the one PSF is often wrong, so this starts from no blur. */
async function seekRoll(job: Job, subject: Subject, stage: Stage, scout: SceneRecipe): Promise<Trajectory> {
  const probe = probeLevel(stage.view);
  const scouting = { from: Math.max(probe + coarsest.aboveProbe, coarsest.least), to: probe + 1, recipe: scout };
  const rough = await refinePath(job.part(0, 0.4), stage, scouting, startPath(subject, impulse()));
  const settling = { from: probe, to: probe, recipe: { ...scout, rounds: pathSearch.rounds } };
  const path = await refinePath(job.part(0.4, 0.6), stage, settling, rough);
  const { scene } = trajectoryPolish;
  const tilt = Math.max(scene.falloff.tilt, scout.scene.falloff.tilt);
  const recipe = { ...trajectoryPolish, scene: { ...scene, falloff: { ...scene.falloff, tilt } } };
  const polishing = { from: probe, to: finestLevel(stage.view), recipe };
  return refineTrajectory(job.part(0.6, 1), stage, polishing, await job.quiet.run('threadPath', { path }));
}

/** Under perspective alone the windows agree, and free weights gain more than a trajectory. */
async function followPerspective(job: Job, stage: Stage, start: Path): Promise<Path> {
  const path = await refinePath(
    job.part(0, 0.5),
    stage,
    { from: probeLevel(stage.view) - 1, to: 1, recipe: pathSearch },
    start,
  );
  return refinePath(job.part(0.5, 1), stage, { from: 0, to: 0, recipe: pathPolish }, path);
}

/** The rival in the tone that suits it, if it is better. It was fitted in the last of the subject's tones. */
async function challenge(
  job: Job,
  subject: Subject,
  uniform: Explanation,
  rival: Explanation,
  level: number,
): Promise<Explanation | undefined> {
  const evidence: number[][] = [];
  for (const tone of subject.views)
    evidence.push((await weighAcross(job, subject, tone, level, [uniform, rival].map(fieldIn))).map(mean));
  const [ofOne, ofRival] = [0, 1].map((i) => Math.max(...evidence.map((inTone) => inTone[i])));
  // If one PSF explains nothing across the frame, the detail is in too few places to say how the blur changes.
  if (!(ofOne > 0)) return undefined;
  const isAsFitted = uniform.view === rival.view || evidence[evidence.length - 1][1] > linearShare * ofRival;
  const toned = { ...rival, view: isAsFitted ? rival.view : subject.views[0], evidence: ofRival };
  if (ofRival > (isAsFitted ? leastAdvantage.asFitted : leastAdvantage.inOtherTone) * ofOne) return toned;
  const least = Math.max(handed.plainly, handedAdvantage * (await handednessIn(job, subject, uniform)));
  return (await handednessIn(job, subject, toned)) > least ? toned : undefined;
}

export async function pathFromEdges(
  job: Job,
  subject: Subject,
  uniform: Explanation,
  isDoubted: boolean,
): Promise<Explanation | undefined> {
  const own = await subject.whole(uniform.view);
  const probe = probeLevel(own);
  const size = Math.max(uniform.kernel.width, uniform.kernel.height) / subject.reduction;
  const probing = { from: probe, to: probe, recipe: pathSearch };
  const near = await refinePath(job.part(0, 0.1), { view: own, size }, probing, startPath(subject, uniform.kernel));
  const hasRoll = rollShown(near, own) > (isDoubted ? doubtedRoll : 1);
  if (!hasRoll && !showsTurning(near, own, uniform.kernel)) return undefined;

  const last = subject.views[subject.views.length - 1];
  const stage = { view: await subject.whole(last), size };
  const rivalOf = (path: Path | Trajectory): Explanation => {
    const field = fieldOf(subject, path);
    return explanationOf(field, showsTurning(path, own, typicalOf(field)), last);
  };
  const rest = job.part(0.1, 0.7);
  let rival = rivalOf(
    hasRoll ? await seekRoll(rest, subject, stage, pathScout) : await followPerspective(rest, stage, near),
  );
  if (rollShown(near, own) > 1 && (await handednessIn(job, subject, rival)) < unsolved) {
    const second = rivalOf(await seekRoll(job.part(0.7, 1), subject, stage, sparsePathScout));
    if ((await handednessIn(job, subject, second)) > unsolved) rival = second;
  }
  return challenge(job.quiet, subject, uniform, rival, probe - 1);
}
