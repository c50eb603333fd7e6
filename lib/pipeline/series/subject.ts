// Boxes of a time point, as subjects to restore or to choose from.
import { allocateLike } from '../../core/allocate.js';
import type { CheckedImage, Image } from '../../core/image.js';
import { type Box, boxOf, copyShared, voxelsIn } from '../../io/box.js';
import { runCodec } from '../../io/options.js';
import { fromArrays, type Series, volumeOf } from '../../io/series.js';
import { fitMask } from '../../restore/options.js';
import type { Run, Subject } from '../run.js';
import { type Frame, isFlat, type Work } from './work.js';

/** A frame with all its channels, or with one. */
export interface View extends Frame {
  channel?: number;
  /** Whether the last of 2 or 4 colours is a band, once that has been decided for all the pieces. */
  hasBand?: boolean;
}

export function nameOf({ file, pictures }: Work, { picture, time }: Frame): string {
  const places = [pictures.length > 1 && `picture ${picture}`, pictures[picture].times > 1 && `time ${time}`];
  return [file.name, ...places.filter(Boolean)].join(', ');
}

/** A mask has the shape of one slice, or of the stack. */
async function cropMask(given: Image, { width, height, slices }: Series, box: Box): Promise<Image> {
  const depth = given.data.length === width * height ? 1 : slices;
  const whole = { data: given.data, width, height: height * depth, channels: 1 };
  const { data } = fitMask({ ...given, channels: 1 }, whole, depth) as CheckedImage;
  const part = depth > 1 ? box : { ...box, front: 0, slices: 1 };
  const read = fromArrays([data], { width, height, slices: depth, channels: 1 });
  return { data: await read(0, 0, part), width: part.width, height: part.height * part.slices };
}

export async function readSubject(work: Work, view: View, box: Box, { files }: Run): Promise<Subject> {
  const { picture, time, channel, hasBand } = view;
  const own = work.pictures[picture];
  const decided = hasBand !== undefined && {
    alpha: undefined,
    metadata: { ...own.metadata, ...(hasBand && { extraBands: 1 }) },
  };
  const series = { ...own, ...decided, around: undefined };
  const { slices, ...source } = await runCodec(files, () => volumeOf(series, time, channel, files.signal, box));
  return {
    name: nameOf(work, view),
    box,
    frameSlices: series.slices,
    source: isFlat(series) ? source : { ...source, slices },
    mask: work.mask && (await cropMask(work.mask, series, box)),
  };
}

/** Boxes of one size from a channel of a stack, side by side. */
export async function readRow(work: Work, view: View, boxes: Box[], run: Run): Promise<Subject> {
  const parts: Subject[] = [];
  for (const box of boxes) parts.push(await readSubject(work, view, box, run));
  const { width } = boxes[0];
  const join = async <T extends Image>(images: T[]): Promise<T> => {
    const size = { width: width * images.length, height: images[0].data.length / width, slices: 1 };
    const to = { data: allocateLike(images[0].data, voxelsIn(size)), box: boxOf(size) };
    for (const [index, { data }] of images.entries())
      await copyShared({ data, box: { ...to.box, left: index * width, width } }, to, 1);
    // Any of them may be the one that holds NaN.
    const metadata = (images.find((image) => Number.isNaN(image.metadata?.missing)) ?? images[0]).metadata;
    return { ...images[0], data: to.data, width: size.width, metadata };
  };
  const masks = parts.flatMap(({ mask }) => mask ?? []);
  return { ...parts[0], source: await join(parts.map(({ source }) => source)), mask: masks[0] && (await join(masks)) };
}
