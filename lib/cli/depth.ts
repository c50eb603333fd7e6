// --depth float, and the warning that asks for it. Restoring gathers light into peaks that integers may not hold.

import { allocate, allocateLike } from '../core/allocate.js';
import { DeblurError } from '../core/errors.js';
import { clamp } from '../core/helpers.js';
import { isFloats, type Samples } from '../core/samples.js';
import type { DeconvolveOptions, Image } from '../index.js';
import { clippingInWords, clippingOf, inPercent, sumOver, whiteOf } from '../io/clipping.js';
import { rangeOf, sampleTypes, typeToStore } from '../io/sample-types.js';
import { inSlices } from '../io/slices.js';
import type { Subject } from './known-blur.js';
import type { Session, SessionFlags } from './terminal.js';

type Source = Subject['source'];

export async function floatsOf(data: Samples): Promise<Samples> {
  if (isFloats(data)) return data;
  const floats = allocate(Float32Array, data.length);
  await inSlices(data.length, (from, to) => floats.set(data.subarray(from, to), from));
  return floats;
}

async function asFloats(source: Source): Promise<Source> {
  const { sampleType: _, ...metadata } = source.metadata ?? {};
  return { ...source, data: await floatsOf(source.data), metadata };
}

/** Restored floats in the type of the samples that they came from. */
async function asBefore(after: Image, { data: before, metadata }: Source, most: number): Promise<Image> {
  if (isFloats(before)) return { ...after, metadata };
  const data = allocateLike(before);
  await inSlices(data.length, (from, to) => {
    for (let i = from; i < to; i++) data[i] = clamp(Math.round(after.data[i]), 0, most);
  });
  return { ...after, data, metadata };
}

/** A stack that would lose more than this share of its light is written as floats. */
const mostLoss = 0.01;

export interface DepthFlag {
  depth?: 'float';
}

/** Runs a restoration in the depth that is asked for, and warns when that cannot hold the result. */
export async function inDepth<Result extends { after: Image }>(
  { name, source }: Subject,
  options: DeconvolveOptions,
  session: Session<SessionFlags & DepthFlag>,
  restore: (source: Source, options: DeconvolveOptions) => Promise<Result>,
): Promise<Result> {
  const warn = (message: string): void => session.files.onWarning(`${name}: ${message}`);
  const warnOfLoss = (loss: string): void => warn(`${loss}; --depth float keeps them`);
  const type = typeToStore(source.data, source.metadata ?? {});
  const isWhole = sampleTypes[type].kind !== 'f';

  if (!session.flags.depth && !(source.slices && isWhole)) {
    try {
      const result = await restore(source, options);
      // A white that was typed is a ceiling that was asked for.
      const loss = options.white ? undefined : await clippingOf(source, result.after);
      if (loss) warnOfLoss(loss);
      return result;
    } catch (error) {
      if (!(error instanceof DeblurError && error.code === 'WOULD_CLIP')) throw error;
    }
  }
  const white = options.white ?? (isFloats(source.data) ? undefined : await whiteOf(source));
  const result = await restore(await asFloats(source), { ...options, white });
  if (session.flags.depth) return result;

  // A stack's haze goes back into its specimen, which may then be many times as bright.
  const { data } = result.after;
  const [, most] = rangeOf(sampleTypes[type]);
  const share =
    (await sumOver(data.length, (i) => Math.max(0, data[i] - most))) /
    (await sumOver(data.length, (i) => Math.abs(data[i])));
  if (share > mostLoss) {
    warn(
      `restored peaks pass ${most}, and clipping would lose ${inPercent(share)} of the light, so it is written as floats, as by --depth float`,
    );
    return result;
  }
  if (share > 0 && !isFloats(source.data)) warnOfLoss(clippingInWords(most, share));
  return { ...result, after: await asBefore(result.after, source, most) };
}
