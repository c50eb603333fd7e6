// A microscope's optics for each channel, from what is typed and what the file says.
import { DeblurError } from '../core/errors.js';
import { short } from '../core/helpers.js';
import { checkOptions, number, type Rule } from '../core/options.js';
import type { StatedOptics } from '../io/tiff/ome/optics.js';
import { furtherRules, type MicroscopeOptions, objectiveRules } from '../psf/optics.js';
import { airyUnit } from '../psf/pupil.js';

export type Lens = Omit<MicroscopeOptions, 'pixelSize' | 'sliceSpacing'>;

/** These go before what the file says. They are as for `psf.microscope`, but that `depth` is the first slice's. */
export interface GivenOptics extends Partial<Omit<Lens, 'wavelength' | 'excitationWavelength' | 'stackSlices'>> {
  /** One for all channels, or one for each. */
  wavelength?: number | readonly number[];
  excitationWavelength?: number | readonly number[];
  /** The pinhole's diameter in Airy units, in place of `pinhole`. */
  airyUnits?: number;
}

/** The flag for each. */
export const opticsFlags = {
  numericalAperture: '--na',
  immersionIndex: '--immersion',
  wavelength: '--wavelength',
  kind: '--mode',
  excitationWavelength: '--excitation',
  pinhole: '--pinhole',
  airyUnits: '--airy-units',
  sheetThickness: '--sheet-thickness',
  sampleIndex: '--sample-index',
  depth: '--sample-depth',
  size: '--psf-size',
  slices: '--psf-slices',
};

const wavelengths: Rule<number | number[]> = (value, name) =>
  Array.isArray(value) && value.length > 0
    ? Array.from(value, (one, channel) => objectiveRules.wavelength(one, `${name}[${channel}]`))
    : objectiveRules.wavelength(value, name);

const rules = {
  ...objectiveRules,
  ...furtherRules,
  wavelength: wavelengths,
  excitationWavelength: wavelengths,
  airyUnits: number({ above: 0, max: 100 }),
};

export const opticsRule: Rule<GivenOptics> = (value, name) => {
  const checked = checkOptions(value, rules, {}, `${name}.`);
  if (checked.pinhole && checked.airyUnits)
    throw new DeblurError('INVALID_OPTION', `${name} must have pinhole or airyUnits, and not both`);
  return checked;
};

export type ChannelOptics = Partial<Lens> & Pick<GivenOptics, 'airyUnits'>;

export function ofChannel(given: GivenOptics, channel: number, count: number, name: string): ChannelOptics {
  const own = Object.entries(given).map(([key, value]) => {
    if (!Array.isArray(value)) return [key, value];
    if (value.length === 1 || value.length === count) return [key, value[channel] ?? value[0]];
    throw new DeblurError(
      'INVALID_OPTION',
      `${name}: it has ${count} channels, but ${value.length} wavelengths were given`,
    );
  });
  return Object.fromEntries(own.filter(([, value]) => value !== undefined));
}

const kindsByMode = new Map<string | undefined, Lens['kind']>([
  ['WideField', 'widefield'],
  ['LaserScanningConfocalMicroscopy', 'confocal'],
  ['SpinningDiskConfocal', 'confocal'],
  ['MultiPhotonMicroscopy', 'two-photon'],
  ['SPIM', 'light-sheet'],
]);

function kindOf({ mode = 'Other', pinholeSize }: StatedOptics, name: string): Lens['kind'] {
  if (mode === 'Other' || mode === 'SpectralImaging') return pinholeSize ? 'confocal' : undefined;
  if (kindsByMode.has(mode)) return kindsByMode.get(mode);
  throw new DeblurError('UNSUPPORTED_FORMAT', `${name}: there is no model of its mode, ${mode.slice(0, 60)}`, {
    remedy: 'psf',
  });
}

const words = {
  numericalAperture: 'numerical aperture',
  immersionIndex: 'immersion',
  wavelength: 'wavelength',
  kind: 'mode',
  excitationWavelength: 'excitation wavelength',
  sheetThickness: "sheet's thickness",
};

/** A pinhole that is wider in the specimen was measured somewhere else. */
const mostAiryUnits = 10;

/** A file states the pinhole itself, which the objective shrinks into the specimen. */
function pinholeFor(
  lens: Lens,
  { pinhole, airyUnits }: ChannelOptics,
  stated: StatedOptics,
  warn: (text: string) => void,
) {
  const unit = airyUnit(lens);
  if (pinhole || airyUnits) return pinhole ?? unit * (airyUnits as number);
  if (lens.kind !== 'confocal') return undefined;
  const own = (stated.pinholeSize ?? Infinity) / (stated.magnification ?? 1);
  if (own > mostAiryUnits * unit) {
    if (stated.mode)
      warn('it states no pinhole that can be used, so one Airy unit is assumed (--pinhole, --airy-units)');
    return undefined;
  }
  warn(
    `its pinhole is taken as ${short(own / unit)} Airy units, with no magnification but the objective's (--airy-units)`,
  );
  return own;
}

/** `name` is what messages call the channel. */
export function lensOf(
  given: ChannelOptics,
  stated: StatedOptics,
  name: string,
  onWarning: (text: string) => void,
): Lens {
  const { numericalAperture, immersionIndex, wavelength, excitationWavelength } = stated;
  const { airyUnits: _, ...all } = { numericalAperture, immersionIndex, wavelength, excitationWavelength, ...given };
  const kind = given.kind ?? kindOf(stated, name);
  // Two photons' PSF does not depend on what is emitted.
  if (kind === 'two-photon' && all.excitationWavelength) all.wavelength ??= all.excitationWavelength / 2;
  const needed: (keyof typeof words)[] = ['numericalAperture', 'immersionIndex', 'kind'];
  needed.push(kind === 'two-photon' ? 'excitationWavelength' : 'wavelength');
  if (kind === 'light-sheet') needed.push('sheetThickness');
  const lens = { ...all, kind } as Lens;
  const lacking = needed.filter((key) => lens[key] === undefined);
  if (lacking.length > 0) {
    const list = new Intl.ListFormat('en-GB', { type: 'conjunction' }).format(lacking.map((key) => words[key]));
    throw new DeblurError(
      'UNSUPPORTED_FORMAT',
      `${name}: its PSF needs the microscope's ${list}, which it does not state`,
      { remedy: 'psf', lacking },
    );
  }
  const warn = (text: string): void => onWarning(`${name}: ${text}`);
  if (kind === 'confocal' && stated.mode && !lens.excitationWavelength)
    warn('it states no excitation wavelength, so the emitted one is assumed (--excitation)');
  return { ...lens, pinhole: pinholeFor(lens, given, stated, warn) };
}
