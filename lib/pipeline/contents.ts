// A file as the pictures and stacks that are restored in turn, and their way back into one file.
import { DeblurError } from '../core/errors.js';
import { sum } from '../core/helpers.js';
import type { Image } from '../core/image.js';
import { isFloats } from '../core/samples.js';
import { isTiff } from '../io/directory.js';
import { encode, type WriteOptions } from '../io/encode.js';
import { unsupported } from '../io/errors.js';
import type { Content, NamedBytes } from '../io/files.js';
import { isFits } from '../io/fits/read.js';
import { checkHoldsStack, type ImageFormat } from '../io/formats.js';
import { checkHoldsParts, encodeFrames } from '../io/frames.js';
import { takeMetadata } from '../io/metadata.js';
import { asPicture, isSeries, openAllSeries, unzipped } from '../io/open.js';
import { type ReadOptions, warnerFor } from '../io/options.js';
import { type Opened, openImage, pictureOf } from '../io/read.js';
import { type Frames, type Series, volumeOf } from '../io/series.js';
import { picturesOf } from '../io/tiff/pages.js';
import { floatsOf } from './depth.js';
import type { KnownBlur } from './known.js';
import type { Run, Subject } from './run.js';

/** Reads a picture or a stack when its turn comes. */
type Reader = () => Promise<Subject['source']>;

export interface Contents {
  /** What it is written as, unless that is said. */
  format: ImageFormat;
  /** The file itself, if it is of that format. */
  stored?: Buffer;
  /** How many it holds in all, and the bytes of each. */
  samples: number;
  sampleBytes: number;
  /** The first, when the file holds no stack or series. */
  picture?: Image;
  /** For each separate picture of the file, such as a chip or a stage position, its time points. */
  pictures: Reader[][];
  /** Refuses a format that cannot hold them all. */
  check(format: ImageFormat, name: string): void;
  /** Takes a result for each reader, and uses them up. */
  encode(results: Image[][], format: ImageFormat, name: string): Promise<Content>;
}

/** What the options say of reading and writing. */
type Coding = Pick<ReadOptions, 'page'> & Pick<WriteOptions, 'quality' | 'white'>;

const storedOf = ({ bytes, whole }: NamedBytes): Buffer | undefined => (whole ? undefined : bytes);

async function ofPicture(file: NamedBytes, opened: Opened, settings: Coding, files: Run['files']): Promise<Contents> {
  const { quality, white } = settings;
  const options = { ...files, quality, lossless: opened.isLossless && quality === undefined, white };
  const images = [opened.image, ...((await opened.others?.()) ?? [])];
  return {
    format: opened.format ?? 'png',
    stored: opened.format && opened.isAsStored ? storedOf(file) : undefined,
    samples: opened.image.data.length,
    sampleBytes: opened.image.data.BYTES_PER_ELEMENT,
    picture: opened.image,
    pictures: images.map((image) => [async () => image]),
    check() {},
    encode: ([[first], ...others], format, name) => encode(first, { ...options, format }, name, others.flat()),
  };
}

/** The same planes in the same order, each as a time point. */
function planeByPlane(series: Series): Series {
  const { slices, channels, times } = series;
  const plane = (index: number) =>
    series.plane(Math.floor(index / slices / channels), index % slices, Math.floor(index / slices) % channels);
  return { ...series, slices: 1, channels: 1, times: slices * channels * times, plane };
}

/** A time point is a stack, or a picture if it has one slice and no channels but colours. */
function readersOf(series: Series, signal?: AbortSignal): Reader[] {
  const { times, slices, channels, isColour } = series;
  const isPicture = slices === 1 && (channels === 1 || isColour);
  return Array.from({ length: times }, (_, time) => async () => ({
    ...(await volumeOf(series, time, undefined, signal)),
    slices: isPicture ? undefined : slices,
  }));
}

/** If one time point needs floats, all have them. */
async function framesOf(series: Series, results: Image[]): Promise<Frames> {
  const widened = results.find(({ data, metadata }) => isFloats(data) && !metadata?.sampleType);
  if (widened) for (const result of results) result.data = await floatsOf(result.data);
  const [{ width, height }] = results;
  return {
    ...series,
    width,
    height,
    data: results.map(({ data }) => data),
    metadata: takeMetadata(widened ?? results[0]),
  };
}

function ofSeries(file: NamedBytes, all: Series[], files: Run['files']): Contents {
  return {
    format: all[0].format,
    stored: all.some((series) => series.otherFiles?.length) ? undefined : storedOf(file),
    samples: sum(all.map(({ width, height, slices, channels, times }) => width * height * slices * channels * times)),
    sampleBytes: all[0].sampleBytes,
    pictures: all.map((series) => readersOf(series, files.signal)),
    check(format, name) {
      checkHoldsParts(all.length, format, name);
      checkHoldsStack(format, name);
    },
    async encode(results, format, name) {
      const frames: Frames[] = [];
      for (const [index, series] of all.entries()) frames.push(await framesOf(series, results[index]));
      return encodeFrames(frames, format, name, warnerFor(files, name));
    },
  };
}

/** The planes of a series as the blur needs them, and whether they are then one picture. */
function arranged(series: Series, known: KnownBlur | undefined): { series: Series; isPicture: boolean } {
  const picture = known?.isDeep && series.slices > 1 ? undefined : asPicture(series);
  if (picture) return { series: picture, isPicture: true };
  if (!known) {
    const planes = (series.slices * series.times * series.channels) / series.channelsPerPlane;
    const what = planes > 1 ? `${planes} planes` : `${series.channels} bands`;
    throw unsupported(series.name, `it has ${what}, and is not one picture`, { remedy: 'psf' });
  }
  return { series: series.format === 'fits' && !known.isDeep ? planeByPlane(series) : series, isPicture: false };
}

/** Pages that we cannot read as a stack, such as a fax's, may be read one at a time. */
function withPageRemedy(error: unknown, file: NamedBytes): unknown {
  const isOfKind = error instanceof DeblurError && error.code === 'UNSUPPORTED_FORMAT' && !error.details.remedy;
  if (!isOfKind || !isTiff(file.bytes) || picturesOf(file).length < 2) return error;
  return new DeblurError(error.code, `${error.reason}; it has several pages`, { remedy: 'page', cause: error });
}

/** Without a `known` blur, what is not a picture is refused. */
export async function openContents(
  given: NamedBytes,
  settings: Coding,
  known: KnownBlur | undefined,
  files: Run['files'],
): Promise<Contents> {
  const { page } = settings;
  const file = await unzipped(given, files.signal);
  // sharp reads more kinds of TIFF page than we do.
  if (!isSeries(file) || (page !== undefined && !isFits(file.bytes)))
    return ofPicture(file, await openImage(file, { ...files, page }), settings, files);
  const all = (
    await openAllSeries(file, page, files).catch((error) => Promise.reject(withPageRemedy(error, file)))
  ).map((series) => arranged(series, known));
  if (all.length === 1 && all[0].isPicture)
    return ofPicture(file, await pictureOf(all[0].series, files.signal), settings, files);
  return ofSeries(
    file,
    all.map(({ series }) => series),
    files,
  );
}
