// A call's options and its `Blur`, resolved once. Everything below takes the plan, and knows no default.
import { asStored } from '../core/tone.js';
import type { Blur } from '../psf/blur.js';
import type { Choices } from './choices.js';
import type { RestoreSettings } from './options.js';

type Resolved = 'method' | 'boundary' | 'normalize' | 'strength' | 'effort' | 'accelerate';

/** An option that is still left out is measured on the picture. So is the tone of a photograph. */
export interface Plan extends Omit<RestoreSettings, Resolved>, Required<Pick<RestoreSettings, Resolved>> {
  /** What came with a `Blur`. */
  found?: Pick<Blur, 'lamps' | 'tiedColour' | 'share' | 'finish' | 'confidence'>;
  leftOut?: Choices['leftOut'];
  /** Whether `method` is what 'auto' came to stand for. */
  isDefault?: boolean;
  /** This channel's `choices`. */
  chosen?: Choices;
  /** Whether only what `onChoice` hears is wanted. A dear method then stops before it solves. */
  choosesOnly?: boolean;
}

export function planOf(settings: RestoreSettings, blur?: Blur): Plan {
  const { method = 'auto', boundary = 'unknown', normalize = true, effort = 'normal', accelerate = true } = settings;
  const plan = { ...settings, method, boundary, normalize, effort, accelerate, strength: settings.strength ?? 1 };
  if (!blur) return plan;
  const { tone, strength, lamps, tiedColour, share, finish, confidence } = blur;
  return {
    ...plan,
    // The direct method knows no tone curve.
    tone: method === 'direct' ? asStored : (settings.tone ?? tone),
    // A given `noise` is taken at its word.
    strength: plan.strength * (settings.noise === undefined ? strength : 1),
    found: { lamps, tiedColour, share, finish, confidence },
  };
}
