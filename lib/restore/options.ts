import { allocateLike } from '../core/allocate.js';
import { DeblurError, invalid } from '../core/errors.js';
import {
  type Boundary,
  boundaryRule,
  type CheckedImage,
  type Image,
  type Region,
  takeImage,
  whiteRule,
} from '../core/image.js';
import type { JobOptions } from '../core/job.js';
import { limited } from '../core/limits.js';
import {
  boolean,
  type Checked,
  callback,
  checkOptions,
  integer,
  isRecord,
  number,
  oneOf,
  type Rule,
  type Rules,
  rule,
} from '../core/options.js';
import { regionRule } from '../core/region.js';
import { isSamples, type Samples } from '../core/samples.js';
import { type Tone, toneNamed } from '../core/tone.js';
import { checkStacked, type Volume } from '../core/volume.js';
import { missingRule } from '../survey/missing.js';
import { type Choices, choicesRule, methodRule } from './choices.js';

/** What every method of `deconvolve` takes. */
export interface CommonRestoreOptions extends JobOptions {
  /** What lies past the frame. Default `'unknown'`, which the `'direct'` method takes as `'reflect'`. */
  boundary?: Boundary;
  /** The standard deviation of the noise, in the units of the samples. Estimated when left out. */
  noise?: number;
  /** Above 1 is crisper and noisier, and below 1 smoother: the noise is taken as `noise / strength`. Default 1. */
  strength?: number;
  /** The level at which samples clip. Default: what the file states or the histogram shows, or else an integer type's maximum; floats have none. */
  white?: number;
  /** One value for each pixel. Where it is 0 the pixel is dead or missing, and is restored from its surroundings. */
  mask?: Image | Volume | Samples;
  /** Samples that equal this, such as NaN or 0, were not measured. They are left out of the fit, and stay as they are. */
  missing?: number;
  /**
   * The level that the blur did not make, such as a camera's offset or the sky. It is still there in the result, and
   * Richardson–Lucy puts no ring below it. Estimated when left out.
   */
  background?: number;
  /**
   * Whether the samples are sRGB, to be restored in linear light, where real blur happens. Left out, `'auto'` fits
   * a photograph's tone curve, and all else is restored as it is stored.
   */
  linearLight?: boolean;
  /** Whether to scale the PSF to sum 1. Default true. */
  normalize?: boolean;
  /** The largest side of a tile, before its overlap. Chosen by itself when left out. */
  tileSize?: number;
  /** The box to restore, such as a moving car. Its rim is blended, and no pixel outside it changes. */
  only?: Region;
  /**
   * Whether a small network takes the ringing, the dark outlines and the blotches out of the result. Default: yes in `deblur`,
   * for a photograph and the method `'auto'`; as its recipe says for a `Blur`; and otherwise no.
   */
  finish?: boolean;
  /** Hears values as they are chosen. `method` comes first, and again for each channel that is restored alone. */
  onChoice?: (choice: Partial<Choices>) => void;
  /**
   * What `choose` gave for another time point or another part of the same data, which this is then restored like. Options
   * that are given go before it.
   */
  choices?: readonly Choices[];
}

/** The signal's power over the noise's: a constant, or a function of radial frequency in cycles per pixel. */
export type Snr = number | ((frequency: number) => number);

/** The best method that we have: a patch denoiser inside an iterative solver, or Richardson–Lucy for stacks and stars. */
export interface AutoOptions extends CommonRestoreOptions {
  method?: 'auto';
  /** `'best'` also groups like patches, which keeps more texture and takes several times as long. Default `'normal'`. */
  effort?: 'normal' | 'best';
  /** The rounds, for stacks and stars. It is refused for other pictures. */
  iterations?: number;
}

/** A linear filter, H* / (|H|² + 1/SNR), as in Maeda and Murata's paper. It takes one PSF, not a field. */
export interface WienerOptions extends CommonRestoreOptions {
  method: 'wiener' | 'inverse';
  /** Higher is sharper and noisier. Left out, it is estimated for `'wiener'` and is 100000 for `'inverse'`. */
  snr?: Snr;
  /** The radial frequency, in cycles per pixel, past which everything is removed. */
  cutoff?: number;
}

/** The maximum-likelihood iteration for photon noise. It keeps flux, and makes no negative sample of data that has none. */
export interface RichardsonLucyOptions extends CommonRestoreOptions {
  method: 'richardson-lucy';
  /** More is sharper and noisier. Left out, it stops when a round would fit more noise than scene. */
  iterations?: number;
  /** Whether to use momentum, with which n rounds go about as far as n² / 8 plain ones. Default true. */
  accelerate?: boolean;
  /** The weight of a total-variation term that holds noise back, up to 0.1; 0.002 is typical. Default 0. */
  tv?: number;
}

/** Total variation with the colour channels coupled: flat regions and crisp edges. */
export interface TvOptions extends CommonRestoreOptions {
  method: 'tv';
  /** The weight of Σ‖∇x‖ against ½‖H·x − y‖², in the units of the samples. Set from the noise when left out. */
  weight?: number;
  /** Default 60, and 120 with a `'reflect'` or `'zero'` boundary. */
  iterations?: number;
}

/** Kobayashi's matrix method: the exact solution, with no regularisation. For slight blur only. */
export interface DirectOptions
  extends Pick<
    CommonRestoreOptions,
    'boundary' | 'normalize' | 'white' | 'only' | 'finish' | 'onChoice' | 'choices' | keyof JobOptions
  > {
  method: 'direct';
}

/** For a volume the default method is Richardson–Lucy, so its options need no `method`. */
export type VolumeOptions =
  Omit<RichardsonLucyOptions, 'method'> | AutoOptions | RichardsonLucyOptions | WienerOptions | TvOptions;

export type DeconvolveOptions = AutoOptions | WienerOptions | RichardsonLucyOptions | TvOptions | DirectOptions;

const iterations = limited('iterations');

export const maskRule: Rule<CheckedImage> = (value, name) => {
  if (isSamples(value)) return takeImage({ data: value, width: value.length, height: 1 }, name, 'INVALID_OPTION');
  const { image } = checkStacked(value as Image, name, 'INVALID_OPTION');
  const mask = takeImage(image, name, 'INVALID_OPTION');
  if (mask.channels !== 1) throw invalid('INVALID_OPTION', `${name}.channels`, '1', mask.channels);
  return mask;
};

const direct = {
  method: methodRule,
  boundary: boundaryRule,
  normalize: boolean,
  white: whiteRule,
  only: regionRule,
  finish: boolean,
  onChoice: callback<(choice: Partial<Choices>) => void>(),
  choices: choicesRule,
};
const shared = {
  ...direct,
  noise: number({ min: 0 }),
  strength: number({ above: 0 }),
  mask: maskRule,
  missing: missingRule,
  background: number(),
  linearLight: boolean,
  tileSize: integer({ min: 32 }),
};
const auto = { ...shared, effort: oneOf('normal', 'best') };
const wiener = {
  ...shared,
  snr: rule<Snr>(
    'a finite number above 0 or a function of frequency',
    (value) => typeof value === 'function' || (Number.isFinite(value) && (value as number) > 0),
  ),
  cutoff: number({ above: 0 }),
};
const lucy = { ...shared, iterations, accelerate: boolean, tv: number({ min: 0, max: 0.1 }) };
const tv = { ...shared, iterations, weight: number({ above: 0 }) };
const rulesByMethod = { auto, wiener, inverse: wiener, 'richardson-lucy': lucy, tv, direct };

/** Whether a method, which is 'auto' if left out, takes an option. */
export const isOptionOf = (method: unknown, key: string): boolean =>
  Object.hasOwn(rulesByMethod[methodRule(method ?? 'auto', 'method')], key);

/** The options of any method, checked, with a private copy of the mask. */
export type RestoreSettings = Partial<Checked<typeof auto & typeof wiener & typeof lucy & typeof tv>> & {
  /** The one that `linearLight` names. */
  tone?: Tone;
};

/** Refuses an option that only other methods take. */
export function refuseUnsuited(option: string, method: string): void {
  const methods = Object.keys(rulesByMethod).filter((name) => isOptionOf(name, option));
  if (methods.length === 0) return;
  const names = methods.map((name) => `'${name}'`).join(' or ');
  throw new DeblurError(
    'UNKNOWN_OPTION',
    `The option '${option}' needs method ${names}, but the method is '${method}'`,
    {
      unsuited: { option, methods },
    },
  );
}

/** Checks the options of `deconvolve` for the method that they name, and others by `extraRules`. `usual` is what 'auto' stands for. */
export function checkRestoreOptions<Extra extends Rules>(
  options: unknown,
  extraRules: Extra,
  usual: 'auto' | 'richardson-lucy' = 'auto',
): RestoreSettings & Partial<Checked<Extra>> {
  const named = isRecord(options) && options.method !== undefined ? methodRule(options.method, 'method') : 'auto';
  const method = named === 'auto' ? usual : named;
  const rules = { ...rulesByMethod[method], ...extraRules };
  for (const [key, value] of isRecord(options) ? Object.entries(options) : [])
    if (!(key in rules) && value !== undefined) refuseUnsuited(key, method);
  const checked = checkOptions(options, rules) as RestoreSettings & Partial<Checked<Extra>>;
  return { ...checked, tone: toneNamed(checked.linearLight) };
}

/** The mask in the image's shape. A bare array arrives as a single row, and one slice's mask serves all of a volume. */
export function fitMask(
  mask: CheckedImage | undefined,
  { width, height }: CheckedImage,
  slices = 1,
): CheckedImage | undefined {
  if (!mask) return undefined;
  if (slices > 1 && mask.data.length * slices === width * height && [1, height / slices].includes(mask.height)) {
    const data = allocateLike(mask.data, width * height);
    for (let slice = 0; slice < slices; slice++) data.set(mask.data, slice * mask.data.length);
    return { ...mask, data, width, height };
  }
  if (mask.data.length !== width * height || (mask.height !== 1 && mask.height !== height)) {
    const message = `mask must be ${width} × ${height / slices}${slices > 1 ? ` × ${slices}` : ''} like the image, but is ${mask.width} × ${mask.height}`;
    throw new DeblurError('INVALID_OPTION', message);
  }
  return { ...mask, width, height };
}
