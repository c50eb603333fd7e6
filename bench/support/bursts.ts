// What the benchmarks of bursts share.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { blankFloats, inFull, underTone } from '../../lib/burst/canvas.js';
import { gather } from '../../lib/burst/gather.js';
import { openFrames } from '../../lib/burst/source.js';
import { runJob } from '../../lib/core/job.js';
import { asStored } from '../../lib/core/tone.js';
import type { Image } from '../../lib/index.js';
import { resampled, turning } from '../../test/support/bursts.js';
import { asType, seeded } from '../../test/support/scenes.js';

export function outputFor(name: string): string {
  mkdirSync(join('output', 'bursts'), { recursive: true });
  return join('output', 'bursts', name);
}

/** Plain Fourier burst accumulation, on our homographies. */
export const accumulated = (images: Image[], reference: number): Promise<Image> =>
  runJob({ threads: 1 }, async (job) => {
    const { held, canvas } = await gather(job, openFrames(images, String), { reference });
    const fused = blankFloats(canvas, held[0].gains.length);
    await job.run('fuseFrames', { frames: held.map((frame) => inFull(underTone(frame, asStored))), fused });
    return asType(fused, Uint8Array);
  });

/** Each of these 8-bit frames but one, moved by up to 30 px and turned by up to 1°. */
export function warped(frames: Image[], kept: number): Image[] {
  const random = seeded(frames.length);
  return frames.map((frame, index) => {
    const [x, y, angle] = [30, 30, 1].map((most) => most * (2 * random() - 1));
    return index === kept
      ? frame
      : { ...frame, data: asType(resampled(frame, turning(frame, x, y, angle)), Uint8Array).data };
  });
}
