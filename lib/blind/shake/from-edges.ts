// Camera shake as a kernel of any shape, by the marginal likelihood of native/blind/shake/scene.h.
import { clamp } from '../../core/helpers.js';
import type { Job } from '../../core/job.js';
import { asStored, isCurved, type Tone } from '../../core/tone.js';
import { asField, isUniform } from '../../psf/field.js';
import { padded } from '../../psf/kernel.js';
import type { Kernel } from '../../psf/types.js';
import { usualTone } from '../../restore/response.js';
import { type Candidate, type Proposer, showsLamps } from '../candidate.js';
import { type Frame, readFrame } from '../frame.js';
import { isCrispScene } from './evidence.js';
import { crispPolish, finePolish, polish, widePolish } from './recipes.js';
import { polishKernel, searchKernel } from './search.js';

/** Searches in one tone and polishes in the one that fits. If one is a curve and the other is not, it may search again. */
async function search(
  job: Job,
  frame: Frame,
  from: Tone,
  { start, mayRepeat }: { start?: Kernel; mayRepeat?: boolean } = {},
): Promise<Candidate[]> {
  const { maxSize, content } = frame;
  const first = await searchKernel(job.part(0, 0.5), await frame.part(from), maxSize, start);
  const tone = await frame.fitTone(job, asField(first.kernel));
  const pyramid = await frame.part(tone);
  const rough =
    mayRepeat && isCurved(tone) !== isCurved(from) ? await searchKernel(job.part(0.5, 0.8), pyramid, maxSize) : first;
  const kernel = await polishKernel(
    job.part(0.8, 1),
    pyramid,
    content === 'page' ? crispPolish : polish,
    rough,
    maxSize,
  );
  return [{ blur: { model: 'shake' }, field: asField(kernel), tone, source: 'edges', agreement: rough.agreement }];
}

export const fromEdges: Proposer = (job, frame) => search(job, frame, frame.firstTone, { mayRepeat: true });

/** From a blur that is roughly right. */
export const searchFrom = (job: Job, frame: Frame, { tone, field }: Candidate): Promise<Candidate[]> =>
  search(job, frame, tone, { start: field });

/** Stripes this deep and this clear mean a path that is nearly straight. */
const straight = { depth: 0.75, score: 50 };

/** A search from no blur can stall on a straight path, where one from the line itself does not. */
export const fromLine: Proposer = async (job, frame, ranking) => {
  const line = ranking.find(
    ({ blur, spectrum }) =>
      blur.model === 'motion' && spectrum && spectrum.depth >= straight.depth && spectrum.score >= straight.score,
  );
  if (!line) return [];
  const [found] = await searchFrom(job, frame, line);
  return [{ ...found, spectrum: line.spectrum }];
};

/** The share of the frame's sides that another search looks at. */
const otherPart = 0.65;

/** The shape is decided on a few dozen pixels, where chance has a say. This looks at the corner that was seen least. */
export const fromOtherPart: Proposer = async (job, frame) => {
  const { region, window } = frame;
  const [width, height] = [region.width, region.height].map((side) => Math.round(otherPart * side));
  const isEarly = (start: number, length: number, from: number, whole: number): boolean =>
    2 * (start - from) + length < whole;
  const part = {
    left: region.left + (isEarly(window.left, window.width, region.left, region.width) ? region.width - width : 0),
    top: region.top + (isEarly(window.top, window.height, region.top, region.height) ? region.height - height : 0),
    width,
    height,
  };
  const maxSize = Math.min(frame.maxSize, width >> 1, height >> 1);
  return search(job, await readFrame(job, frame.survey, { ...frame, region: part, maxSize }), frame.firstTone);
};

/** A frame far larger than the blur lets the scene into the kernel. This many times the measured size holds most blurs. */
const room = 2;
/** The measure is rough, so the frame stays within these shares of the usual one. */
const otherSize = { least: 0.4, most: 0.7 };

/** With a frame that fits the measured size, and from the other side of the camera's curve. */
export const fromOtherSize: Proposer = (job, frame) => {
  const fitting = clamp(room * frame.sharpness.size, otherSize.least * frame.maxSize, otherSize.most * frame.maxSize);
  const other = isCurved(frame.firstTone) ? asStored : usualTone;
  return search(job, { ...frame, maxSize: Math.ceil(fitting) }, frame.tone ?? other);
};

/** A polish that ends less like its start than this has slid to another blur. */
const leastLikeness = 0.8;

export const isSameBlur = async (job: Job, first: Kernel, second: Kernel): Promise<boolean> =>
  (await job.quiet.run('compareKernels', { first, second })) > leastLikeness;

/** A page or a drawing is so regular that the kernel which is chosen can be fitted down to its noise. */
export async function finished<T extends Candidate>(job: Job, frame: Frame, chosen: T): Promise<T> {
  const { blur, field, tone } = chosen;
  if (blur.model !== 'shake' || !isUniform(field) || showsLamps(frame, chosen)) return chosen;
  const pyramid = await frame.part(tone);
  if (frame.content !== 'page' && !(await isCrispScene(job.quiet, pyramid, field))) return chosen;
  const recipes = [finePolish, widePolish];
  let kernel: Kernel = field;
  for (const [i, recipe] of recipes.entries())
    kernel = await polishKernel(
      job.step(i, recipes.length),
      pyramid,
      recipe,
      { kernel: padded(kernel, 2) },
      frame.maxSize,
    );
  return (await isSameBlur(job, field, kernel)) ? { ...chosen, field: asField(kernel) } : chosen;
}
