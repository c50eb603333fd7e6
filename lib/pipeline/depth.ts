// The type of a result's samples. Restoring gathers light into peaks that the input's integers may not hold.
import { allocate, allocateLike } from '../core/allocate.js';
import { DeblurError } from '../core/errors.js';
import { clamp, sum } from '../core/helpers.js';
import { type CheckedImage, colourCount, endsInBand, type Image, type Metadata } from '../core/image.js';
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

async function floatsOf(data: Samples): Promise<Samples> {
  if (isFloats(data)) return data;
  const floats = allocate(Float32Array, data.length);
  await inSlices(data.length, (from, to) => floats.set(data.subarray(from, to), from));
  return floats;
}

/** Floats have no type to go back to, and no white. */
export const floatMetadata = ({ sampleType: _, white: __, ...metadata }: Metadata = {}): Metadata => metadata;

export const asFloats = async (source: Source): Promise<Source> => ({
  ...source,
  data: await floatsOf(source.data),
  metadata: floatMetadata(source.metadata),
});

/** Rounds restored floats to whole numbers of a range. */
export async function roundInto<T extends Samples>(data: T, floats: Samples, [least, most]: number[]): Promise<T> {
  await inSlices(data.length, (from, to) => {
    for (let i = from; i < to; i++) data[i] = clamp(Math.floor(floats[i] + 0.5), least, most);
  });
  return data;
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

/** What restored floats would lose in the integers that they came from. */
export interface Loss {
  range: [least: number, most: number];
  /** The light past that range, and all of it. */
  excess: number;
  light: number;
  /** The light that rounding takes, or adds if it is negative. Where most samples hold under a photon, that is much. */
  rounding: number;
  /** Whether that is more than overshoot on a bright ground. */
  matters: boolean;
  /** Whether floats stood for those integers from the start. */
  wasFloats: boolean;
}

export async function lossOf(after: Source, source: Source): Promise<Loss> {
  const { data } = after;
  const [least, top] = rangeOf(sampleTypes[typeToStore(source.data, source.metadata ?? {})]);
  const most = Math.min(top, mostCountsOf(source));
  let [excess, light, rounding] = [0, 0, 0];
  await inSlices(data.length, (from, to) => {
    let [over, all, off] = [0, 0, 0];
    for (let i = from; i < to; i++) {
      all += Math.abs(data[i]) || 0;
      off += data[i] - Math.floor(data[i] + 0.5) || 0;
      if (data[i] > most) over += Math.round(data[i]) - most;
    }
    [excess, light, rounding] = [excess + over, light + all, rounding + off];
  });
  const matters = excess > 0 && (excess > mostLoss * light || isLightOnDark(await statisticsOf(after)));
  return { range: [least, most], excess, light, rounding, matters, wasFloats: isFloats(source.data) };
}

function survivesRounding(name: string, losses: Loss[], { depth, format = 'tiff' }: Settings, warn: Warn): boolean {
  const dim = losses.find(({ rounding, light }) => Math.abs(rounding) > mostLoss * light);
  if (!dim) return true;
  const mayFloat = depth !== 'same' && formats[format].bits === 64;
  const change = `${name}: it is so dim that whole counts are off by ${inPercent(Math.abs(dim.rounding) / dim.light)} of its light`;
  warn(mayFloat ? `${change}, so it is written as floats` : `${change}; floats would keep it`);
  return !mayFloat;
}

/** Whether the parts of a result go back to their integers. They do, unless one would lose light and the file can have floats. */
export function keepsType(name: string, losses: Loss[], settings: Settings, warn: Warn): boolean {
  const first = losses.find(({ matters }) => matters);
  if (!first) return survivesRounding(name, losses, settings, warn);
  const share = sum(losses.map(({ excess }) => excess)) / sum(losses.map(({ light }) => light));
  const [[, most], { label, bits }] = [first.range, formats[settings.format ?? 'tiff']];
  // A format of 8 bits is asked for to be looked at.
  if (settings.depth === 'same' || (bits === 8 && !first.wasFloats)) {
    warn(`${name}: ${clippingInWords(most, share)}`);
    return true;
  }
  const loss = `${name}: restored peaks pass ${most}, and clipping would lose ${inPercent(share)} of the light`;
  if (bits === 16 && !first.wasFloats)
    throw new DeblurError('WOULD_CLIP', `${loss}, but ${label} cannot hold floats`, { remedy: 'format' });
  warn(`${loss}, so it is written as floats`);
  return false;
}

/** What is restored, and the level at which it clips. */
interface Input {
  source: Source;
  white: number | undefined;
}

const inFloats = async (source: Source, { white = source.metadata?.white }: Settings): Promise<Input> => ({
  white: white ?? (isFloats(source.data) ? undefined : await whiteOf(source)),
  source: await asFloats(source),
});

/** Measurements so often need floats that a try in integers would only double the time. */
function startsInFloats(source: Source, { depth }: Settings): boolean {
  const isWhole = sampleTypes[typeToStore(source.data, source.metadata ?? {})].kind !== 'f';
  return depth === 'float' || (isWhole && Boolean(source.slices || source.metadata?.fits || isFloats(source.data)));
}

/** A source as it is first tried. */
export const asRestored = async (source: Source, settings: Settings): Promise<Input> =>
  startsInFloats(source, settings) ? inFloats(source, settings) : { source, white: settings.white };

/** Runs a restoration in a type of sample that suits it. */
export type Depth = <Result extends { after: Image }>(
  subject: Subject,
  settings: Settings,
  warn: Warn,
  restore: (source: Source, white: number | undefined) => Promise<Result>,
) => Promise<Result & { standsIn?: boolean }>;

/** Its result loses no measured light. That `standsIn` when it is of floats which may yet go back to the source's integers. */
export const withoutClipping: Depth = async ({ name, source }, settings, warn, restore) => {
  if (!startsInFloats(source, settings)) {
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
  const floats = await inFloats(source, settings);
  return { ...(await restore(floats.source, floats.white)), standsIn: settings.depth !== 'float' };
};

/** Its result has the type that the file is to have. */
export const inDepth: Depth = async (subject, settings, warn, restore) => {
  const { name, source } = subject;
  const result = await withoutClipping(subject, settings, warn, restore);
  const { data } = result.after;
  const loss = result.standsIn && (await lossOf({ ...source, data }, source));
  if (!loss || !keepsType(name, [loss], settings, warn)) return result;
  const rounded = await roundInto(loss.wasFloats ? data : allocateLike(source.data), data, loss.range);
  return { ...result, after: { ...result.after, data: rounded, metadata: source.metadata } };
};

/** The input's format, unless the result has floats that it cannot hold. */
export const formatToHold = ({ data }: Image, format: ImageFormat): ImageFormat =>
  isFloats(data) && formats[format].bits < 64 ? 'tiff' : format;
