// The flags for a microscope's optics.
import { type Command, Option } from 'commander';
import { type GivenOptics, opticsFlags } from '../pipeline/optics.js';
import { numbersIn } from '../pipeline/shapes.js';
import { mediumIndex, microscopeKinds } from '../psf/optics.js';
import { notNegative, positive, positiveInteger } from './values.js';

const media = new Map(Object.entries(mediumIndex));
const index = (text: string): number => media.get(text.toLowerCase()) ?? positive(text);

type Key = keyof typeof opticsFlags;

const flags: Record<Key, [value: string, help: string, parse?: (text: string) => unknown]> = {
  numericalAperture: ['aperture', "the objective's numerical aperture", positive],
  immersionIndex: ['index', `the immersion's index, or ${[...media.keys()].join(', ')}`, index],
  wavelength: ['µm', 'of the emitted light, such as 0.52, or 0.46,0.52 for two channels', numbersIn],
  kind: ['kind', 'the kind of microscope'],
  excitationWavelength: ['µm', "confocal, two-photon: the laser's wavelength, or one for each channel", numbersIn],
  pinhole: ['µm', "confocal: the pinhole's diameter in the specimen", positive],
  airyUnits: ['n', 'confocal: the same in Airy units', positive],
  sheetThickness: ['µm', "light-sheet: the sheet's thickness at half its brightness", positive],
  sampleIndex: ['index', "the specimen's index, with which the PSF changes with depth", index],
  depth: ['µm', 'how far the first slice lies below the cover glass (default: 0)', notNegative],
  size: ['pixels', "the PSF's odd width; a smaller one is faster, and needs less memory", positiveInteger],
  slices: ['n', 'and its odd depth', positiveInteger],
};

const optionOf = (key: Key): Option => {
  const [value, help, parse] = flags[key];
  const option = new Option(`${opticsFlags[key]} <${value}>`, help);
  return parse ? option.argParser(parse) : option.choices(microscopeKinds);
};

const keys = Object.keys(flags) as Key[];

/** What commander calls the flags. */
export const opticsNames = keys.map((key) => optionOf(key).attributeName());

export function addOpticsFlags(command: Command): Command {
  command.optionsGroup("A microscope (default: the file's own optics):");
  const refine = new Option('--refine-psf', "fit the objective's aberrations to the specimen");
  for (const option of [...keys.map(optionOf), refine])
    command.addOption(option.conflicts(['model', 'minConfidence', 'region', 'maxSize', 'grid']));
  return command;
}

/** The option `optics`, if any of it was typed. */
export function typedOptics(command: Command): { optics?: GivenOptics } {
  const typed = keys
    .map((key, i) => [key, command.getOptionValue(opticsNames[i])])
    .filter(([, value]) => value !== undefined);
  return typed.length > 0 ? { optics: Object.fromEntries(typed) } : {};
}
