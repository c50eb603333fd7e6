export { type AliasingError, type AliasingOptions, aliasingError } from './aliasing.js';
export type { Aperture } from './aperture.js';
export type { GaussianApertureOptions, NotchOptions, WidthOptions } from './apertures.js';
/** Builders of sampling apertures. */
export * as aperture from './apertures.js';
export { type DownsampleOptions, downsample } from './downsample.js';
export { type ApertureShape, type BestAperture, type BestApertureOptions, bestAperture } from './search.js';
export {
  type IntegralSampleOptions,
  integralSample,
  type ReconstructSignalOptions,
  reconstructSignal,
} from './signal.js';
export { type AperturePsfOptions, aperturePsf } from './to-psf.js';
