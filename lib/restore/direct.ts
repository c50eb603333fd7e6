import { allocateLike } from '../core/allocate.js';
import { checkAmplification } from '../core/amplification.js';
import { DeblurError } from '../core/errors.js';
import { type Boundary, blankLike, type CheckedImage } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Picture } from '../core/operations.js';
import { isFloats, type Pixels } from '../core/samples.js';
import { isUniform } from '../psf/field.js';
import type { KernelField } from '../psf/types.js';
import { cutPlainly } from './tiles.js';

/** A blur is first tried on a frame this much larger than its kernel, so that most refusals come at once. */
const trialMargin = 96;
/** Past this the solver has only inverted its own rounding. */
const singularAmplification = 1e10;
const advice = "Use deconvolve with its default method, or 'wiener', which hold the noise back";

const unsolvable = (): DeblurError =>
  new DeblurError(
    'ILL_CONDITIONED',
    `The system of method 'direct' is singular for this blur, or nearly so, and would return noise. ${advice}`,
  );

async function checkConditioning(job: Job, field: KernelField, boundary: Boundary, width: number, height: number) {
  const amplification = await job.run('directAmplification', { field, width, height, boundary });
  if (!(amplification < singularAmplification)) throw unsolvable();
  checkAmplification(amplification, "Method 'direct' with this blur", advice);
}

/** For each pixel of a frame and its margin the solver holds twenty doubles, at the least. */
const bytesOfRow = (field: KernelField, width: number): number => 160 * (width + field.width + 64);
const bytesOfWhole = (field: KernelField, { width, height }: Pixels): number =>
  bytesOfRow(field, width) * (height + field.height + 64);
const firstOverlap = (field: KernelField): number => 16 + field.height;

/** The least workspace that will do, and the most that is of use. A field is not cut into bands. */
export function directWorkspace(field: KernelField, image: Pixels): [number, number] {
  const whole = bytesOfWhole(field, image);
  const band = bytesOfRow(field, image.width) * (8 * firstOverlap(field) + 64);
  return [isUniform(field) ? Math.min(whole, band) : whole, whole + Math.min(2 ** 29, 30 * whole)];
}

/** Rows of an image, which wrap round past its ends. */
function rowsOf({ data, width, height, channels = 1 }: Pixels, top: number, count: number): CheckedImage {
  const length = width * channels;
  const band = allocateLike(data, count * length);
  for (let row = 0; row < count; row++) {
    const from = ((top + row + height) % height) * length;
    band.set(data.subarray(from, from + length), row * length);
  }
  return { data: band, width, height: count, channels };
}

type Solve = (job: Job, image: Pixels, result: Pixels) => Promise<void>;

/**
 * The inverse of a blur that may be undone at all dies away with distance. So bands that overlap enough agree with the whole,
 * which shows where they meet. Gives false if they do not.
 */
async function solveInBands(
  job: Job,
  { image, unit }: Picture,
  result: CheckedImage,
  rows: number,
  overlap: number,
  wraps: boolean,
  solve: Solve,
): Promise<boolean> {
  const { height } = image;
  const length = result.width * result.channels;
  const tolerance = isFloats(result.data) ? (result.data.BYTES_PER_ELEMENT > 4 ? 1e-10 : 1e-6) * unit : 1;
  for (const { keepStart: top, keepLength, start, length: count } of cutPlainly(height, rows - 2 * overlap, overlap)) {
    const bottom = top + keepLength;
    const first = wraps ? top - overlap : start;
    const band = rowsOf(image, first, wraps ? keepLength + 2 * overlap : count);
    const solved = blankLike(band);
    await solve(job.part(top / height, bottom / height), band, solved);
    const seam = solved.data.subarray((top - first - 1) * length, (top - first) * length);
    if (top > 0 && seam.some((value, i) => Math.abs(value - result.data[(top - 1) * length + i]) > tolerance))
      return false;
    result.data.set(solved.data.subarray((top - first) * length, (bottom - first) * length), top * length);
  }
  return true;
}

/**
 * Kobayashi's matrix method: the picture whose blur is exactly `image`, with no regard for noise. The system is square,
 * so the boundary must say what lies past the frame; `'unknown'` is read as `'reflect'`.
 */
export async function solveDirect(
  job: Job,
  picture: Picture,
  field: KernelField,
  result: CheckedImage,
  given: Boundary,
): Promise<void> {
  const boundary = given === 'unknown' ? 'reflect' : given;
  const { width } = result;
  const affordable = Math.floor(job.workspace / bytesOfRow(field, width)) - field.height - 64;
  const height = !isUniform(field) || job.workspace >= bytesOfWhole(field, result) ? result.height : affordable;
  const trialWidth = Math.min(width, Math.max(field.width, field.columns) + trialMargin);
  const trialHeight = Math.min(height, Math.max(field.height, field.rows) + trialMargin);
  if (4 * trialWidth * trialHeight < width * height) {
    await checkConditioning(job.part(0, 0.02), field, boundary, trialWidth, trialHeight);
  }
  await checkConditioning(job.part(0.02, 0.3), field, boundary, width, height);
  const solve: Solve = async (part, image, into) => {
    if (!(await part.run('solveDirect', { picture: { ...picture, image }, field, boundary, result: into })))
      throw unsolvable();
  };
  if (height === result.height) return solve(job.part(0.3, 1), picture.image, result);
  for (let overlap = firstOverlap(field); 2.25 * overlap < height; overlap *= 2)
    if (await solveInBands(job.part(0.3, 1), picture, result, height, overlap, boundary === 'periodic', solve)) return;
  throw new DeblurError('OUT_OF_MEMORY', "Method 'direct' cannot undo this blur in the memory that there is", {
    limit: 'memory',
  });
}
