// Camera shake: a kernel of any shape, by the marginal likelihood of native/blind/shake/scene.h.
import { once } from '../../core/helpers.js';
import type { Job } from '../../core/job.js';
import { asField, turned } from '../../psf/field.js';
import { padded } from '../../psf/kernel.js';
import type { Kernel } from '../../psf/types.js';
import { type Estimator, type Explanation, isLesser } from '../estimator.js';
import { asOrdinary, type Subject } from '../subject.js';
import { handed } from '../trial.js';
import { isCrispScene, weighKernels, weighLike } from './evidence.js';
import { type Gathered, gatherKernel } from './gather.js';
import { crispMeasuring, crispPolish, finePolish, polish, type Recipe } from './recipes.js';
import { polishKernel, type Rough, searchKernel } from './search.js';
import { chooseTone, chooseToneWithCare } from './tone.js';

/** A kernel is plainly lopsided when it has this evidence, and turned half round keeps less than this share of it. */
const lopsided = { evidence: 0.15, share: 0.85 };
/**
 * To a scene of crisp edges, streaks and smeared letters are sharp lines, and the least blur has much evidence. So a
 * kernel that `isLesser` must have so many times its evidence.
 */
const odds = { lights: 2.5, page: 1.1 };
/** Edges keep the kernel's centre on a pixel, so they win a tie. */
const tieBreak = 1.015;

type Found = Omit<Explanation, 'blur'>;

/** Finishes a search of the first view. It is made again in linear light, unless the picture is plainly not in that. */
async function finishOnEdges(job: Job, whole: Subject, rough: Rough): Promise<Found> {
  const subject = asOrdinary(whole);
  const { views, maxSize } = subject;
  const inLight = once(() => searchKernel(job.part(0, 0.7), views[1], maxSize));
  const view = await chooseToneWithCare(job.quiet, subject, rough.kernel, async () => (await inLight()).kernel);
  const best = view === views[0] ? rough : await inLight();
  const { agreement } = best;
  return { view, agreement, kernel: await polishKernel(job.part(0.7, 1), view, polishFor(whole), best, maxSize) };
}

async function beatsEdges(
  job: Job,
  { views, kind }: Subject,
  { kernel, handedness }: Gathered,
  ofEdges: Kernel,
): Promise<boolean> {
  if (kind === 'lights' && handedness > (isLesser(ofEdges, kernel) ? handed.fairly : handed.plainly)) return true;
  const [own, theirs] = await weighKernels(job, views[0], [kernel, ofEdges], 1, crispMeasuring);
  const against = kind === 'page' ? odds.page : odds.lights;
  return (
    own * (isLesser(ofEdges, kernel) ? against : 1) >
    Math.max(tieBreak * theirs, 0) * (isLesser(kernel, ofEdges) ? against : 1)
  );
}

const polishFor = ({ kind }: Subject): Recipe => (kind === 'page' ? crispPolish : polish);

/** A kernel from edges or, among lights and on a page, a gathered one if that is better. */
async function findKernel(job: Job, subject: Subject): Promise<Found> {
  const { views, kind, maxSize } = subject;
  const split = kind === 'ordinary' ? 0.4 : 0.15;
  const rough = await searchKernel(job.part(0, split), views[0], maxSize);
  if (kind === 'ordinary') return finishOnEdges(job.part(split, 1), subject, rough);

  const ofEdges = await polishKernel(job.part(split, 0.2), views[0], polishFor(subject), rough, maxSize);
  const gathered = await gatherKernel(job.part(0.2, 0.8), subject, ofEdges);
  const rest = job.part(0.8, 1);
  if (!(await beatsEdges(job.quiet, subject, gathered, ofEdges)))
    return finishOnEdges(rest, subject, { ...rough, kernel: padded(ofEdges, 2) });
  const view = await chooseTone(job, subject, asField(gathered.kernel));
  const kernel = gathered.takesPolish
    ? await polishKernel(rest, view, crispPolish, { kernel: padded(gathered.kernel, 2) }, maxSize)
    : gathered.kernel;
  return { view, kernel, isGathered: true, conclusive: kind === 'lights' && gathered.handedness > handed.plainly };
}

export const shake: Estimator = {
  models: ['shake'],
  effort: 7,
  async propose(job, subject) {
    const found: Explanation = { blur: { model: 'shake' }, ...(await findKernel(job.part(0, 0.8), subject)) };
    if (found.conclusive) return [found];
    const { view, kernel, isGathered } = found;
    const [evidence, turnedEvidence] = await weighLike(job.part(0.8, 0.9), subject, found, [kernel, turned(kernel)]);
    // The other models look the same when turned half round, so a kernel that must be one way round is none of them.
    const conclusive = evidence > lopsided.evidence && turnedEvidence < lopsided.share * evidence;
    const isCrisp = subject.kind === 'page' || (!isGathered && (await isCrispScene(job.quiet, view, kernel)));
    const finished = isCrisp
      ? await polishKernel(job.part(0.9, 1), view, finePolish, { kernel: padded(kernel, 2) }, subject.maxSize)
      : kernel;
    return [{ ...found, kernel: finished, evidence, conclusive }];
  },
};

/** A search from no blur can stall on a straight path, where one from the line itself does not. */
export const bentLine: Estimator = {
  models: [],
  effort: 1.5,
  async propose(job, { maxSize, views }, [{ view = views[0] }, ...losers]) {
    const seed = losers.find(({ isSeed }) => isSeed);
    if (!seed) return [];
    const rough = await searchKernel(job.part(0, 0.6), view, maxSize, seed.kernel);
    const kernel = await polishKernel(job.part(0.6, 1), view, polish, rough, maxSize);
    return [{ blur: { model: 'shake' }, kernel, view, isSeeded: true }];
  },
};
