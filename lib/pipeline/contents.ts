// A file as the pictures that are held whole and done in turn, and their way back into one file.
import { DeblurError } from '../core/errors.js';
import { sum } from '../core/helpers.js';
import type { Image } from '../core/image.js';
import { voxelsIn } from '../io/box.js';
import type { Content } from '../io/content.js';
import { isTiff } from '../io/directory.js';
import { encode, type WriteOptions } from '../io/encode.js';
import { unsupported } from '../io/errors.js';
import { type NamedBytes, wholeOf } from '../io/files.js';
import { isFits } from '../io/fits/read.js';
import { checkHoldsStack, type ImageFormat } from '../io/formats.js';
import { checkHoldsParts, encodeFrames } from '../io/frames.js';
import { rangeOf } from '../io/lazy.js';
import { takeMetadata } from '../io/metadata.js';
import { asPicture, isSeries, openAllSeries, unzipped } from '../io/open.js';
import { type ReadOptions, warnerFor } from '../io/options.js';
import { type Opened, openImage, pictureOf } from '../io/read.js';
import { type Series, volumeOf, warnOfCompanions } from '../io/series.js';
import { heldFrames } from '../io/stream.js';
import { picturesOf } from '../io/tiff/pages.js';
import type { Settings } from './options.js';
import type { Run, Subject } from './run.js';

export interface Contents {
  /** What it is written as, unless that is said. */
  format: ImageFormat;
  /** The file itself, if it is of that format. */
  stored?: Content;
  /** How many it holds in all, and the bytes of each. */
  samples: number;
  sampleBytes: number;
  /** The first, when the file holds no series. */
  picture?: Image;
  /** Each separate picture of the file, such as a chip or a stage position, is read when its turn comes. */
  pictures: (() => Promise<Subject['source']>)[];
  /** Refuses a format that cannot hold them all. */
  check(format: ImageFormat, name: string): void;
  /** Takes a result for each picture, and uses them up. */
  encode(results: Image[], format: ImageFormat, name: string): Promise<Content>;
}

/** What the options say of reading and writing. */
type Coding = Pick<ReadOptions, 'page'> & Pick<WriteOptions, 'quality' | 'white' | 'zarrVersion'>;

/** The file as a result, unless it is stored in a way that results are not. */
export const storedOf = (file: NamedBytes, all: Series[] = []): Content | undefined =>
  file.isZarr || all.some(({ otherFiles, isConverted }) => otherFiles?.length || isConverted)
    ? undefined
    : [rangeOf(wholeOf(file))];

/** Whether the options ask for another file even of a picture that is left alone. */
export const asksForCopy = ({ quality, page, depth, voxel, channelsAreSlices }: Settings): boolean =>
  depth === 'float' || [quality, page, voxel, channelsAreSlices].some((option) => option !== undefined);

async function ofPicture(file: NamedBytes, opened: Opened, settings: Coding, files: Run['files']): Promise<Contents> {
  const { quality, white, zarrVersion } = settings;
  const options = { ...files, quality, lossless: opened.isLossless && quality === undefined, white, zarrVersion };
  const images = [opened.image, ...((await opened.others?.()) ?? [])];
  return {
    format: opened.format ?? 'png',
    stored: opened.format && opened.isAsStored ? storedOf(file) : undefined,
    samples: opened.image.data.length,
    sampleBytes: opened.image.data.BYTES_PER_ELEMENT,
    picture: opened.image,
    pictures: images.map((image) => async () => image),
    check() {},
    encode: ([first, ...others], format, name) => encode(first, { ...options, format }, name, others),
  };
}

function ofPictures(file: NamedBytes, all: Series[], { zarrVersion }: Coding, files: Run['files']): Contents {
  return {
    format: all[0].format,
    stored: storedOf(file, all),
    samples: sum(all.map((series) => voxelsIn(series) * series.channels)),
    sampleBytes: all[0].sampleBytes,
    pictures: all.map((series) => async () => ({
      ...(await volumeOf(series, 0, undefined, files.signal)),
      slices: undefined,
    })),
    check(format, name) {
      checkHoldsParts(all.length, format, name);
      checkHoldsStack(format, name);
    },
    encode(results, format, name) {
      const frames = results.map(({ data, width, height, metadata }, index) => {
        const axes = {
          width,
          height,
          slices: 1,
          times: 1,
          channels: all[index].channels,
          isColour: all[index].isColour,
        };
        return heldFrames({ ...axes, data: [data], metadata: takeMetadata({ width, height, metadata }) });
      });
      return encodeFrames(frames, { format, zarrVersion }, name, warnerFor(files, name));
    },
  };
}

function onePicture(series: Series): Series {
  const picture = asPicture(series);
  if (picture) return picture;
  const planes = (series.slices * series.times * series.channels) / series.channelsPerPlane;
  const what = planes > 1 ? `${planes} planes` : `${series.channels} bands`;
  throw unsupported(series.name, `it has ${what}, and is not one picture`, { remedy: 'psf' });
}

/** Pages that we cannot read as a stack, such as a fax's, may be read one at a time. */
function withPageRemedy(error: unknown, file: NamedBytes): unknown {
  const isOfKind = error instanceof DeblurError && error.code === 'UNSUPPORTED_FORMAT' && !error.details.remedy;
  if (!isOfKind || !isTiff(file.bytes) || picturesOf(file).length < 2) return error;
  return new DeblurError(error.code, `${error.reason}; it has several pages`, { remedy: 'page', cause: error });
}

/** A file whose header has been read. */
export interface Input {
  file: NamedBytes;
  /** Left out for a plain picture. */
  series?: Series[];
}

export async function openInput(given: NamedBytes, page: number | undefined, files: Run['files']): Promise<Input> {
  const file = await unzipped(given, files.signal);
  // sharp reads more kinds of TIFF page than we do.
  if (!isSeries(file) || (page !== undefined && !isFits(file.bytes) && !file.isZarr)) return { file };
  return {
    file,
    series: await openAllSeries(file, page, files).catch((error) => Promise.reject(withPageRemedy(error, file))),
  };
}

/** What is not a picture is refused. */
export async function contentsOf({ file, series }: Input, settings: Coding, files: Run['files']): Promise<Contents> {
  if (!series) return ofPicture(file, await openImage(file, { ...files, page: settings.page }), settings, files);
  const all = series.map(onePicture);
  warnOfCompanions(all, warnerFor(files, file.name));
  if (all.length > 1) return ofPictures(file, all, settings, files);
  return ofPicture(file, await pictureOf(all[0], files.signal), settings, files);
}
