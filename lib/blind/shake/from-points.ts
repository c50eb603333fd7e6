// A kernel from lamps or ink, by the model of native/blind/shake/points.h.
import { runSync } from '../../core/addon.js';
import type { Job } from '../../core/job.js';
import { asStored } from '../../core/tone.js';
import { asField } from '../../psf/field.js';
import { gaussian } from '../../psf/gaussian.js';
import { framed, padded, resized, trimmed } from '../../psf/kernel.js';
import type { Kernel } from '../../psf/types.js';
import { findWindow } from '../../survey/luminance.js';
import type { Candidate, Proposer } from '../candidate.js';
import type { Frame } from '../frame.js';
import { crispPolish, gatherInk, gatherLights, windowSideFor } from './recipes.js';
import { coarseToFine, refine, topHat } from './refine.js';
import { polishKernel } from './search.js';

/**
 * A frame much larger than the kernel lets neighbouring lights or letters into it. So the search has the usual size, and
 * a larger one only if there are signs of it. It begins at the scale where the frame is `coarsestSize` across.
 */
const gatherings = {
  lights: { recipe: gatherLights, dark: false, usualSize: 45, coarsestSize: 7 },
  ink: { recipe: gatherInk, dark: true, usualSize: 31, coarsestSize: 22 },
};
const gatheringOf = ({ content }: Frame) => gatherings[content === 'page' ? 'ink' : 'lights'];

/** Lights are scouted for a long streak in a frame of this size, down to this level. */
const scouting = { size: 121, level: 3 };
/** A frame has this many times the size of the streak that is expected. */
const room = 1.15;

/** As the picture is stored, where a lamp drowns less of the rest. `size` is of the kernel's frame, at full size. */
async function gather(job: Job, frame: Frame, size: number, to = 0): Promise<Kernel> {
  const { recipe, dark, coarsestSize } = gatheringOf(frame);
  const pyramid = dark ? await frame.part(asStored) : frame.plain;
  const from = Math.max(to, Math.ceil(2 * Math.log2(size / coarsestSize)));
  return coarseToFine<Kernel>(job, { from, to }, gaussian({ sigma: 0.65 }), async (step, level, kernel) => {
    const reach = Math.ceil(size / 2 / Math.SQRT2 ** level);
    const start = framed(level < from ? resized(kernel, Math.SQRT2) : kernel, reach);
    const points = await topHat(step, await pyramid.at(level), reach, dark);
    const window = await findWindow(step, { ...points, valid: points.visible }, windowSideFor(recipe, start));
    return trimmed((await refine(step, points, [window], recipe, start)).kernel, 2, reach);
  });
}

/** The polish sees edges, and may take streaks for the scene. So among lights the rough kernel is proposed too. */
async function propose(job: Job, frame: Frame, size: number): Promise<Candidate[]> {
  const rough = runSync('centreKernel', { kernel: await gather(job.part(0, 0.7), frame, size) });
  const tone = await frame.fitTone(job, asField(rough));
  const polished = await polishKernel(
    job.part(0.7, 1),
    await frame.part(tone),
    crispPolish,
    { kernel: padded(rough, 2) },
    frame.maxSize,
  );
  const [plain, fine] = [rough, polished].map((kernel) => ({
    blur: { model: 'shake' as const },
    field: asField(kernel),
    tone,
  }));
  const onEdges: Candidate = { ...fine, source: 'polished points' };
  return frame.content === 'page' ? [onEdges] : [{ ...plain, source: 'points' }, onEdges];
}

export const fromPoints: Proposer = (job, frame) =>
  propose(job, frame, Math.min(gatheringOf(frame).usualSize, frame.maxSize));

export const fromLongStreaks: Proposer = async (job, frame, ranking) => {
  const { maxSize, content } = frame;
  const { usualSize } = gatheringOf(frame);
  if (maxSize <= usualSize) return [];
  const sideOf = ({ width, height }: Kernel): number => Math.max(width, height);
  const ofEdges = Math.max(...ranking.filter(({ source }) => source === 'edges').map(({ field }) => sideOf(field)));
  const scouted =
    content === 'lights' && (await gather(job.part(0, 0.2), frame, Math.min(scouting.size, maxSize), scouting.level));
  const expected = scouted ? Math.max(ofEdges - 2, (sideOf(scouted) - 4) * Math.SQRT2 ** scouting.level) : ofEdges - 6;
  return expected > room * usualSize ? propose(job.part(0.2, 1), frame, Math.min(room * expected, maxSize)) : [];
};
