export * from './blind/ayers-dainty/ayers-dainty.js';
export { type DeblurOptions, type DeblurResult, deblur } from './blind/deblur.js';
export { estimateBlur } from './blind/estimate-blur.js';
export * from './blind/field/calibrate.js';
export * from './blind/field/estimate.js';
export * from './blind/matrix/matrix-iteration.js';
export * from './blind/measure-blur.js';
export * from './blind/parametric/template.js';
export { type RefinedPsf, type RefineOptions, refinePsf } from './blind/refine-psf.js';
export type { EstimateOptions } from './blind/types.js';
export { deblurBurst } from './burst/deblur-burst.js';
export type { BurstFrame, BurstOptions, BurstResult, CommonBlur, Frames } from './burst/types.js';
export { cpu, lowerPriority } from './core/addon.js';
export { DeblurError, type ErrorCode, type ErrorDetails, type Remedy } from './core/errors.js';
export type { Boundary, FitsParts, Image, Metadata, Region, VoxelSize } from './core/image.js';
export type { JobOptions } from './core/job.js';
export { type Limits, limits } from './core/limits.js';
export type { Samples } from './core/samples.js';
export type { Tone } from './core/tone.js';
export type { Volume } from './core/volume.js';
export { type AliasingError, type AliasingOptions, aliasingError } from './filters/downsample/aliasing.js';
export type { Aperture } from './filters/downsample/aperture.js';
export type { GaussianApertureOptions, NotchOptions, WidthOptions } from './filters/downsample/apertures.js';
/** Builders of sampling apertures. */
export * as aperture from './filters/downsample/apertures.js';
export * from './filters/downsample/downsample.js';
export {
  type ApertureShape,
  type BestAperture,
  type BestApertureOptions,
  bestAperture,
} from './filters/downsample/search.js';
export {
  type IntegralSampleOptions,
  integralSample,
  type ReconstructSignalOptions,
  reconstructSignal,
} from './filters/downsample/signal.js';
export { type AperturePsfOptions, aperturePsf } from './filters/downsample/to-psf.js';
export { type SharpeningOperatorOptions, sharpeningOperator } from './filters/sharpen/operator.js';
export * from './filters/sharpen/sharpen.js';
export type { Blur, BlurModel } from './psf/blur.js';
/** Builders of PSFs. Each returns a `Float64Array` of odd size that sums to 1. */
export * as psf from './psf/builders.js';
export type { DiskOptions } from './psf/disk.js';
export type { FromLineOptions } from './psf/from-line.js';
export type { GaussianOptions } from './psf/gaussian.js';
export type { MotionOptions } from './psf/motion.js';
export type { MicroscopeOptions } from './psf/optics.js';
export { preparePsf } from './psf/prepare.js';
export type { AiryOptions, MoffatOptions } from './psf/telescope.js';
export type { KnownPsf, Psf, PsfField, StackPsf } from './psf/types.js';
export type { ZernikeOptions } from './psf/zernike.js';
export type { Choices } from './restore/choices.js';
export * from './restore/convolve.js';
export { choose, deconvolve } from './restore/deconvolve.js';
export type {
  AutoOptions,
  CommonRestoreOptions,
  DeconvolveOptions,
  DirectOptions,
  RichardsonLucyOptions,
  Snr,
  TvOptions,
  VolumeOptions,
  WienerOptions,
} from './restore/options.js';
export { type MeasureFieldOptions, type MeasureOptions, measurePsf, type Place } from './survey/measure-psf.js';
