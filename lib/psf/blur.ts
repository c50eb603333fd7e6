// A blur that was found: all that is needed to restore its picture again.
import { invalid } from '../core/errors.js';
import { boolean, checkOptions, isRecord, number, oneOf, type Rule, rule } from '../core/options.js';
import { isCurved, type Tone, toneRule } from '../core/tone.js';
import { isField, takeField, takePsf } from './check.js';
import { nodesOf } from './field.js';
import { spreadOf, toPsf } from './kernel.js';
import type { Kernel, KernelField, Psf, PsfField } from './types.js';

/** A kind of blur with its parameters, in pixels and degrees. */
export type BlurModel =
  | { model: 'none' }
  | { model: 'motion'; length: number; angle: number }
  | { model: 'defocus'; radius: number }
  | { model: 'gaussian'; sigma: number }
  | { model: 'shake' };

/**
 * The blur of a picture, and the whole recipe for restoring it: `deconvolve(image, blur)` gives what `deblur` gave.
 * The model `'none'` leaves the pixels as they are, and its PSF is a single tap.
 */
export type Blur = BlurModel & {
  /** Under `'sharp'` and `'unsolved'` the model is `'none'`: there is no blur, or none was found that can be trusted. */
  verdict: 'sharp' | 'solved' | 'unsolved';
  /** Pixels across. For the model `'none'` it is that of `measureBlur`. */
  size: number;
  /** The probability that restoring gains at least 1 dB, and leaves the smooth parts no worse. If unsolved, it is that of the best blur found; if sharp, 1. */
  confidence: number;
  /** With a `field`, the PSF at the centre of the frame. */
  psf: Psf;
  /** The blur all over the frame, when the camera turned so that one PSF explains the picture less well. */
  field?: PsfField;
  /** The camera's response. The blur was made in the light that the samples stand for under it. */
  tone: Tone;
  /** Whether that tone is a curve, and not the samples as they are stored. It only tells: `tone` decides. */
  linearLight: boolean;
  /** What the option `strength` is multiplied by, since a blur that was found errs by more than the noise shows. */
  strength: number;
  /** Whether the picture shows the streaks of lamps, around which dark halos are held back. */
  lamps: boolean;
  /** Whether colour changes only in step with brightness, since the picture has been a JPEG and holds no finer colour. */
  tiedColour: boolean;
  /** From 0 to 1: how much of the change is kept. */
  share: number;
  /** Whether the network finishes the restoration, as it does a photograph's. */
  finish: boolean;
  /** The options of `deconvolve` that `deblur` was given, but for masks and functions. */
  options?: Record<string, unknown>;
};

export const isBlur = (value: unknown): value is Blur => isRecord(value) && 'model' in value && 'psf' in value;

/** The node of median spread. Under roll alone the centre is sharp. */
export function typicalOf(field: KernelField): Kernel {
  const nodes = nodesOf(field);
  const spreads = nodes.map(spreadOf);
  return nodes[spreads.indexOf(spreads.toSorted((a, b) => a - b)[nodes.length >> 1])];
}

/** The pixels across of a blur: the length of the straight motion that has its spread. */
export const sizeOf = (field: KernelField): number => Math.sqrt(12) * spreadOf(typicalOf(field));

const inBlur = 'INVALID_PSF';
const [length, fraction] = [number({ min: 0 }, inBlur), number({ min: 0, max: 1 }, inBlur)];
const copyOfPsf: Rule<Psf> = (value, name) => toPsf(takePsf(value as Psf, false, name));
const copyOfField: Rule<PsfField> = (value, name) => {
  const field = value as PsfField;
  if (!isField(field)) throw invalid(inBlur, name, 'a field of PSFs', value);
  const { columns, rows } = takeField(field, false);
  return { psfs: field.psfs.map((node) => copyOfPsf(node, name)), columns, rows };
};
const plainOptions = rule<Record<string, unknown>>('an object', isRecord, inBlur);

const needed = {
  model: oneOf('none', 'motion', 'defocus', 'gaussian', 'shake'),
  verdict: oneOf('sharp', 'solved', 'unsolved'),
  size: length,
  confidence: fraction,
  psf: copyOfPsf,
  tone: toneRule(inBlur),
  linearLight: boolean,
  strength: number({ above: 0 }, inBlur),
  lamps: boolean,
  tiedColour: boolean,
  share: fraction,
};
const optional = {
  length,
  angle: length,
  radius: length,
  sigma: length,
  finish: boolean,
  field: copyOfField,
  options: (value: unknown, name: string) => structuredClone(plainOptions(value, name)),
};

/** Checks a `Blur`, and returns a private copy. Its `options` are checked when they are used. */
export function takeBlur(given: unknown): Blur {
  const blur = checkOptions(given, optional, needed, 'blur.') as Blur;
  return { ...blur, linearLight: isCurved(blur.tone), finish: blur.finish ?? false };
}
