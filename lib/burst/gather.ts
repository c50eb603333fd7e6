// The first two readings: one to rank the frames, and one to place each on the reference and keep the best.
import { DeblurError, invalid } from '../core/errors.js';
import { bestOf, clamp } from '../core/helpers.js';
import { type CheckedImage, copyOf, type Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import { limits } from '../core/limits.js';
import { mebibyte } from '../core/memory.js';
import type { Picture, Placement } from '../core/operations.js';
import { regionOf } from '../core/region.js';
import type { Samples } from '../core/samples.js';
import { asStored } from '../core/tone.js';
import { plainly } from '../survey/hidden.js';
import { type Gaps, missingOf, takeOutMissing } from '../survey/missing.js';
import { refuseMosaic } from '../survey/mosaic.js';
import { type Survey, surveyImage } from '../survey/survey.js';
import {
  blankFloats,
  type Canvas,
  canvasFor,
  coloursOf,
  inFull,
  inSmall,
  type Laid,
  lay,
  smallBox,
  unclipped,
} from './canvas.js';
import { rankFrame } from './rank.js';
import type { Source } from './source.js';
import { readingOf } from './tone.js';
import type { BurstOptions } from './types.js';

export interface Gathered<T extends Samples = Samples> {
  /** Of the reference. */
  survey: Survey<T>;
  gaps: Gaps;
  canvas: Canvas;
  /** The frames that are solved for. The reference is the first. */
  held: Laid[];
  /** For every frame that shows the reference's scene. */
  homographies: (Float64Array | undefined)[];
}

/** Unrelated photographs seldom correlate by over 0.35 when they are placed. A blur of a sixth of the picture leaves 0.5. */
const leastLikeness = 0.5;
/** More frames than this need not be most of them: a video may go on to other things. */
const enoughAlike = 16;
/** If the sharpest frame is the odd one, so many are tried as the reference. */
const mostReferences = 3;

/** As many frames as fit in a third of the limit on memory, or in 512 MiB. More than 24 gain little for their time. */
const mostHeld = ({ data }: CheckedImage): number =>
  clamp(Math.floor(Math.min(512 * mebibyte, limits().memory / 3) / (1.25 * data.byteLength)), 4, 24);

/** A frame without its missing samples. The frame itself is left as it is, since it may be read again. */
async function withoutGaps<T extends Samples>(job: Job, given: CheckedImage<T>) {
  const missing = missingOf(given, undefined);
  const image = missing === undefined ? given : { ...given, data: copyOf(given.data) };
  return { image, gaps: await takeOutMissing(job, image, missing, undefined) };
}

/** A frame where the reference lies, read as `like` is. */
export async function layLike(
  job: Job,
  canvas: Canvas,
  like: Picture,
  given: CheckedImage,
  index: number,
): Promise<Laid> {
  const { image, gaps } = await withoutGaps(job, given);
  return lay(job, canvas, { ...like, image, mask: gaps.mask }, index);
}

async function rankAll<T extends Samples>(job: Job, source: Source<T>) {
  const ranks: number[] = [];
  let best: { image: CheckedImage<T>; index: number } | undefined;
  for await (const frame of source.read(job)) {
    const { image, gaps } = await withoutGaps(job, frame.image);
    const { unit } = await job.quiet.run('measureStatistics', { image });
    ranks.push(await rankFrame(job, { ...plainly(image, gaps.mask), unit }));
    if (!best || ranks[frame.index] > ranks[best.index]) best = frame;
  }
  return { ranks, best };
}

async function fetchFrame<T extends Samples>(job: Job, source: Source<T>, wanted: number) {
  for await (const frame of source.read(job.quiet)) if (frame.index === wanted) return frame;
  throw invalid('INVALID_OPTION', 'reference', `one of the frames, from 0 to ${(source.count ?? 0) - 1}`, wanted);
}

/** From where the frame before lay, and failing that from where the reference does. */
async function place(job: Job, canvas: Canvas, reference: Laid, frame: Laid, last: Float64Array, isFollowed: boolean) {
  const box = smallBox(canvas);
  const plain = (each: Laid) => {
    const small = unclipped(inSmall(each, canvas));
    return { ...small, picture: { ...small.picture, tone: asStored } };
  };
  const from = (homography: Float64Array): Promise<Placement> =>
    job.quiet.run('placeFrame', {
      reference: plain(reference),
      frame: plain({ ...frame, homography }),
      box,
      margin: isFollowed ? Math.max(box.width, box.height) : 0,
    });
  const first = await from(last);
  if (first.likeness > 0.8 || last === reference.homography) return first;
  return bestOf([first, await from(reference.homography)], ({ likeness }) => likeness);
}

/** The rank of what a frame shows of the canvas. */
async function rankInBox(job: Job, canvas: Canvas, frame: Laid): Promise<number> {
  const aligned = blankFloats(canvas, coloursOf(frame.picture));
  await job.quiet.run('warpFrame', { frame: inFull(frame), aligned });
  return rankFrame(job, { ...plainly(aligned), unit: frame.picture.unit });
}

async function placeAll<T extends Samples>(
  job: Job,
  source: Source<T>,
  chosen: { image: CheckedImage<T>; index: number },
  { only, white }: BurstOptions,
  ranks?: number[],
): Promise<Gathered<T>> {
  const { image, gaps } = await withoutGaps(job, chosen.image);
  const box = only && regionOf(image, only, 'only');
  refuseMosaic(image);
  const survey = await surveyImage(job, image, { white, mask: gaps.mask });
  const canvas = canvasFor(image, box);
  const reading = await readingOf(job, survey);
  const reference = await lay(job, canvas, reading, chosen.index);
  const homographies: Gathered['homographies'] = [];
  let best: { frame: Laid; merit: number }[] = [];
  let last = reference.homography;
  for await (const { image: given, index } of source.read(job)) {
    if (index === reference.index) {
      last = homographies[index] = reference.homography;
      continue;
    }
    const laid = await layLike(job, canvas, reading, given, index);
    const { homography, likeness, overlap } = await place(job, canvas, reference, laid, last, Boolean(box));
    homographies[index] = likeness > leastLikeness && overlap > 0.25 ? homography : undefined;
    if (!homographies[index]) continue;
    last = homography;
    const frame = { ...laid, homography };
    const merit = overlap * likeness * (ranks?.[index] ?? (await rankInBox(job, canvas, frame)));
    best = [...best, { frame, merit }].sort((a, b) => b.merit - a.merit).slice(0, mostHeld(image) - 1);
  }
  return { survey, gaps, canvas, held: [reference, ...best.map(({ frame }) => frame)], homographies };
}

export const countAlike = ({ homographies }: Gathered): number => homographies.filter(Boolean).length;

function differentScenes({ nameOf }: Source, { held, homographies }: Gathered, only?: Region): DeblurError {
  const odd = homographies.flatMap((homography, index) => (homography ? [] : [index]));
  const names = odd.slice(0, 3).map(nameOf).join(', ') + (odd.length > 3 ? ` and ${odd.length - 3} more` : '');
  const what = only ? 'what is in the box' : 'the scene';
  const message = `${names} ${odd.length > 1 ? 'do' : 'does'} not show ${what} of ${nameOf(held[0].index)}`;
  return new DeblurError('INVALID_IMAGE', `${message}, so the frames are no burst`);
}

/** Refuses frames of which too few show one scene. */
export async function gather<T extends Samples>(
  job: Job,
  source: Source<T>,
  options: BurstOptions,
): Promise<Gathered<T>> {
  const { only, reference = only && 0 } = options;
  const { ranks, best } = only ? { ranks: undefined, best: undefined } : await rankAll(job.part(0, 0.3), source);
  let chosen = best && (reference ?? best.index) === best.index ? best : await fetchFrame(job, source, reference ?? 0);
  let untried = ranks?.map((_, index) => index) ?? [];
  let refusal: { error: DeblurError; alike: number } | undefined;
  for (let attempt = 1; ; attempt++) {
    const gathered = await placeAll(job.part(0.3, 1), source, chosen, options, ranks);
    const [alike, count] = [countAlike(gathered), gathered.homographies.length];
    if (alike >= Math.min(count, only ? 2 : Math.min(Math.floor(count / 2) + 1, enoughAlike))) return gathered;
    if (!refusal || alike > refusal.alike) refusal = { error: differentScenes(source, gathered, only), alike };
    untried = untried.filter((index) => !gathered.homographies[index]);
    if (!ranks || reference !== undefined || attempt === mostReferences || untried.length <= alike) throw refusal.error;
    chosen = await fetchFrame(
      job,
      source,
      bestOf(untried, (index) => ranks[index]),
    );
  }
}
