// What the text of the option `psf` can name.
import { invalid } from '../core/errors.js';
import * as psf from '../psf/builders.js';
import type { Psf } from '../psf/types.js';
import type { Place } from '../survey/points.js';
import type { Lens } from './optics.js';
import { numbersIn, type Shape, shape, shapeForms } from './shapes.js';

const lens = (kind: Lens['kind']): Shape<Lens> => ({
  parameters: ['NA', 'WAVELENGTH', 'INDEX', '[SAMPLE_INDEX]', '[DEPTH]'],
  build: (numericalAperture, wavelength, immersionIndex, sampleIndex, depth) => ({
    kind,
    numericalAperture,
    wavelength,
    immersionIndex,
    sampleIndex,
    depth,
  }),
});

const shapes: Record<string, Shape<Psf | Lens>> = {
  motion: { parameters: ['LENGTH', '[ANGLE]'], build: (length, angle) => psf.motion({ length, angle }) },
  disk: { parameters: ['RADIUS'], build: (radius) => psf.disk({ radius }) },
  defocus: { parameters: ['RADIUS'], build: (radius) => psf.disk({ radius }) },
  gaussian: { parameters: ['SIGMA'], build: (sigma) => psf.gaussian({ sigma }) },
  moffat: { parameters: ['FWHM', '[BETA]'], build: (fwhm, beta) => psf.moffat({ fwhm, beta }) },
  airy: { parameters: ['RADIUS'], build: (radius) => psf.airy({ radius }) },
  microscope: lens('widefield'),
  confocal: lens('confocal'),
};

export const psfForms = `${shapeForms(shapes)}, stars[:X,Y], beads[:X,Y[,Z]]`;

/** The stars or beads of the picture itself, and those of them that were pointed at. */
export interface Points {
  kind: 'stars' | 'beads';
  at?: Place[];
}

export const isPoints = (text: string): boolean => /^(stars|beads)(:|$)/.test(text);

export function pointsNamed(text: string): Points {
  const [kind, ...places] = text.split(':') as [Points['kind'], ...string[]];
  const at = places.map(numbersIn).map((values): Place => {
    const [x, y, z] = values;
    const isPlace = values.length === 2 || (values.length === 3 && kind === 'beads');
    if (isPlace && values.every((value) => value >= 0 && value < Infinity)) return { x, y, z };
    const form = kind === 'stars' ? 'stars:X,Y' : 'beads:X,Y[,Z]';
    throw invalid(
      'INVALID_OPTION',
      'psf',
      `${form}, in pixels from 0 and with a colon before each further place`,
      text,
    );
  });
  return { kind, ...(at.length > 0 && { at }) };
}

/** One letter before a colon is a Windows drive. */
const isShape = (text: string): boolean => /^[a-z]{2,}:/i.test(text) || Object.hasOwn(shapes, text);

export const namesFile = (text: string): boolean => !isPoints(text) && !isShape(text);

export const namesLens = (blur: unknown): boolean => typeof blur === 'string' && /^(microscope|confocal):/.test(blur);

export const shapeNamed = (text: string): (() => Psf | Lens) => shape(text, shapes, 'psf');
