import { invalid } from '../core/errors.js';
import { limited } from '../core/limits.js';
import { boolean, checkOptions, number, oneOf, type Rule } from '../core/options.js';
import { type Tone, toneRule } from '../core/tone.js';

export interface Penalty {
  /** The weight of Good's roughness against the likelihood, and the share of that weight which holds between slices. */
  roughness: number;
  depthShare: number;
  /** The outer taps of a three-tap kernel, which nothing in the result is narrower than. */
  sieve: number;
  /** The light whose photon noise is that of the background. */
  pedestal: number;
}

/** What a restoration was given, or else chose. Levels are in the units of the samples. */
export interface Choices {
  /** `'auto'` is the patch denoiser. Where the default stands for Richardson–Lucy, that is named. */
  method: 'auto' | 'wiener' | 'inverse' | 'richardson-lucy' | 'tv' | 'direct';
  /** The camera's response that the samples were read through. */
  tone?: Tone;
  /** Of an iterative method. */
  rounds?: number;
  /** The standard deviation of the noise. */
  noise?: number;
  /** The white noise that would disturb this restoration as much, and the picture's own deviation. They set a method's weights. */
  effectiveNoise?: number;
  contrast?: number;
  /** The level under which Richardson–Lucy puts nothing. Of a sky, which may vary, it is the median. */
  background?: number;
  /** What holds the noise of a stack back. */
  penalty?: Penalty;
  /** How many hot or dead pixels and dropped slices a stack had. They are sought anew in each. */
  leftOut?: { hotPixels: number; slices: number };
  /** Whether it was taken as stars on a sky. */
  sky?: boolean;
  /** Whether the network finished it. */
  finish?: boolean;
  /** Of Wiener's filter: the scene's power at 0.1 cycles a pixel, over the square of `contrast`, and how fast it falls. */
  powerLaw?: { level: number; exponent: number };
}

export const methodRule = oneOf('auto', 'wiener', 'inverse', 'richardson-lucy', 'tv', 'direct');

const notNegative = number({ min: 0 });
const penaltyRules = {
  roughness: number({ min: 0, max: 100 }),
  depthShare: number({ min: 0, max: 100 }),
  sieve: number({ min: 0, max: 0.25 }),
  pedestal: notNegative,
};
const rules = {
  tone: toneRule(),
  rounds: limited('iterations'),
  noise: notNegative,
  effectiveNoise: notNegative,
  contrast: notNegative,
  background: number(),
  penalty: (value: unknown, name: string) => checkOptions(value, {}, penaltyRules, `${name}.`),
  leftOut: (value: unknown, name: string) =>
    checkOptions(value, {}, { hotPixels: notNegative, slices: notNegative }, `${name}.`),
  sky: boolean,
  finish: boolean,
  powerLaw: (value: unknown, name: string) =>
    checkOptions(
      value,
      {},
      { level: number({ min: 1e-6, max: 1e6 }), exponent: number({ min: 0, max: 4 }) },
      `${name}.`,
    ),
};

export const choicesRule: Rule<Choices[]> = (value, name) => {
  if (!Array.isArray(value)) throw invalid('INVALID_OPTION', name, 'an array with the choices for each channel', value);
  return Array.from(value, (one, channel) => checkOptions(one, rules, { method: methodRule }, `${name}[${channel}].`));
};

/** An `onChoice` that gathers what it hears into a list, which the option `choices` takes. */
export function gatherInto(list: Choices[], pass?: (choice: Partial<Choices>) => void) {
  return (choice: Partial<Choices>): void => {
    if (choice.method) list.push({ method: choice.method });
    Object.assign(list.at(-1) ?? {}, choice);
    pass?.(choice);
  };
}
