// A long burst: the frames that are not held are stacked, the best of each patch counting most, as in lucky imaging.
// The stack is then one more frame, with little noise and kernels of its own.
import { clamp, sum } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import type { MeanView } from './air.js';
import { compared, exposed, fuseSmall } from './align.js';
import { blankFloats, coloursOf, inFull, type Laid, lay, translation } from './canvas.js';
import { type Gathered, layLike } from './gather.js';
import type { Source } from './source.js';

/** A patch counts as this power of its sharpness. Higher keeps fewer frames, and so more noise. */
const selectivity = 6;
/** A patch that is so many times as sharp as the best frames' fusion owes that to something else. */
const sharpest = 1.3;

export interface Stack {
  frame: Laid;
  /** Each frame's share of it, by the frame's number. */
  shares: Map<number, number>;
}

/** Reads the frames again, and stacks those that belong and are not among `held`. `view` sees each of them. */
export async function stackRest(
  job: Job,
  source: Source,
  { canvas, homographies }: Gathered,
  held: Laid[],
  view: MeanView,
): Promise<Stack> {
  const { picture: like } = held[0];
  const template = await fuseSmall(job, canvas, held);
  const sums = blankFloats(canvas, coloursOf(like) + 1);
  const weights = new Map<number, number>();
  for await (const { image: given, index } of source.read(job)) {
    const homography = homographies[index];
    if (!homography || held.some((frame) => frame.index === index)) continue;
    const laid = { ...(await layLike(job, canvas, like, given, index)), homography };
    const { frame, sharpness } = await compared(job, canvas, template, await exposed(job, canvas, template, laid));
    const data = sharpness.values.data.map((each) => clamp(each, 0.05, sharpest) ** selectivity);
    const share = { ...sharpness, values: { ...sharpness.values, data } };
    await job.quiet.run('stackFrame', { frame: inFull(frame), share, sums });
    weights.set(index, sum(data) / data.length);
    view.add(frame);
  }
  const total = sum([...weights.values()]);
  const shares = new Map([...weights].map(([index, weight]) => [index, weight / total]));
  await job.quiet.run('finishStack', { like, least: 0.05 * total, sums });
  const stack = await lay(job, canvas, { ...like, image: sums, mask: undefined }, -1);
  const count = 1 / sum([...shares.values()].map((share) => share ** 2));
  return { frame: { ...stack, homography: translation(0, 0), count }, shares };
}
