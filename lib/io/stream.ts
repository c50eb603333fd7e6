// Samples on their way into a file, a band of rows at a time.
import type { Metadata } from '../core/image.js';
import type { Samples } from '../core/samples.js';
import { bandsOf, boxOf, voxelsIn } from './box.js';
import { type Stream, streamOf } from './content.js';
import type { Warn } from './options.js';
import { bytesOf, type SampleType, sampleTypes, typeToStore, warnOfClipping } from './sample-types.js';
import { type Axes, fromArrays, type Planes, readChannels } from './series.js';
import { pacer } from './slices.js';

/** What is to be written. Each sample is read once, and the writer may change it. */
export interface Frames extends Planes {
  /** What they are stored as, in a format that knows this type. */
  type: SampleType;
  /** Whether they are all in memory. */
  isHeld?: boolean;
}

/** A private array for each time, with its slices outermost and its channels interleaved. */
export function heldFrames({ data, ...axes }: Axes & { data: Samples[]; metadata: Metadata }): Frames {
  return {
    ...axes,
    channelsPerPlane: axes.channels,
    sampleBytes: data[0].BYTES_PER_ELEMENT,
    type: typeToStore(data, axes.metadata),
    isHeld: true,
    read: fromArrays(data, axes),
  };
}

/** The floats that stand for a type are written in place of one that the format lacks. */
export const typeWithout = ({ type, sampleBytes }: Frames, lacking: SampleType[]): SampleType =>
  lacking.includes(type) ? (sampleBytes === 4 ? 'float32' : 'float64') : type;

/** One slice, with `count` of its channels interleaved. */
export interface Page {
  time: number;
  slice: number;
  channels: [first: number, count: number];
}

/**
 * All the samples as little-endian bytes, in the order of the pages. `finish` may change each band of them in place.
 * `pageAt` must name every sample once.
 */
export function samplesAsStream(
  frames: Frames,
  type: SampleType,
  pageAt: (index: number) => Page,
  warn: Warn,
  finish?: (bytes: Buffer) => Promise<void>,
): Stream {
  const { width, slices, channels, times } = frames;
  const { bytes: size } = sampleTypes[type];
  return streamOf(voxelsIn(frames) * channels * times * size, async function* () {
    const pace = pacer();
    let clipped = 0;
    for (let index = 0; index < (slices * channels * times) / pageAt(0).channels[1]; index++) {
      const page = pageAt(index);
      for (const box of bandsOf({ ...boxOf(frames), front: page.slice, slices: 1 }, width * page.channels[1] * size)) {
        const band = await bytesOf(await readChannels(frames, page.time, page.channels, box), type);
        clipped += band.clipped;
        await finish?.(band.bytes);
        yield band.bytes;
        await pace();
      }
    }
    warnOfClipping(clipped, type, warn);
  });
}
