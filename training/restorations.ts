// The takes of a set-up as the job without the network restores them, each with its truth.
import { blankLike, colourCount, takeImage } from '../lib/core/image.js';
import { runJob } from '../lib/core/job.js';
import { asStored, type Tone } from '../lib/core/tone.js';
import { deconvolve, estimateBlur, type Image, type Psf, type PsfField } from '../lib/index.js';
import { identity } from '../lib/psf/canvas.js';
import { lumaOf, register } from '../test/support/pairs.js';
import type { SetUp } from './takes.js';

export interface Restored {
  captured: Image;
  restored: Image;
  truth: Image;
  psf: Psf | PsfField;
  tone: Tone;
  /** The blind job's, or 1 for the true kernel. */
  confidence: number;
}

/** Under the job's own, since real photographs are often solved worse than the score expects. */
const minConfidence = 0.35;
/** The pixels along the frame that registering leaves out. */
const border = 12;
const threads = 1;

/** The truth, moved to where the restoration has it: a kernel that was found may be off centre. */
function registered(sharp: Image, restored: Image): Promise<Image> {
  const [x, xx, xy, y, yx, yy] = register(lumaOf(sharp), lumaOf(restored), border).warp;
  const [midX, midY] = [sharp.width / 2, sharp.height / 2];
  const homography = Float64Array.of(
    1 + xx,
    xy,
    x - xx * midX - xy * midY,
    yx,
    1 + yy,
    y - yx * midX - yy * midY,
    0,
    0,
    1,
  );
  return runJob({ threads }, async (job) => {
    const image = takeImage(sharp);
    const picture = { image, unit: 255, clip: Infinity, tone: asStored };
    const [aligned, gains] = [blankLike(image), new Float32Array(colourCount(image)).fill(1)];
    await job.run('warpFrame', { frame: { picture, scale: 1, homography, gains, count: 1 }, aligned });
    return aligned;
  });
}

/** None if the blind job finds no blur, or if the true one is wanted and there are two. */
export async function restoreTakes({ kernel, takes, take }: SetUp): Promise<Restored[]> {
  const first = await take(0);
  const blur = kernel ? undefined : await estimateBlur(first.blurred, { minConfidence, threads });
  if (blur?.model === 'none' || (kernel === 'true' && !first.psf)) return [];
  const confidence = blur?.confidence ?? Number(kernel === 'true');
  const all: Restored[] = [];
  for (let number = 0; number < takes; number++) {
    const { sharp, blurred: captured, psf: own } = number === 0 ? first : await take(number);
    const psf = blur?.field ?? blur?.psf ?? (kernel === 'true' ? own : undefined);
    if (!psf) {
      all.push({ captured, restored: captured, truth: sharp, psf: identity(), tone: asStored, confidence });
      continue;
    }
    let tone = asStored;
    const onChoice = (choice: { tone?: Tone }): void => {
      tone = choice.tone ?? tone;
    };
    const restored = await deconvolve(captured, blur ?? psf, { finish: false, onChoice, threads });
    all.push({ captured, restored, truth: blur ? await registered(sharp, restored) : sharp, psf, tone, confidence });
  }
  return all;
}
