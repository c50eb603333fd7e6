import type { Plane } from '../core/image.js';
import type { Job } from '../core/job.js';
import { takeField } from '../psf/check.js';
import { restore } from '../restore/deconvolve.js';
import { cropPlane, findWindow, type Picture } from '../survey/luminance.js';

/** Large enough to hold the edges that a wrong kernel rings around, at about a tenth of a second. */
const windowSide = 640;
/** Differences over this many pixels see ringing more than noise. */
const step = 4;

async function evennessOf(job: Job, grey: Plane): Promise<number> {
  const evenness = new Float64Array(1);
  await job.run('gradientEvenness', { grey, step, evenness });
  return evenness[0];
}

/**
 * Restores a window with the kernel, and gives the evenness of its gradients over what it was. A right kernel gathers
 * them into edges, and gives about 0.8. A wrong one adds ringing as fast as it sharpens, and gives about 1.
 */
export async function tryKernel(job: Job, picture: Picture & { plain: Plane }, kernel: Plane): Promise<number> {
  const quiet = job.part(0, 0);
  const grey = await cropPlane(quiet, picture.plain, await findWindow(quiet, picture, windowSide));
  const before = await evennessOf(quiet, grey);
  const restored = await restore(job, { ...grey, channels: 1 }, takeField(kernel), { noise: picture.noise });
  return (await evennessOf(job.part(1, 1), restored)) / before;
}
