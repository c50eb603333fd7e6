// What the text of the option `psf` can name.
import * as psf from '../psf/builders.js';
import type { MicroscopeOptions } from '../psf/microscope.js';
import type { Psf } from '../psf/types.js';
import { type Shape, shape, shapeForms } from './shapes.js';

export type Lens = Omit<MicroscopeOptions, 'pixelSize' | 'sliceSpacing'>;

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

export const psfForms = `${shapeForms(shapes)}, stars, beads`;

export type Points = 'stars' | 'beads';

export const isPoints = (text: string): text is Points => text === 'stars' || text === 'beads';

/** One letter before a colon is a Windows drive. */
const isShape = (text: string): boolean => /^[a-z]{2,}:/i.test(text) || Object.hasOwn(shapes, text);

export const namesFile = (text: string): boolean => !isPoints(text) && !isShape(text);

export const shapeNamed = (text: string): (() => Psf | Lens) => shape(text, shapes, 'psf');
