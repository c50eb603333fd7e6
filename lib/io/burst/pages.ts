// The frames of files that hold several pictures.
import sharp from 'sharp';
import { DeblurError } from '../../core/errors.js';
import { mebibyte } from '../../core/memory.js';
import { isTiff } from '../directory.js';
import { unsupported } from '../errors.js';
import { checkPixels, loadSource, type NamedBytes } from '../files.js';
import { damaged, inputOptions } from '../header.js';
import { asPicture, openAllSeries } from '../open.js';
import { type FileOptions, whenDecodable } from '../options.js';
import { openImage } from '../read.js';
import { rearranged, type Series, volumeOf } from '../series.js';
import { directoriesOf, picturesOf } from '../tiff/pages.js';
import { inTurn } from '../turns.js';
import type { Sequence } from './sequence.js';

/** Each picture of a series as a time point. A FITS file of four axes may have three colours on its third. */
function frameByFrame(given: Series): Series {
  const { name, slices, channels, times, isColour, format } = given;
  if (format === 'fits' && slices === 3 && channels > 1) {
    const axes = { slices: 1, channels: 3, times: channels * times, isColour: true };
    return rearranged(given, axes, (frame, _, colour) => [Math.floor(frame / channels), colour, frame % channels]);
  }
  if (channels > 1 && !isColour && channels !== 3)
    throw unsupported(name, `its frames have ${channels} channels, and a burst's are grey or RGB`);
  const axes = { slices: 1, times: slices * times };
  return rearranged(given, axes, (frame, _, group) => [Math.floor(frame / slices), frame % slices, group]);
}

/** sharp reads more kinds of TIFF page than we do, but needs the whole file. */
function openPages(file: NamedBytes, options: FileOptions): Sequence {
  const pages = picturesOf(file).map((directory) => directoriesOf(file).indexOf(directory));
  return async function* () {
    const whole = file.path === undefined ? file : await loadSource(file.path, options.signal);
    for (const page of pages) yield (await openImage(whole, { ...options, page })).image;
  };
}

/** The planes of a TIFF, a FITS cube or a NumPy array. Nothing if they are one picture. */
export async function openPlanes(file: NamedBytes, options: FileOptions): Promise<Sequence | undefined> {
  const all = await openAllSeries(file, undefined, options).catch((error) =>
    error.code === 'UNSUPPORTED_FORMAT' && isTiff(file.bytes) ? undefined : Promise.reject(error),
  );
  if (!all) return openPages(file, options);
  if (all.length === 1 && asPicture(all[0])) return undefined;
  const sequences = all.map(frameByFrame);
  return async function* () {
    for (const series of sequences) {
      for (let time = 0; time < series.times; time++) {
        const { slices: _, metadata, ...frame } = await volumeOf(series, time, undefined, options.signal);
        // These describe the whole series.
        const { ome: _ome, omeImage: _image, imageJ: _lines, imageJBlocks: _blocks, ...own } = metadata;
        yield { ...frame, metadata: own };
      }
    }
  };
}

/** A frame of an animation is drawn on those before it, so they are decoded in runs of about this many bytes. */
const runBytes = 32 * mebibyte;

/** The frames of a GIF or a WebP. Nothing if it has only one. */
export async function openAnimation(file: NamedBytes, { signal }: FileOptions): Promise<Sequence | undefined> {
  const { name, bytes } = file;
  const refuse = (cause: unknown): never => {
    throw cause instanceof DeblurError ? cause : damaged(file, cause);
  };
  const { pages = 1, width, height, icc } = await sharp(bytes, inputOptions(bytes)).metadata().catch(refuse);
  if (pages === 1) return undefined;
  checkPixels(name, width, height);
  const most = Math.ceil(runBytes / (4 * width * height));
  return async function* () {
    for (let page = 0; page < pages; page += most) {
      const run = { page, pages: Math.min(most, pages - page) };
      const decode = () =>
        sharp(bytes, { ...inputOptions(bytes), ignoreIcc: true, ...run })
          .raw()
          .toBuffer();
      const data = await whenDecodable(4 * width * height * run.pages, 2, signal, () => inTurn(signal, decode)).catch(
        refuse,
      );
      const length = data.length / run.pages;
      for (let at = 0; at < data.length; at += length)
        yield {
          data: data.subarray(at, at + length),
          width,
          height,
          channels: length / (width * height),
          metadata: { ...(icc && { icc }) },
        };
    }
  };
}
