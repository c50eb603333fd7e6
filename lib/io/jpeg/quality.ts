import sharp from 'sharp';
import { clamp, once, sum } from '../../core/helpers.js';
import type { Metadata } from '../../core/image.js';
import { isFrame, leadingSegments, markers } from './segments.js';

/** A JPEG with the standard's tables, both Huffman's and those of quantisation, which quality 50 leaves unscaled. */
export const standardJpeg = once(() =>
  sharp({ create: { width: 8, height: 8, channels: 3, background: 'red' } })
    .jpeg({ quality: 50, optimiseCoding: false })
    .toBuffer(),
);

/** The 64 steps of a quantisation table. Each table starts with its width of step and its number. */
function stepsOf(jpeg: Buffer, number: number): number[] | undefined {
  for (const { content } of leadingSegments(jpeg, ({ marker }) => marker === markers.quantisation)) {
    for (let at = 0, size = 1; at < content.length; at += 1 + 64 * size) {
      size = content[at] > 15 ? 2 : 1;
      if ((content[at] & 15) === number && at + 64 * size < content.length)
        return Array.from({ length: 64 }, (_, i) => content.readUIntBE(at + 1 + i * size, size) || 1);
    }
  }
  return undefined;
}

/**
 * The quality whose steps of luminance are nearest to a JPEG's own, which is exact for libjpeg's files. Cameras and Photoshop
 * have tables of their own, so the fine steps, which spend most of the bits, weigh most.
 */
export async function compressionOfJpeg(jpeg: Buffer): Promise<Metadata['compression']> {
  const frame = leadingSegments(jpeg, ({ marker }) => isFrame(marker))[0]?.content;
  const [own, standard] = [frame && stepsOf(jpeg, frame[8]), stepsOf(await standardJpeg(), 0)];
  if (!own || !standard) return undefined;
  const misfits = Array.from({ length: 100 }, (_, i) => {
    const percent = i < 49 ? Math.floor(5000 / (i + 1)) : 198 - 2 * i;
    const stepAt = (step: number): number => clamp(Math.round((step * percent) / 100), 1, 0x7fff);
    return sum(standard.map((step, k) => Math.log(Math.min(stepAt(step), 255) / Math.min(own[k], 255)) ** 2 / step));
  });
  // sharp halves colour on both axes or on neither, and a picture that halves one must not lose the other.
  const subsampled = frame[5] === 3 && frame[7] >> 4 > frame[10] >> 4 && (frame[7] & 15) > (frame[10] & 15);
  return { quality: 1 + misfits.indexOf(Math.min(...misfits)), subsampled };
}
