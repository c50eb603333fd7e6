// What a picture mostly shows, for every step that treats lights or print in a way of their own.
import type { Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import { isFloats, type Plane } from '../core/samples.js';
import { asStored, srgb } from '../core/tone.js';
import { findRegion, type Luminance, readLuma, readLuminance, shrinkPlane } from './luminance.js';
import { inTone, type Survey } from './survey.js';

/** Ink on a flat background, lights that stand far above the rest, or neither. */
export type Content = 'page' | 'lights' | 'ordinary';

/** Detail is what departs from the mean within this many pixels. */
const detailReach = 16;

/** The least sharpness of an overlay, as a share of the picture's range. Streaks of light are sharp too. */
export const leastMark = (isAmongLights: boolean): number => (isAmongLights ? 0.25 : 0.09);

/** Where luminance is data. On a page, white is the paper's own colour, and is no clipping. */
export const dataOf = ({ valid, visible }: Luminance, content: Content): Plane =>
  content === 'page' ? visible : valid;

/** By the skewness of the detail, which is high for lights and low for ink, by how much is clipped, and by whether the background is flat. `stored` is the area's. */
export async function contentOf(job: Job, survey: Survey, area: Region, stored: Luminance): Promise<Content> {
  const valid = await shrinkPlane(job, stored.valid, detailReach);
  const visible = await shrinkPlane(job, stored.visible, detailReach);
  const clipped = visible.data.reduce((sum, share, i) => sum + share - valid.data[i], 0) / visible.data.length;
  const light = await readLuma(job, inTone(survey, isFloats(survey.original.data) ? asStored : srgb), area);
  const { skewness } = await job.quiet.run('measureDetail', { grey: light, reach: detailReach });
  if (clipped > 0.25 && skewness < 0.6) return 'page';
  if (skewness > 2.5 || (clipped > 0.03 && skewness > 0.9)) return 'lights';
  const detail = await job.quiet.run('measureDetail', { grey: stored.grey, reach: detailReach });
  return detail.skewness < -0.65 && detail.share > 0.08 ? 'page' : 'ordinary';
}

/** The side of the part that stands for a large picture. */
const busiestSide = 1024;

/** The same for the most detailed part of a picture. */
export async function mainContentOf(job: Job, survey: Survey, within?: Region): Promise<Content> {
  const area = await findRegion(job, survey.picture, busiestSide, within);
  return contentOf(job, survey, area, await readLuminance(job, survey, area));
}
