// What OME's XML says of the microscope.
import type { Element } from '@xmldom/xmldom';
import type { Metadata } from '../../../core/image.js';
import { mediumIndex } from '../../../psf/optics.js';
import { micrometres } from '../layout.js';
import { childrenOf, parseOme, pixelsOf } from './xml.js';

/** Of one channel. Lengths are in micrometres. */
export interface StatedOptics {
  numericalAperture?: number;
  immersionIndex?: number;
  magnification?: number;
  wavelength?: number;
  excitationWavelength?: number;
  /** As it is in the instrument. */
  pinholeSize?: number;
  /** OME's AcquisitionMode, such as WideField. */
  mode?: string;
  /** Whether light was shone through the specimen, and did not come from it. */
  isTransmitted?: boolean;
}

const immersions = new Map([
  ['Oil', mediumIndex.oil],
  ['Water', mediumIndex.water],
  ['WaterDipping', mediumIndex.water],
  ['Air', mediumIndex.air],
  ['Glycerol', mediumIndex.glycerol],
]);
const transmitted = /^(Transmitted|Bright[Ff]ield|Phase|DIC|HoffmanModulation|ObliqueIllumination|Darkfield)$/;

const textIn = (element: Element | undefined, key: string): string | undefined =>
  element?.getAttribute(key)?.trim() || undefined;

/** Writers put 0 or −1 for what they do not know. */
const numberIn = (element: Element | undefined, key: string): number | undefined =>
  [Number(textIn(element, key))].find((value) => value > 0 && value < Infinity);

const lengthIn = (element: Element, key: string, usualUnit: string): number | undefined =>
  micrometres(numberIn(element, key) ?? 0, textIn(element, `${key}Unit`) ?? usualUnit);

/** The one that the image names, or else the only one of its instrument. */
function objectiveOf(image: Element, settings: Element | undefined): Element | undefined {
  const instruments = childrenOf(image.parentNode as Element, 'Instrument');
  const [reference] = childrenOf(image, 'InstrumentRef');
  const own = instruments.filter((one) => textIn(one, 'ID') === textIn(reference, 'ID'));
  const objectives = (own.length > 0 ? own : instruments).flatMap((one) => childrenOf(one, 'Objective'));
  const named = objectives.find((one) => textIn(one, 'ID') === textIn(settings, 'ID'));
  return named ?? (objectives.length === 1 ? objectives[0] : undefined);
}

/** For each of `count` channels. */
export function statedOptics(name: string, { ome, omeImage = 0 }: Metadata, count: number): StatedOptics[] {
  const pixels = ome === undefined ? undefined : pixelsOf(parseOme(name, ome))[omeImage];
  if (!pixels) return Array.from({ length: count }, () => ({}));
  const image = pixels.parentNode as Element;
  const [settings] = childrenOf(image, 'ObjectiveSettings');
  const objective = objectiveOf(image, settings);
  const shared = {
    numericalAperture: numberIn(objective, 'LensNA'),
    immersionIndex:
      numberIn(settings, 'RefractiveIndex') ??
      immersions.get(textIn(settings, 'Medium') ?? '') ??
      immersions.get(textIn(objective, 'Immersion') ?? ''),
    magnification: numberIn(objective, 'CalibratedMagnification') ?? numberIn(objective, 'NominalMagnification'),
  };
  const channels = childrenOf(pixels, 'Channel');
  return Array.from({ length: count }, (_, index) => {
    const channel = channels[channels.length === 1 ? 0 : index];
    if (!channel) return shared;
    return {
      ...shared,
      wavelength: lengthIn(channel, 'EmissionWavelength', 'nm'),
      excitationWavelength: lengthIn(channel, 'ExcitationWavelength', 'nm'),
      pinholeSize: lengthIn(channel, 'PinholeSize', 'µm'),
      mode: textIn(channel, 'AcquisitionMode'),
      isTransmitted: ['IlluminationType', 'ContrastMethod', 'AcquisitionMode'].some((key) =>
        transmitted.test(textIn(channel, key) ?? ''),
      ),
    };
  });
}
