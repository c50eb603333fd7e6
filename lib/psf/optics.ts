// What is known of a microscope.
import { DeblurError, invalid } from '../core/errors.js';
import { checkOptions, integer, number, oneOf, type Rule } from '../core/options.js';
import { sideRule } from './telescope.js';
import { termsRule } from './wavefront.js';

/** Lengths are in micrometres, as measured in the specimen. */
export interface MicroscopeOptions {
  numericalAperture: number;
  /** Of the emitted light, such as 0.52. */
  wavelength: number;
  /** 1 for air, 1.33 for water, about 1.515 for oil. */
  immersionIndex: number;
  pixelSize: number;
  sliceSpacing: number;
  /** Of the specimen. Default: that of the immersion. */
  sampleIndex?: number;
  /** Of the point below the cover glass. With another index it brings spherical aberration. Default 0. */
  depth?: number;
  /**
   * The slices of the stack that is to be restored. With it the PSF changes with depth, under another index, and `depth` is
   * that of the first slice.
   */
  stackSlices?: number;
  /** Default `'widefield'`. */
  kind?: 'widefield' | 'confocal' | 'two-photon' | 'light-sheet';
  /** A two-photon microscope needs it, and a confocal's is `wavelength` by default. Other kinds do not depend on it. */
  excitationWavelength?: number;
  /** A confocal's pinhole, as a diameter in the specimen. Default: one Airy unit, 1.22 · wavelength / aperture. */
  pinhole?: number;
  /** A light sheet's, between the depths at which it is half as bright. That kind needs it. */
  sheetThickness?: number;
  /** As the `coefficients` of `psf.zernike`, at `wavelength`, and up to 10 each: 9 is spherical aberration. `refinePsf` finds them. */
  aberrations?: Readonly<Record<number, number>>;
  /** An odd width and height. Left out, it holds nearly all the light of every slice, up to 181 pixels. */
  size?: number;
  /** Odd. Left out, up to 81. A widefield PSF has as much light in every slice, so a deeper one takes more haze out. */
  slices?: number;
}

export const microscopeKinds = ['widefield', 'confocal', 'two-photon', 'light-sheet'] as const;

/** The usual indices of what an objective is dipped in. */
export const mediumIndex = { air: 1, water: 1.333, silicone: 1.406, glycerol: 1.47, oil: 1.515 };

export const deepest = 1e3;

const length = number({ above: 0, max: 1e4 });
const index = number({ min: 1, max: 3 });
const wavelength: Rule<number> = (value, name) => {
  const checked = length(value, name);
  if (checked < 0.1 || checked > 20) throw invalid('INVALID_OPTION', name, 'in micrometres, such as 0.52', value);
  return checked;
};

export const objectiveRules = { numericalAperture: number({ min: 0.001 }), wavelength, immersionIndex: index };
export const furtherRules = {
  sampleIndex: index,
  depth: number({ min: 0, max: deepest }),
  kind: oneOf(...microscopeKinds),
  excitationWavelength: wavelength,
  pinhole: length,
  sheetThickness: length,
  aberrations: termsRule(10),
  size: sideRule,
  slices: sideRule,
};

export function checkMicroscope(options: MicroscopeOptions) {
  const checked = checkOptions(
    options,
    { ...furtherRules, stackSlices: integer({ min: 1, max: 1e6 }) },
    { ...objectiveRules, pixelSize: length, sliceSpacing: length },
  );
  const { numericalAperture, immersionIndex, kind } = checked;
  if (numericalAperture > immersionIndex)
    throw invalid(
      'INVALID_OPTION',
      'numericalAperture',
      `at most immersionIndex, ${immersionIndex}`,
      numericalAperture,
    );
  for (const [option, owner] of [
    ['pinhole', 'confocal'],
    ['sheetThickness', 'light-sheet'],
  ] as const) {
    if (checked[option] && kind !== owner)
      throw new DeblurError('UNKNOWN_OPTION', `The option '${option}' needs kind '${owner}'`);
  }
  for (const [option, owner] of [
    ['excitationWavelength', 'two-photon'],
    ['sheetThickness', 'light-sheet'],
  ] as const) {
    if (!checked[option] && kind === owner)
      throw new DeblurError('INVALID_OPTION', `Kind '${owner}' needs the option '${option}'`);
  }
  return { sampleIndex: immersionIndex, depth: 0, aberrations: {}, ...checked };
}

export type Microscope = ReturnType<typeof checkMicroscope>;
