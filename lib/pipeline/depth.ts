// The type of a result's samples. Restoring gathers light into peaks that the input's integers may not hold.
import { allocate, allocateLike } from '../core/allocate.js';
import { DeblurError } from '../core/errors.js';
import { clamp } from '../core/helpers.js';
import { type CheckedImage, colourCount, endsInBand, type Image } from '../core/image.js';
import { runJob } from '../core/job.js';
import { isFloats, type Samples } from '../core/samples.js';
import { formats, type ImageFormat } from '../io/formats.js';
import type { Warn } from '../io/options.js';
import { rangeOf, sampleTypes, typeToStore } from '../io/sample-types.js';
import { inSlices } from '../io/slices.js';
import { isLightOnDark, mostCountsOf } from '../restore/light.js';
import { findWhite } from '../survey/white.js';
import type { FileRestoreOptions } from './options.js';
import type { Subject } from './run.js';

type Source = Subject['source'];

/** What was asked for. */
type Settings = Pick<FileRestoreOptions, 'depth' | 'format'> & { white?: number };

export async function floatsOf(data: Samples): Promise<Samples> {
  if (isFloats(data)) return data;
  const floats = allocate(Float32Array, data.length);
  await inSlices(data.length, (from, to) => floats.set(data.subarray(from, to), from));
  return floats;
}

export async function asFloats(source: Source): Promise<Source> {
  const { sampleType: _, white: __, ...metadata } = source.metadata ?? {};
  return { ...source, data: await floatsOf(source.data), metadata };
}

/** Restored floats in the type of the samples that they came from. */
async function asBefore(after: Image, { data: before, metadata }: Source, [least, most]: number[]): Promise<Image> {
  const data = isFloats(before) ? after.data : allocateLike(before);
  await inSlices(data.length, (from, to) => {
    for (let i = from; i < to; i++) data[i] = clamp(Math.round(after.data[i]), least, most);
  });
  return { ...after, data, metadata };
}

/** A stack's channels and a picture's bands are all data, so the core is shown them as one. */
function asOnePicture({ slices, ...source }: Source): CheckedImage {
  return slices || endsInBand(source)
    ? { ...source, width: source.width * source.channels, height: source.height * (slices ?? 1), channels: 1 }
    : source;
}

const statisticsOf = (source: Source) =>
  runJob({}, (job) => job.run('measureStatistics', { image: asOnePicture(source) }));

/** The level at which a source's integers clip. */
async function whiteOf(source: Source): Promise<number | undefined> {
  const { unit } = await statisticsOf(source);
  return runJob({}, (job) => findWhite(job, asOnePicture(source), unit));
}

async function sumOver(length: number, term: (index: number) => number): Promise<number> {
  let sum = 0;
  await inSlices(length, (from, to) => {
    for (let i = from; i < to; i++) sum += term(i) || 0;
  });
  return sum;
}

const inPercent = (share: number): string =>
  share < 0.001 ? 'under 0.1%' : `${Number((100 * share).toPrecision(3))}%`;

const clippingInWords = (most: number, share: number): string =>
  `restored peaks pass ${most} and were clipped, which lost ${inPercent(share)} of the light; floats would keep them`;

/** A sample that was this near to white may have overshot at an edge, which loses nothing. */
const nearWhite = 0.75;

/** 16 bits of grey that pass for a photograph may yet be measured. So it is said if samples rose from well under white to it. */
async function clippingOf(before: Source, { data: after }: Image): Promise<string | undefined> {
  const white = after.BYTES_PER_ELEMENT === 2 && colourCount(before) === 1 && (await whiteOf(before));
  const { length } = after;
  if (!white || (await sumOver(length, (i) => Number(after[i] === white && before.data[i] < nearWhite * white))) === 0)
    return undefined;
  // Measured light passes a white that is under its type's.
  if ((await statisticsOf({ ...before, data: after })).unit > white) return undefined;
  const kept = (await sumOver(length, (i) => after[i])) / (await sumOver(length, (i) => before.data[i]));
  return clippingInWords(white, 1 - kept);
}

/** Even on a bright ground, no more than this share of the light is given up to keep the type. */
const mostLoss = 0.01;

/** Restored floats in the source's type, unless that loses light and the file can have floats. */
async function narrowed(after: Image, { name, source }: Subject, settings: Settings, warn: Warn): Promise<Image> {
  const { data } = after;
  const [least, top] = rangeOf(sampleTypes[typeToStore(source.data, source.metadata ?? {})]);
  const most = Math.min(top, mostCountsOf(source));
  const excess = await sumOver(data.length, (i) => Math.max(0, Math.round(data[i]) - most));
  const share = excess && excess / (await sumOver(data.length, (i) => Math.abs(data[i])));
  if (share === 0 || (share <= mostLoss && !isLightOnDark(await statisticsOf({ ...source, data }))))
    return asBefore(after, source, [least, most]);

  const { label, bits } = formats[settings.format ?? 'tiff'];
  // A format of 8 bits is asked for to be looked at.
  if (settings.depth === 'same' || (bits === 8 && !isFloats(source.data))) {
    warn(`${name}: ${clippingInWords(most, share)}`);
    return asBefore(after, source, [least, most]);
  }
  const loss = `${name}: restored peaks pass ${most}, and clipping would lose ${inPercent(share)} of the light`;
  if (bits === 16 && !isFloats(source.data))
    throw new DeblurError('WOULD_CLIP', `${loss}, but ${label} cannot hold floats`, { remedy: 'format' });
  warn(`${loss}, so it is written as floats`);
  return after;
}

/** Runs a restoration, and gives its result the type that the file is to have. */
export async function inDepth<Result extends { after: Image }>(
  subject: Subject,
  settings: Settings,
  warn: Warn,
  restore: (source: Source, white: number | undefined) => Promise<Result>,
): Promise<Result> {
  const { name, source } = subject;
  const { depth } = settings;
  const isWhole = sampleTypes[typeToStore(source.data, source.metadata ?? {})].kind !== 'f';
  // These so often need floats that a try in integers would only double the time.
  const mayPassType = isWhole && (source.slices || source.metadata?.fits || isFloats(source.data));
  if (depth !== 'float' && !mayPassType) {
    try {
      const result = await restore(source, settings.white);
      // A white that was given is a ceiling that was asked for.
      const loss = settings.white ? undefined : await clippingOf(source, result.after);
      if (loss) warn(`${name}: ${loss}`);
      return result;
    } catch (error) {
      if (!(error instanceof DeblurError && error.code === 'WOULD_CLIP')) throw error;
    }
  }
  const white = settings.white ?? source.metadata?.white ?? (isFloats(source.data) ? undefined : await whiteOf(source));
  const result = await restore(await asFloats(source), white);
  return depth === 'float' ? result : { ...result, after: await narrowed(result.after, subject, settings, warn) };
}

/** The input's format, unless the result has floats that it cannot hold. */
export const formatToHold = ({ data }: Image, format: ImageFormat): ImageFormat =>
  isFloats(data) && formats[format].bits < 64 ? 'tiff' : format;
