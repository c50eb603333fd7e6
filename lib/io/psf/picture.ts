import { type CheckedImage, colourCount, endsInBand, type Metadata } from '../../core/image.js';
import { checkLimit } from '../../core/limits.js';
import type { Kernel } from '../../psf/types.js';
import type { Content } from '../content.js';
import { encode } from '../encode.js';
import { unsupported } from '../errors.js';
import type { NamedBytes } from '../files.js';
import type { ImageFormat } from '../formats.js';
import { asPicture, isSeries, openSeries } from '../open.js';
import type { FileOptions } from '../options.js';
import { openImage } from '../read.js';
import { rearranged, volumeOf } from '../series.js';
import { oversamplingOf, type StoredPsf, tapsOf } from './stored.js';

/** What says how far apart the taps are. */
function calibration(metadata: Metadata = {}): { metadata?: Metadata } {
  if (oversamplingOf(metadata)) return { metadata: { fits: metadata.fits } };
  return metadata.voxelSize ? { metadata: { voxelSize: metadata.voxelSize } } : {};
}

/** The picture or the stack of a point, as a PSF for each of its channels. Channels that are all the same count as one. */
export async function decodeKernels(file: NamedBytes, options: FileOptions): Promise<StoredPsf[]> {
  const checkSize = (...sides: number[]): void =>
    checkLimit('psfSize', Math.max(...sides), `${file.name}: the size of the PSF`);
  let image: CheckedImage & { slices?: number };
  let isColour = true;
  if (isSeries(file)) {
    const opened = await openSeries(file, undefined, options);
    const series = (opened.format === 'tiff' && opened.slices === 3 && asPicture(opened)) || opened;
    // ImageJ often takes the slices of a plain stack for frames.
    const isMislabelled = series.slices === 1 && series.times > 1;
    if (series.times > 1 && !isMislabelled)
      throw unsupported(file.name, `a PSF has one time point, but this has ${series.times}`);
    const stack = isMislabelled
      ? rearranged(series, { slices: series.times, times: 1 }, (_, slice, group) => [slice, 0, group])
      : series;
    checkSize(stack.width, stack.height, stack.slices);
    [image, isColour] = [await volumeOf(stack, 0, undefined, options.signal), series.isColour];
  } else {
    ({ image } = await openImage(file, options, checkSize));
  }
  const { width, height, slices = 1, metadata } = image;
  const all = tapsOf(image, isColour && !endsInBand(image) ? colourCount(image) : image.channels);
  const distinct = all.every((taps) => taps.every((tap, i) => Object.is(tap, all[0][i]))) ? [all[0]] : all;
  return distinct.map((data) => ({
    data,
    width,
    height,
    ...(slices > 1 && { slices }),
    channels: 1,
    ...calibration(metadata),
  }));
}

/** A kernel as a 16-bit PNG whose white is its peak, as a TIFF of 32-bit floats, or with every digit. */
export function encodeKernel(kernel: Kernel, format: ImageFormat, name: string): Promise<Content> {
  if (format !== 'png')
    return encode(format === 'tiff' ? { ...kernel, data: Float32Array.from(kernel.data) } : kernel, { format }, name);
  const peak = kernel.data.reduce((most, tap) => Math.max(most, tap), Number.MIN_VALUE);
  const levels = kernel.data.map((tap) => Math.round((tap / peak) * 0xffff));
  if (levels.some((level) => level < 0)) throw unsupported(name, 'PNG cannot hold negative taps; use .txt or .tif');
  return encode({ ...kernel, data: Uint16Array.from(levels) }, { format }, name);
}
