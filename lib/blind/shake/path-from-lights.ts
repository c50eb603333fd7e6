// The path of a turning camera, gathered from the streaks all over the frame.
import { asStored } from '../../core/tone.js';
import { typicalOf } from '../../psf/blur.js';
import { gaussian } from '../../psf/gaussian.js';
import type { Proposer } from '../candidate.js';
import { fieldOf, refinePath, refineTrajectory, startPath } from './path.js';
import { crispTrajectoryPolish, gatherPath } from './recipes.js';
import { finestLevel, longerSide, probeLevel, rollShown, shownField, showsTurning } from './turning.js';

/** The search begins this many levels above the probe. */
const levelsAbove = 5;
/** The pixels across that the streaks are taken to have, as a share of the longer side. */
const usualSize = 0.055;
/** Streaks are thin, so this share of the usual roll already spoils one PSF. */
const streakRoll = 0.45;

/** The polish sees edges, and may take the streaks for the scene. So the rough path is proposed too. */
export const pathFromLights: Proposer = async (job, frame, [best]) => {
  const pyramid = await frame.whole(asStored);
  const stage = { pyramid, size: usualSize * longerSide(pyramid) };
  const probe = probeLevel(pyramid);
  const from = probe + levelsAbove;
  const start = startPath(frame, gaussian({ sigma: 0.65 * frame.reduction * Math.SQRT2 ** from }));
  const path = await refinePath(job.part(0, 0.3), stage, { from, to: probe + 2, recipe: gatherPath }, start);
  const threaded = await job.quiet.run('threadPath', { path });
  const gathered = await refineTrajectory(
    job.part(0.3, 0.6),
    stage,
    { from: probe + 2, to: probe, recipe: gatherPath },
    threaded,
  );
  const traced = fieldOf(frame, gathered);
  const isVarying = rollShown(gathered, pyramid) > streakRoll || showsTurning(gathered, pyramid, typicalOf(traced));
  if (Math.max(traced.width, traced.height) > frame.maxSize || (!isVarying && best.confidence > 0.9)) return [];

  const rough = shownField(traced, isVarying);
  const tone = await frame.fitTone(job, rough);
  const course = { from: probe - 1, to: finestLevel(pyramid), recipe: crispTrajectoryPolish };
  const polished = await refineTrajectory(
    job.part(0.6, 1),
    { ...stage, pyramid: await frame.whole(tone) },
    course,
    gathered,
  );
  const blur = { model: 'shake' as const };
  return [
    { blur, field: rough, path: gathered, tone, source: 'points' },
    { blur, field: shownField(fieldOf(frame, polished), isVarying), path: polished, tone, source: 'polished points' },
  ];
};
