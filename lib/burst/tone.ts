// The camera's response. Frames that differ in their blur agree on one scene only in the light that was blurred.

import { bestOf } from '../core/helpers.js';
import type { Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Picture } from '../core/operations.js';
import { asStored, srgb, type Tone } from '../core/tone.js';
import { isFromCamera, mayBeCurved, mayBePhotograph, usualTone } from '../restore/response.js';
import { mainContentOf } from '../survey/content.js';
import { inTone, type Survey } from '../survey/survey.js';
import { inFull, type Laid, underTone } from './canvas.js';
import { type Extent, fitBlurs } from './kernels.js';

const triedTones = [asStored, ...[0, 0.5, 1.2, 2.5].map((contrast) => ({ ...srgb, contrast }))];
/** Another tone must leave less than this share of what the first leaves unexplained. */
const clearlyLess = 0.96;
/** Of the frames. More tell the tones no better apart. */
const mostTried = 6;

/** How the reference's samples are read at first. Its unit serves every tone that it may have. */
export async function readingOf(job: Job, survey: Survey): Promise<Picture> {
  const picture = inTone(survey, mayBeCurved(survey) ? srgb : asStored);
  const tone = (await isFromCamera(survey)) ? usualTone : (await mayBePhotograph(survey)) ? srgb : asStored;
  // On a page, white is the paper's own colour.
  return { ...picture, tone, clip: (await mainContentOf(job, survey)) === 'page' ? Infinity : picture.clip };
}

/** The tone that explains the frames best in a window. The first is the reference. */
export async function fitBurstTone(
  job: Job,
  survey: Survey,
  frames: Laid[],
  window: Region,
  extent: Extent,
): Promise<Tone> {
  const first = frames[0].picture.tone;
  if (!mayBeCurved(survey)) return first;
  const step = Math.max(1, (frames.length - 1) / (mostTried - 1));
  const tried = frames.slice(0, mostTried).map((_, i) => frames[Math.round(i * step)]);
  const grid = { area: window, columns: 1, rows: 1, windowSide: Math.max(window.width, window.height), first: 0 };
  const isNew = ({ gamma, contrast }: Tone): boolean =>
    gamma !== first.gamma || Math.abs(contrast - first.contrast) > 0.25;
  const tones = [first, ...triedTones.filter(isNew)];
  const misfits = await job.map(tones, async (tone, part) => {
    const [reference, ...others] = tried.map((frame) => inFull(underTone(frame, tone)));
    for (const frame of others) frame.gains = await part.quiet.run('matchExposure', { reference, frame, box: window });
    return (await fitBlurs(part, [reference, ...others], grid, extent)).misfit;
  });
  return bestOf(tones, (_, i) => -misfits[i] * (i === 0 ? clearlyLess : 1));
}
