// The path of a turning camera, from the edges all over the frame.
import { bestOf } from '../../core/helpers.js';
import type { Job } from '../../core/job.js';
import type { Path, Trajectory } from '../../core/operations.js';
import { isCurved } from '../../core/tone.js';
import { typicalOf } from '../../psf/blur.js';
import { isUniform } from '../../psf/field.js';
import { impulse } from '../../psf/kernel.js';
import type { KernelField } from '../../psf/types.js';
import type { Candidate, Proposer } from '../candidate.js';
import type { Frame } from '../frame.js';
import { fieldOf, pathFor, refinePath, refineTrajectory, type Stage, startPath } from './path.js';
import { pathPolish, pathScout, pathSearch, type SceneRecipe, sparsePathScout, trajectoryPolish } from './recipes.js';
import { finestLevel, probeLevel, rollShown, shownField, showsTurning } from './turning.js';

/** A wrong PSF hides some of the roll. So under this confidence, this share of the usual is enough to look further. */
const doubted = { confidence: 0.9, roll: 0.78 };
/** A search from no blur begins this many levels above the probe, and never under the other. */
const coarsest = { aboveProbe: 4, least: 6 };

/** With much roll the one PSF is often wrong, so this starts from no blur. */
async function seekRoll(job: Job, frame: Frame, stage: Stage, scout: SceneRecipe): Promise<Trajectory> {
  const probe = probeLevel(stage.pyramid);
  const scouting = { from: Math.max(probe + coarsest.aboveProbe, coarsest.least), to: probe + 1, recipe: scout };
  const rough = await refinePath(job.part(0, 0.4), stage, scouting, startPath(frame, impulse()));
  const settling = { from: probe, to: probe, recipe: { ...scout, rounds: pathSearch.rounds } };
  const path = await refinePath(job.part(0.4, 0.6), stage, settling, rough);
  const { scene } = trajectoryPolish;
  const tilt = Math.max(scene.falloff.tilt, scout.scene.falloff.tilt);
  const recipe = { ...trajectoryPolish, scene: { ...scene, falloff: { ...scene.falloff, tilt } } };
  const polishing = { from: probe, to: finestLevel(stage.pyramid), recipe };
  return refineTrajectory(job.part(0.6, 1), stage, polishing, await job.quiet.run('threadPath', { path }));
}

/** Under perspective alone the windows agree, and free weights gain more than a trajectory. */
async function followPerspective(job: Job, stage: Stage, start: Path): Promise<Path> {
  const searching = { from: probeLevel(stage.pyramid) - 1, to: 1, recipe: pathSearch };
  const path = await refinePath(job.part(0, 0.5), stage, searching, start);
  return refinePath(job.part(0.5, 1), stage, { from: 0, to: 0, recipe: pathPolish }, path);
}

/** Under roll one PSF is wrong, which passes for no curve or for a steeper one. So this takes the gentler curve. */
async function stageFor(frame: Frame, { tone, field }: Candidate): Promise<Stage> {
  const gentler = bestOf([tone, frame.firstTone], (each) => (isCurved(each) ? -each.contrast : -Infinity));
  return { pyramid: await frame.whole(gentler), size: Math.max(field.width, field.height) / frame.reduction };
}

async function candidatesOf(job: Job, frame: Frame, { pyramid }: Stage, path: Path | Trajectory): Promise<Candidate[]> {
  const traced = fieldOf(frame, path);
  if (Math.max(traced.width, traced.height) > frame.maxSize) return [];
  const field = shownField(traced, showsTurning(path, pyramid, typicalOf(traced)));
  return [{ blur: { model: 'shake' }, field, path, tone: await frame.fitTone(job, field), source: 'edges' }];
}

/** It goes on only if a short fit from the best PSF shows that the camera turned. */
export const pathFromEdges: Proposer = async (job, frame, ranking) => {
  const best = ranking.find(({ blur, field }) => blur.model === 'shake' && isUniform(field)) ?? ranking[0];
  const stage = await stageFor(frame, best);
  const probe = probeLevel(stage.pyramid);
  const near = await refinePath(
    job.part(0, 0.15),
    stage,
    { from: probe, to: probe, recipe: pathSearch },
    startPath(frame, best.field),
  );
  const hasRoll = rollShown(near, stage.pyramid) > (best.confidence < doubted.confidence ? doubted.roll : 1);
  if (!hasRoll && !showsTurning(near, stage.pyramid, best.field)) return [];
  const rest = job.part(0.15, 1);
  return candidatesOf(
    job,
    frame,
    stage,
    hasRoll ? await seekRoll(rest, frame, stage, pathScout) : await followPerspective(rest, stage, near),
  );
};

export const pathFromFewEdges: Proposer = async (job, frame, [best]) => {
  const stage = await stageFor(frame, best);
  return candidatesOf(job, frame, stage, await seekRoll(job, frame, stage, sparsePathScout));
};

/** The field of a path that was found on a smaller copy. One from edges goes on through the levels that the copy lacked. */
export async function retrace(
  job: Job,
  frame: Frame,
  found: Candidate,
  rough: Path | Trajectory,
): Promise<KernelField> {
  const start = pathFor(frame, rough);
  if (found.source !== 'edges') return fieldOf(frame, start);
  const zoom = start.lens.frame.width / rough.lens.frame.width;
  const stage = {
    pyramid: await frame.whole(found.tone),
    size: zoom * Math.max(found.field.width, found.field.height),
  };
  const from = Math.round(2 * Math.log2(zoom)) - 1;
  return fieldOf(
    frame,
    await ('softness' in start
      ? refineTrajectory(job, stage, { from, to: 1, recipe: trajectoryPolish }, start)
      : refinePath(job, stage, { from, to: 0, recipe: pathPolish }, start)),
  );
}
