import { invalid } from '../../core/errors.js';
import { checkOptions, number, type Rule } from '../../core/options.js';
import { type Aperture, apertureRule, checkEqualizable, finiteValued } from './aperture.js';
import { checkBand } from './signal.js';

export interface AliasingOptions {
  /** The distance between samples. */
  spacing: number;
  /** The amplitude of the scene at a frequency, which is never negative. Default: 1 everywhere. */
  spectrum?: (frequency: number) => number;
  /** Frequencies under this are kept. Default, and at most, the Nyquist limit `0.5 / spacing`. */
  band?: number;
}

export interface AliasingError {
  /** The integral of `at` from `−band` to `band`: the mean squared error of the reconstruction. */
  total: number;
  /** The power that folds onto a frequency of the band, after equalising. */
  at(frequency: number): number;
}

/** Multiples of the sampling frequency that are summed. A narrow rectangle on a flat spectrum loses 1% by it. */
const foldCount = 128;
const bandSteps = 64;

const spectrumRule: Rule<(frequency: number) => number> = (value, name) =>
  finiteValued(value as (frequency: number) => number, name);

export const aliasingRules = {
  optional: { spectrum: spectrumRule, band: number({ above: 0 }) },
  needed: { spacing: number({ above: 0 }) },
};

export const withDefaults = ({ spacing, spectrum = () => 1, band }: AliasingOptions): Required<AliasingOptions> => ({
  spacing,
  spectrum,
  band: checkBand(band, spacing),
});

export function meanOverBand(band: number, value: (frequency: number) => number): number {
  let sum = 0;
  for (let step = 0; step < bandSteps; step++) sum += value((band * (step + 0.5)) / bandSteps);
  return sum / bandSteps;
}

export function measureAliasing(aperture: Aperture, sampling: Required<AliasingOptions>): AliasingError {
  const { spacing, spectrum, band } = sampling;
  const passed = (frequency: number): number => (spectrum(frequency) * aperture.response(frequency)) ** 2;
  const at = (frequency: number): number => {
    if (!(Math.abs(frequency) <= band * (1 + 1e-12))) {
      throw invalid('INVALID_ARGUMENT', 'frequency', `a number within ±${band}`, frequency);
    }
    let power = 0;
    for (let n = 1; n <= foldCount; n++) power += passed(n / spacing - frequency) + passed(n / spacing + frequency);
    return power / aperture.response(frequency) ** 2;
  };
  return { total: 2 * band * meanOverBand(band, at), at };
}

/**
 * The aliasing that is left after sampling through an aperture and equalising, in total and at each frequency, as
 * Tanaka and others compare apertures. The scene's phases are taken as random, so the powers of folded frequencies add.
 */
export function aliasingError(aperture: Aperture, options: AliasingOptions): AliasingError {
  const checked = apertureRule(aperture, 'aperture');
  const sampling = withDefaults(checkOptions(options, aliasingRules.optional, aliasingRules.needed));
  checkEqualizable(checked, sampling.band);
  return measureAliasing(checked, sampling);
}
